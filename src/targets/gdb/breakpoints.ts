import { addressText } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { addressesOfLocation, isImported } from "../../program/modules/code-locations.js";
import type { Module } from "../../program/modules/module.js";
import type { Process } from "../../program/process.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { Breakpoint, type BreakpointParts, type Condition } from "./breakpoint.js";
import type { Remote } from "./remote.js";
import { Traps, type Trap } from "./traps.js";

/** The dynamic loader calls this whenever its list of libraries changes. */
const LOADER_HOOK = "_dl_debug_state";

/** How a breakpoint behaves. */
export interface BreakOptions {
  readonly condition?: Condition;
  /** Uses a debug register rather than changing the code. */
  readonly hardware?: boolean;
  /** Allows a location that only a library loaded later will have. */
  readonly pending?: boolean;
}

/** A copy of a value as it is now. */
export function snapshot(value: Value): Value {
  const { domain, type } = value;
  return attempt(
    () => (value.bits ? domain.scalar(type, value.scalar()) : domain.held(type, value.bytes())),
    (error) => domain.unavailable(type, error.message),
  );
}

/** The breakpoints and watchpoints of one target, and the traps that they need. */
export class Breakpoints {
  readonly all = new Set<Breakpoint>();
  readonly #traps: Traps;
  #made = 0;
  #hook: Trap[] = [];
  #placedFor: readonly Module[] | null = null;

  constructor(
    private readonly process: Process,
    private readonly remote: Remote,
  ) {
    this.#traps = new Traps(remote);
  }

  /** Every trap that should be in the target when it runs. */
  get traps(): Trap[] {
    const all = [...this.all].map(({ parts }) => parts);
    return [...all.flatMap(({ traps }) => traps), ...(all.some(({ relocate }) => relocate) ? this.#hook : [])];
  }

  /** Puts the traps in the target, except those that are in the way of one step. */
  arrange(isInTheWay: (trap: Trap) => boolean = () => false): void {
    this.#followLibraries();
    this.#traps.arrange(this.traps.filter((trap) => !isInTheWay(trap)));
  }

  addBreakpoint(location: string | bigint, { condition, hardware, pending }: BreakOptions): Breakpoint {
    const kind = hardware ? "hardware" : "software";
    if (typeof location === "bigint")
      return this.#add({ kind, condition, location: hex(location), traps: [this.#trapAt(location, kind)] });
    const place = (): Trap[] =>
      addressesOfLocation(this.process, location).map((address) => this.#trapAt(address, kind));
    const traps = place();
    const isInLibrary = traps.some(({ address }) => !this.process.moduleAt(address)?.isExecutable);
    const follows = pending || isInLibrary || (traps.length === 0 && isImported(this.process, location));
    if (traps.length > 0 || follows)
      return this.#add({ kind, condition, location, traps, relocate: follows ? place : undefined });
    const { namespace } = this.process;
    const { message } = /:\d+$/.test(location)
      ? namespace.notFound("line with code", location, [])
      : namespace.notFound("function", location, namespace.symbolNames());
    throw new SeicentoError(`${message}\nIf it is in a library that is not loaded yet, give { pending: true }.`);
  }

  addWatchpoint(value: Value, kind: "write" | "read" | "access", condition?: Condition): Breakpoint {
    const { address, bits } = value;
    if (address === null)
      throw new SeicentoError("Only a value in memory can be watched; this one is in a register, or was calculated");
    const length = bits ? Math.ceil((bits.offset + bits.size) / 8) : value.type.size;
    const add = (trapKind: Trap["kind"]): Breakpoint =>
      this.#add({
        kind,
        condition,
        value,
        seen: snapshot(value),
        location: addressText(this.process, address),
        traps: [{ kind: trapKind, address, length }],
      });
    // x86 cannot trap on reads alone, so it traps on every access and those that change the value are passed over.
    return kind === "read"
      ? attempt(
          () => add("read"),
          () => add("access"),
        )
      : add(kind);
  }

  #add(parts: Omit<BreakpointParts, "id" | "hits" | "remove">): Breakpoint {
    this.remote.checkStopped();
    this.#traps.arrange([...this.traps, ...parts.traps]);
    const remove = (): void => {
      // While the target runs, the trap stays until the next stop, which passes over it.
      if (this.all.delete(breakpoint) && this.remote.isStopped) this.arrange();
    };
    const breakpoint = new Breakpoint({ ...parts, id: ++this.#made, hits: 0, remove });
    this.all.add(breakpoint);
    return breakpoint;
  }

  #followLibraries(): void {
    const following = [...this.all].filter(({ parts }) => parts.relocate);
    const modules = following.length > 0 ? this.remote.modules() : null;
    if (!modules || modules === this.#placedFor) return;
    for (const { parts } of following) parts.traps = parts.relocate!();
    const hook = modules
      .map(({ namespace }) => namespace?.elfSymbols.findSymbols(LOADER_HOOK).at(0)?.address)
      .find(Boolean);
    this.#hook = hook ? [this.#trapAt(hook, "software")] : [];
    this.#placedFor = modules;
  }

  /** The length tells the stub which instruction set the code is in. */
  #trapAt(address: bigint, kind: Trap["kind"]): Trap {
    const { remote: facts, compressedSet } = this.remote.architecture;
    const lengths = Object.keys(facts?.traps ?? { 4: "" }).map(Number);
    if (!compressedSet) return { kind, address, length: Math.min(...lengths) };
    const module = this.process.moduleAt(address);
    const symbol = module?.elf?.symbolIndex.covering(address - module.bias);
    const isCompressed = ((symbol ? symbol.table.value(symbol.index) : address) & 1n) === 1n;
    return { kind, address: address & ~1n, length: isCompressed ? compressedSet.unit : Math.max(...lengths) };
  }
}
