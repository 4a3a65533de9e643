import { addressText } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { CodeLocation } from "../../program/modules/code-locations.js";
import type { Module } from "../../program/modules/module.js";
import type { Process } from "../../program/process.js";
import { AUX } from "../../program/raw-process.js";
import { readWord } from "../../program/stack/unwind/step.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { Breakpoint, type BreakpointParts, type Condition, type Site } from "./breakpoint.js";
import type { Remote } from "./remote.js";
import { isOnCode, type Trap } from "./traps.js";
import { scopeHolding } from "./watch-scope.js";

/** The dynamic loader calls this whenever its list of libraries changes. */
const LOADER_HOOK = "_dl_debug_state";
/** A kernel calls this once a module is in its list, and before any of that module's code has run. */
const MODULE_HOOK = "do_init_module";

/** How a breakpoint behaves. */
export interface BreakOptions {
  /** A function of the innermost frame, or a C expression. */
  readonly condition?: Condition | string;
  /** Uses a debug register rather than changing the code. */
  readonly hardware?: boolean;
  /** Allows a location that only a library or program loaded later will have. */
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
  #made = 0;
  #hasStarted = false;
  #hook: Trap | null = null;
  #placedFor: readonly Module[] | null = null;
  /** The traps that a step in progress needs. */
  #temporary: readonly Trap[] = [];

  constructor(
    private readonly process: Process,
    private readonly remote: Remote,
  ) {}

  /** Every trap that should be in the target when it runs. */
  get traps(): Trap[] {
    const all = [...this.all].map(({ parts }) => parts);
    const hook = this.#hook && all.some((parts) => this.#mayMove(parts)) ? [this.#hook] : [];
    const exits = all.flatMap(({ scope }) => (scope ? [this.remote.traps.at(scope.returnAddress)] : []));
    return [...all.flatMap(({ traps }) => traps), ...hook, ...exits, ...this.#temporary];
  }

  /** Whether the program will stop in the loader before it gets to its own code. */
  get awaitsLibraries(): boolean {
    if (this.#hasStarted || !this.remote.isLoaderWatched) return false;
    const { process } = this;
    const base = this.remote.auxv().get(AUX.BASE);
    const debug = base && process.moduleAt(base)?.namespace?.elfSymbols.findSymbols("_r_debug").at(0)?.address;
    const member = (index: number): bigint =>
      readWord(process.stackHost, debug! + BigInt(index * process.abi.pointerSize));
    // The second member of r_debug is its list, and the fourth is 0 unless that is being changed.
    this.#hasStarted =
      !base || (debug ? member(1) !== 0n && member(3) === 0n : this.remote.modules()[0].linkMap !== null);
    return !this.#hasStarted;
  }

  /** Whether `pc` is where the loader tells of a change to its list. */
  isLoaderHook(pc: bigint | undefined): boolean {
    return this.#hook !== null && this.#hook.address === pc;
  }

  /** The breakpoints at an instruction, each with its trap there. */
  at(pc: bigint | undefined): [Breakpoint, Site][] {
    return [...this.all].flatMap((breakpoint) => {
      const site = breakpoint.parts.traps.find((trap) => isOnCode(trap) && trap.address === pc);
      return site ? [[breakpoint, site] as [Breakpoint, Site]] : [];
    });
  }

  /** Puts the traps in the target, with more at the `temporary` addresses, and gives them all. */
  arrange(temporary: readonly bigint[] = []): Trap[] {
    this.followModules();
    this.#temporary = temporary.map((address) => this.remote.traps.at(address));
    const { traps } = this;
    this.remote.traps.arrange(traps);
    this.remote.isLoaderWatched = traps.includes(this.#hook!);
    return traps;
  }

  /** Places the breakpoints that go by name again, if the modules have changed. */
  followModules(): void {
    const following = [...this.all].filter(({ parts }) => parts.relocate);
    const modules = following.length > 0 ? this.process.target.modules() : null;
    if (!modules || modules === this.#placedFor) return;
    for (const { parts } of following) parts.traps = parts.relocate!();
    // A program that is linked dynamically may have a hook of its own that is never called.
    const base = this.remote.auxv().get(AUX.BASE);
    const loader = base ? this.process.moduleAt(base) : null;
    const [name, homes] = this.process.target.kernel ? [MODULE_HOOK, [modules[0]]] : [LOADER_HOOK, modules];
    const hook = (loader ? [loader] : homes)
      .map(({ namespace }) => namespace?.elfSymbols.findSymbols(name).at(0)?.address)
      .find(Boolean);
    this.#hook = hook ? this.remote.traps.at(hook) : null;
    this.#placedFor = modules;
  }

  /** After an `exec`, names are looked for again, and what went by address is gone. */
  followExec(): void {
    for (const breakpoint of this.all) if (!breakpoint.parts.relocate) this.all.delete(breakpoint);
    [this.#temporary, this.#placedFor, this.#hasStarted] = [[], null, false];
    this.followModules();
  }

  /** Forgets the goal of `runTo`. Its traps go when the target is next resumed. */
  dropGoals(): void {
    for (const breakpoint of this.all) if (breakpoint.parts.isGoal) this.all.delete(breakpoint);
  }

  addBreakpoint(location: string | bigint, { condition, hardware, pending }: BreakOptions, isGoal = false): Breakpoint {
    const { process, remote } = this;
    const common = { kind: hardware ? "hardware" : "software", condition, isGoal } as const;
    if (typeof location === "bigint")
      return this.#add({ ...common, location: hex(location), traps: [remote.traps.at(location, hardware)] });
    const wanted = new CodeLocation(process, location);
    const relocate = (): Site[] =>
      wanted.find().map(({ address, hiddenCalls }) => ({ ...remote.traps.at(address, hardware), hiddenCalls }));
    const traps = relocate();
    if (traps.length > 0 || pending || wanted.isImported()) return this.#add({ ...common, location, traps, relocate });
    throw new SeicentoError(
      `${wanted.whyMissing()}\nIf it is in a library that is not loaded yet, give { pending: true }.`,
    );
  }

  addWatchpoint(value: Value, kind: "write" | "read" | "access", condition?: Condition | string): Breakpoint {
    const { address, bits } = value;
    if (address === null)
      throw new SeicentoError("Only a value in memory can be watched; this one is in a register, or was calculated");
    this.remote.checkStopped();
    const length = bits ? Math.ceil((bits.offset + bits.size) / 8) : value.type.size;
    const scope = scopeHolding(this.process, address) ?? undefined;
    const add = (trapKind: Trap["kind"]): Breakpoint =>
      this.#add({
        kind,
        condition,
        value,
        scope,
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

  /** A guest waits at the hook until `wait()` is called, so it is spared that for a breakpoint in vmlinux itself. */
  #mayMove({ relocate, traps }: BreakpointParts): boolean {
    const [vmlinux] = this.process.target.kernel ? (this.#placedFor ?? []) : [];
    if (!relocate || !vmlinux) return Boolean(relocate);
    return traps.length === 0 || traps.some(({ address }) => address < vmlinux.start || address >= vmlinux.end);
  }

  #add(parts: Omit<BreakpointParts, "id" | "hits" | "remove">): Breakpoint {
    this.remote.checkStopped();
    this.remote.traps.arrange([...this.traps, ...parts.traps]);
    const remove = (): void => {
      // While the target runs, the trap stays until the next stop, which passes over it.
      if (this.all.delete(breakpoint) && this.remote.isStopped) this.arrange();
    };
    const breakpoint = new Breakpoint({ ...parts, id: parts.isGoal ? 0 : ++this.#made, hits: 0, remove });
    this.all.add(breakpoint);
    return breakpoint;
  }
}
