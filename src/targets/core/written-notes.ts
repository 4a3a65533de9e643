// The notes of a core that `saveCore` writes, in the order that Linux uses.
import { writeRuns } from "../../arch/core-notes.js";
import { concatBytes, encodeInteger } from "../../bytes/integers.js";
import type { Mapping, Signal, ThreadState } from "../../program/target.js";
import { alignUp } from "../../support/numbers.js";
import { encodeText } from "../../support/text.js";
import type { GdbTarget } from "../gdb/gdb-target.js";
import type { Remote } from "../gdb/remote.js";
import { THREAD_NOTE } from "./register-notes.js";

const NT = { FPREGSET: 2, PRPSINFO: 3, AUXV: 6, FILE: 0x46494c45 } as const;
const [NAME_SIZE, ARGUMENTS_SIZE] = [16, 80];
/** The size of `NT_PRPSINFO` and the offset of its process ID, by the size of a word. */
const PROCESS_INFO: Readonly<Record<number, readonly [number, number]>> = { 4: [124, 12], 8: [136, 24] };
const PAGE = 4096n;

class NoteWriter {
  readonly #chunks: Uint8Array[] = [];
  readonly #word: number;

  constructor(private readonly remote: Remote) {
    this.#word = remote.abi.pointerSize;
  }

  get bytes(): Uint8Array {
    return concatBytes(this.#chunks);
  }

  add(type: number, data: Uint8Array, owner = "CORE"): void {
    const padded = (bytes: Uint8Array, size: number): Uint8Array => Buffer.concat([bytes], alignUp(size, 4));
    this.#chunks.push(...[owner.length + 1, data.length, type].map((value) => this.#field(4, value)));
    this.#chunks.push(padded(Buffer.from(owner), owner.length + 1), padded(data, data.length));
  }

  status(thread: ThreadState, signal: Signal | null): void {
    const { abi, architecture } = this.remote;
    const general = writeRuns(architecture.registers!.coreLayout, thread.registers(), abi.littleEndian);
    const [idAt, registersAt] = this.#word === 8 ? [32, 112] : [24, 72];
    const status = new Uint8Array(registersAt + general.length + this.#word);
    status.set(this.#field(4, signal?.number ?? 0));
    status.set(this.#field(2, signal?.number ?? 0), 12);
    status.set(this.#field(4, thread.id), idAt);
    status.set(general, registersAt);
    this.add(THREAD_NOTE.PRSTATUS, status);
  }

  otherRegisters(thread: ThreadState): void {
    const { abi, architecture } = this.remote;
    for (const [type, note] of Object.entries(architecture.registers!.coreNotes)) {
      const data = note.write?.(thread.registers(), abi.littleEndian);
      if (data) this.add(Number(type), data, Number(type) === NT.FPREGSET ? "CORE" : "LINUX");
    }
  }

  processInfo(): void {
    const { remote } = this;
    const [size, idAt] = PROCESS_INFO[this.#word];
    const info = new Uint8Array(size);
    const name = remote.procFile("comm")?.trimEnd() ?? remote.modules()[0]?.name ?? "";
    info.set([3, "T".charCodeAt(0)]);
    info.set(this.#field(4, remote.pid ?? 0), idAt);
    info.set(encodeText(name).subarray(0, NAME_SIZE - 1), size - NAME_SIZE - ARGUMENTS_SIZE);
    info.set(encodeText(remote.arguments().join(" ")).subarray(0, ARGUMENTS_SIZE - 1), size - ARGUMENTS_SIZE);
    this.add(NT.PRPSINFO, info);
  }

  auxiliaryVector(): void {
    this.add(NT.AUXV, this.#words([...[...this.remote.auxv()].flat(), 0, 0]));
  }

  files(mappings: readonly Mapping[]): void {
    const files = mappings.filter(({ path }) => path?.startsWith("/"));
    const places = files.flatMap(({ start, end, offset }) => [start, end, offset / PAGE]);
    const paths = files.map(({ path }) => encodeText(`${path}\0`));
    this.add(NT.FILE, concatBytes([this.#words([files.length, PAGE, ...places]), ...paths]));
  }

  #field(size: number, value: number | bigint): Uint8Array {
    return encodeInteger(BigInt(value), size, this.remote.abi.littleEndian);
  }

  #words(values: readonly (number | bigint)[]): Uint8Array {
    return concatBytes(values.map((value) => this.#field(this.#word, value)));
  }
}

/** The notes for a stopped target, with the thread that stopped first. */
export function notesOf(target: GdbTarget, remote: Remote, mappings: readonly Mapping[]): Uint8Array {
  // This throws for a machine whose registers are not known.
  void target.stackHost;
  const writer = new NoteWriter(remote);
  const first = remote.threads().find(({ id }) => id === target.lastStop?.thread?.id) ?? remote.eventThread()!;
  // As in gdb's cores, a breakpoint counts as its SIGTRAP, but the signal that merely paused the program does not count.
  const isPaused = ["start", "interrupt", "exec"].includes(target.lastStop?.reason ?? "interrupt");
  const signal = isPaused ? null : remote.signal();
  const details = signal && target.signal && remote.stub.transfer("siginfo");
  writer.status(first, signal);
  writer.processInfo();
  if (details) writer.add(THREAD_NOTE.SIGINFO, details);
  writer.auxiliaryVector();
  writer.files(mappings);
  writer.otherRegisters(first);
  for (const thread of remote.threads().filter((other) => other !== first)) {
    writer.status(thread, signal);
    writer.otherRegisters(thread);
  }
  return writer.bytes;
}
