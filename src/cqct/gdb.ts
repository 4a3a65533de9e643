import { parseEndpoint } from "../bytes/endpoint.js";
import type { AddressSpace } from "../memory/address-space.js";
import { toAddress, toCount } from "../support/arguments.js";
import { closeOnError, SeicentoError } from "../support/errors.js";
import { GdbLink } from "../targets/gdb/link.js";
import { RemoteMemory } from "../targets/gdb/memory.js";
import { signalDigits } from "../targets/gdb/signal-codes.js";
import { readStopPacket } from "../targets/gdb/stop-packet.js";
import { isError, oddReply, Stub } from "../targets/gdb/stub.js";
import { integerIn, type CValue } from "./integers.js";

const EVERYTHING = [{ start: 0n, length: 2n ** 64n - 1n }];
const LAST_TRAP_TYPE = 4;
const LAST_SIGNAL = 0xff;

/** What `tcpopen` gives in place of a file descriptor. */
export interface TcpConnection {
  /** Removes the traps that are left, detaches and hangs up. */
  close(): void;
}

/** Control of a target, at the level of the protocol. */
export interface GdbControl extends TcpConnection {
  /** Sets the target running, and returns at once. */
  cont(): void;
  /** Interrupts the target, and returns once it has stopped. */
  stop(): void;
  /** Runs one instruction, and gives the stop reply. */
  step(): string;
  /** Waits until the target stops or exits, and gives the stop reply. */
  wait(): string;
  /** Sets a trap, and gives the reply: "OK", an error, or "" if the stub lacks that type. */
  Z(type: CValue, addr: CValue, len: CValue): string;
  /** Clears a trap, and gives the reply. */
  z(type: CValue, addr: CValue, len: CValue): string;
  /** The target's memory. */
  mem(): AddressSpace;
  /** The general registers, laid out as the stub sends them. */
  reg(): Uint8Array;
}

class StubConnection implements TcpConnection {
  readonly memory: AddressSpace;
  /** Why the target was stopped when we connected; null once it has run. */
  firstStop: string | null;
  readonly stub: Stub;

  constructor(readonly link: GdbLink) {
    // Without swbreak, x86 gdbserver leaves the program counter inside the instruction, and callers cannot move it.
    this.stub = new Stub(link, "qSupported:swbreak+");
    this.memory = new RemoteMemory(this.stub, {
      readAhead: false,
      map: null,
      ranges: () => EVERYTHING,
      // The link itself refuses requests while the target runs, and nothing is cached.
      checkStopped: () => undefined,
      onWrite: () => undefined,
    });
    // gdbserver hangs up if it is told to run before it has been asked this.
    this.firstStop = link.request("?");
  }

  close(): void {
    this.link.close();
  }
}

function connectionOf(fd: TcpConnection): StubConnection {
  if (fd instanceof StubConnection) return fd;
  throw new SeicentoError('A connection to a gdb stub is needed, as in mkgdbctl(tcpopen("localhost:1234"))');
}

function resume(fd: TcpConnection, packet: string): void {
  const connection = connectionOf(fd);
  connection.link.resume({ packet });
  connection.firstStop = null;
}

/** gdbserver gives a bare `s` whatever range of addresses is left on its stack, and may step on for ever within it. */
function step(fd: TcpConnection, action: string): string {
  const { stub, link, firstStop } = connectionOf(fd);
  const thread = readStopPacket(firstStop ?? link.peek(0)?.reply ?? "")?.thread;
  resume(fd, thread && stub.resumesWith(action[0]) ? `vCont;${action}:${thread}` : action);
  return gdbrecvpkt(fd);
}

function trapArguments(type: CValue, addr: CValue, len: CValue): string {
  const number = toCount(integerIn(type), "trap type");
  if (number > LAST_TRAP_TYPE)
    throw new SeicentoError(`The trap type must be from 0 to ${LAST_TRAP_TYPE}, not ${number}`);
  return `${number},${toAddress(integerIn(addr)).toString(16)},${toCount(integerIn(len), "length").toString(16)}`;
}

/** Connects to the gdb stub at `host:port`. */
export function tcpopen(address: string): TcpConnection {
  const endpoint = parseEndpoint(address);
  const link = new GdbLink("detach");
  return closeOnError(link, () => {
    link.open(endpoint);
    return new StubConnection(link);
  });
}

/** Interrupts the target if it is running. `gdbrecvpkt` then gives the stop reply. */
export function gdbbrk(fd: TcpConnection): void {
  connectionOf(fd).link.interrupt();
}

/** Sends `c`, and does not wait. */
export function gdbc(fd: TcpConnection): void {
  resume(fd, "c");
}

/** Waits for the stop reply, the only packet that no other function has taken. A stopped target gives its last again. */
export function gdbrecvpkt(fd: TcpConnection): string {
  const { link, firstStop } = connectionOf(fd);
  return firstStop ?? link.outcome()!.reply;
}

/** Runs one instruction, and gives the stop reply. */
export function gdbs(fd: TcpConnection): string {
  return step(fd, "s");
}

/** Steps with a signal in gdb's numbering, and gives the stop reply. */
export function gdbS(fd: TcpConnection, signal: CValue): string {
  const number = toCount(integerIn(signal), "signal");
  if (number > LAST_SIGNAL) throw new SeicentoError(`The signal must be from 0 to ${LAST_SIGNAL}, not ${number}`);
  return step(fd, `S${signalDigits(number)}`);
}

/** Sends `g`, and gives the registers as bytes. Those that the stub does not have are zero. */
export function gdbg(fd: TcpConnection): Uint8Array {
  const reply = connectionOf(fd).link.request("g");
  if (isError(reply) || reply.length % 2 || !/^[\da-fA-Fx]+$/.test(reply))
    throw oddReply(reply, "a request for registers");
  return Uint8Array.from(Buffer.from(reply.replaceAll("x", "0"), "hex"));
}

/** Reads memory, in as many packets as it takes. Throws `MemoryFault` unless all can be read. */
export function gdbm(fd: TcpConnection, addr: CValue, len: CValue): Uint8Array {
  return connectionOf(fd).memory.read(integerIn(addr), integerIn(len));
}

/** Writes memory, in as many packets as it takes. Throws `MemoryFault` unless all can be written. */
export function gdbM(fd: TcpConnection, addr: CValue, bytes: Uint8Array): void {
  if (!(bytes instanceof Uint8Array))
    throw new SeicentoError("gdbM() needs bytes, as in gdbM(fd, 0x1000, Uint8Array.of(1, 2))");
  connectionOf(fd).memory.write(integerIn(addr), bytes);
}

/** Sends `Z` to set a trap, and gives the reply. */
export function gdbZ(fd: TcpConnection, type: CValue, addr: CValue, len: CValue): string {
  const key = trapArguments(type, addr, len);
  return connectionOf(fd).link.request(`Z${key}`, { key, packet: `z${key}` });
}

/** Sends `z` to clear a trap, and gives the reply. */
export function gdbz(fd: TcpConnection, type: CValue, addr: CValue, len: CValue): string {
  const key = trapArguments(type, addr, len);
  return connectionOf(fd).link.request(`z${key}`, { key, packet: null });
}

/** Controls the target at the other end of a connection, which need not say what machine it is. */
export function mkgdbctl(fd: TcpConnection): GdbControl {
  const { memory } = connectionOf(fd);
  return {
    cont: () => gdbc(fd),
    stop: () => gdbbrk(fd),
    step: () => gdbs(fd),
    wait: () => gdbrecvpkt(fd),
    Z: (type, addr, len) => gdbZ(fd, type, addr, len),
    z: (type, addr, len) => gdbz(fd, type, addr, len),
    mem: () => memory,
    reg: () => gdbg(fd),
    close: () => fd.close(),
  };
}
