import { SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import type { Remote } from "./remote.js";
import { oddReply } from "./stub.js";

/** The kinds of trap, in the order of their numbers in a `Z` packet. */
export const TRAP_KINDS = ["software", "hardware", "write", "read", "access"] as const;

/** One breakpoint or watchpoint as the stub knows it. For a breakpoint, `length` tells the instruction set. */
export interface Trap {
  readonly kind: (typeof TRAP_KINDS)[number];
  readonly address: bigint;
  readonly length: number;
  /** Agent bytecode in hex. The stub passes over the hits for which it gives zero. */
  filter?: string | null;
}

/** How packets name a trap. */
export function keyOf({ kind, address, length }: Trap): string {
  return `${TRAP_KINDS.indexOf(kind)},${address.toString(16)},${length.toString(16)}`;
}

/** Whether a trap is on code rather than data. */
export function isOnCode({ kind }: Trap): boolean {
  return kind === "software" || kind === "hardware";
}

/** The traps that are in the target. It is told what should be there, so an interrupted change is made good by the next. */
export class Traps {
  readonly #inserted = new Map<string, Trap>();
  /** The trap that is being changed. After an interrupt, it may or may not be there. */
  #changing: Trap | null = null;

  /** Those that the stub wrongly believes to be in place, which we therefore write ourselves. */
  readonly #stuck = new Set<string>();

  constructor(private readonly remote: Remote) {}

  /** Inserts and removes traps until exactly `wanted` are there. */
  arrange(wanted: readonly Trap[]): void {
    const byKey = new Map<string, Trap>();
    // A trap that serves two purposes has no filter. Each is copied, since a filter may be added to it later.
    for (const trap of wanted)
      byKey.set(keyOf(trap), { ...trap, filter: byKey.has(keyOf(trap)) ? null : (trap.filter ?? null) });
    if (this.#changing) this.#change(this.#changing, false);
    for (const [key, trap] of this.#inserted) if (byKey.get(key)?.filter !== trap.filter) this.#change(trap, false);
    for (const [key, trap] of byKey) if (!this.#inserted.has(key)) this.#change(trap, true);
  }

  /** Whether any of these bytes may be a trap instruction, and not the program's own. */
  covers(start: bigint, length: number): boolean {
    const end = start + BigInt(length);
    const isInside = (trap: Trap): boolean =>
      trap.kind === "software" && trap.address < end && trap.address + BigInt(trap.length) > start;
    return this.#changing !== null || [...this.#inserted.values()].some(isInside);
  }

  /** For when the program that held them has been replaced. lldb-server 14 `remembers` them, and would not set them again. */
  forget(remembers: boolean): void {
    for (const key of remembers ? this.#inserted.keys() : [])
      if (this.remote.stub.link.request(`z${key}`) !== "OK") this.#stuck.add(key);
    this.#inserted.clear();
    this.#changing = null;
    this.remote.memory.forgetPlanted();
  }

  /** A trap on the instruction at `address`. Its length tells the stub which instruction set that is in. */
  at(address: bigint, wantsHardware = false): Trap {
    const { remote } = this;
    const kind = wantsHardware || remote.isReadOnly(address) ? "hardware" : "software";
    const { remote: facts, compressedSet, registers } = remote.architecture;
    const lengths = Object.keys(facts?.traps ?? { 4: "" }).map(Number);
    if (!compressedSet) return { kind, address, length: Math.min(...lengths) };
    const module = remote.modules().find(({ start, end }) => start <= address && address < end);
    const symbol = module?.elf?.symbolIndex.covering(address - module.bias);
    const isOdd = ((symbol ? symbol.table.value(symbol.index) : address) & 1n) === 1n;
    const isCompressed = isOdd || registers?.modeOf?.({}) === 1;
    return { kind, address: address & ~1n, length: isCompressed ? compressedSet.unit : Math.max(...lengths) };
  }

  #change(trap: Trap, isWanted: boolean): void {
    this.#changing = trap;
    try {
      if (isWanted) this.#insert(keyOf(trap), trap);
      else this.#remove(keyOf(trap), trap);
    } finally {
      // An interrupt skips this.
      this.#changing = null;
    }
  }

  #insert(key: string, trap: Trap): void {
    const { stub, memory, architecture } = this.remote;
    const filter = trap.filter ? `;X${(trap.filter.length / 2).toString(16)},${trap.filter}` : "";
    const reply =
      this.#stuck.has(key) && trap.kind === "software"
        ? ""
        : stub.ask(`Z${key[0]}`, key.slice(1) + filter, { key, packet: `z${key}` });
    const instruction = architecture.remote?.traps[trap.length];
    if (reply === "" && trap.kind === "software" && instruction) {
      memory.plant(trap.address, Buffer.from(instruction, "hex"), key);
    } else if (reply !== "OK") {
      const { message } = oddReply(
        reply,
        `a ${trap.kind} ${isOnCode(trap) ? "breakpoint" : "watchpoint"} at ${hex(trap.address)}`,
      );
      throw new SeicentoError(
        message + (reply && trap.kind !== "software" ? "; the hardware has few, each for a few aligned bytes" : ""),
      );
    }
    this.#inserted.set(key, trap);
  }

  #remove(key: string, { kind, address }: Trap): void {
    const { stub, memory } = this.remote;
    const wasPlanted = kind === "software" && memory.unplant(address);
    if (!wasPlanted && stub.link.request(`z${key}`, { key, packet: null }) !== "OK" && kind === "software") {
      // Its library has gone. Until it is asked to read there, gdbserver thinks it is in place, and would not insert another.
      stub.link.request(`m${address.toString(16)},1`);
    }
    this.#inserted.delete(key);
  }
}
