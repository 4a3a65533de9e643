import { BlockingWorker } from "../../src/bytes/blocking-worker.js";

/** Replaces the usual answer to the packets that match. Text has one character for each byte. */
export interface Rule {
  readonly match: RegExp;
  /** How many matching packets to answer as usual first. */
  readonly after?: number;
  /** How many times it applies; always, by default. */
  readonly times?: number;
  /** Packets to send, in one write. An empty list is silence. */
  readonly reply?: string | readonly string[];
  /** Bytes to send as they are. */
  readonly raw?: string;
  /** Milliseconds to wait before answering. */
  readonly delay?: number;
  /** Milliseconds between the notifications that it sends during the `delay`. */
  readonly keepAlive?: number;
  /** Keeps the answer back until `release()`. */
  readonly hold?: boolean;
  /** Refuses the packet as if its checksum were wrong. */
  readonly nak?: boolean;
  /** Gives the answer a wrong checksum. */
  readonly corrupt?: boolean;
  readonly hangUp?: boolean;
}

/** How a stub differs from the usual one, which is an x86-64 board with two threads. */
export interface StubOptions {
  /** The reply to `qSupported`, to which `objects` adds. */
  readonly features?: string;
  /** Packets that get the empty reply. */
  readonly unsupported?: RegExp;
  /** `qXfer` objects, as in `auxv` or `features:target.xml`. */
  readonly objects?: Readonly<Record<string, string>>;
  readonly threads?: readonly string[];
  /** The most bytes of memory, or of an object, in one reply. */
  readonly mostBytes?: number;
  /** How many registers a `g` reply has. */
  readonly registersInBlock?: number;
  readonly runLength?: boolean;
  /** Sends a byte at a time. */
  readonly split?: boolean;
  /** What the program does at the end of its code; by default it spins until interrupted. */
  readonly atEnd?: "spin" | "loop" | `W${string}`;
  readonly rules?: readonly Rule[];
}

/** What a stub has seen, and how it has been left. */
interface StubState {
  /** The packets received, with "^C" for an interrupt. */
  readonly packets: string[];
  /** The acknowledgements received, as in "++-+". */
  readonly acks: string;
  /** The `Z` packets in force. */
  readonly traps: string[];
  readonly memory: Uint8Array;
  readonly pc: number;
  readonly isRunning: boolean;
}

/** The program is one-byte instructions from here. It has the memory up to `MEMORY_END`. */
export const CODE = 0x1000;
/** Each byte from here starts as the low byte of its address. The instruction at `CODE + 0x80` increments the first. */
export const DATA = 0x2000;
export const MEMORY_END = 0x5000;

type StubService = {
  listen(options: StubOptions): number;
  script(rules: readonly Rule[]): void;
  release(): void;
  state(): StubState;
};

/** A gdb stub on loopback. It runs in a worker, because reading a target blocks the thread that does it. */
export class ScriptedStub {
  readonly #worker = new BlockingWorker<StubService>(new URL("./gdb-stub-worker.js", import.meta.url));

  /** Starts afresh, and gives the address to connect to. */
  listen(options: StubOptions = {}): string {
    return `127.0.0.1:${this.#worker.call(0, "listen", options)}`;
  }

  /** Replaces the rules. The first that matches a packet applies. */
  script(...rules: Rule[]): void {
    this.#worker.call(0, "script", rules);
  }

  /** Sends the answers that were held. */
  release(): void {
    this.#worker.call(0, "release");
  }

  get state(): StubState {
    return this.#worker.call(0, "state");
  }

  /** The packets received so far that match. */
  received(pattern: RegExp): string[] {
    return this.state.packets.filter((packet) => pattern.test(packet));
  }

  close(): void {
    this.#worker.close();
  }
}
