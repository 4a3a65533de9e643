// Works out which breakpoint or watchpoint a trap was for, and whether it should stop the program.
import { hexDigits } from "../../bytes/integers.js";
import type { Value } from "../../domain/value.js";
import type { Process } from "../../program/process.js";
import type { Frame } from "../../program/stack/frame.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { compileCondition } from "./agent-expression.js";
import type { Breakpoint } from "./breakpoint.js";
import { snapshot, type Breakpoints } from "./breakpoints.js";
import type { Remote } from "./remote.js";
import { Stop } from "./stop.js";
import type { RemoteThread } from "./threads.js";
import { isOnCode, type Trap } from "./traps.js";
import { hasGone } from "./watch-scope.js";

/** The hardware may report any address in the aligned word that a watched value shares. */
const WATCH_GRAIN = 8n;
/** What x86 Linux says of a SIGTRAP from the debug hardware, and not of one from `int3` or `raise`. */
const DEBUG_TRAP_CODES: readonly unknown[] = ["TRAP_BRKPT", "TRAP_HWBKPT"];

function haveSameBytes(a: Value, b: Value): boolean {
  return attempt(
    () => Buffer.compare(a.bytes(), b.bytes()) === 0,
    () => false,
  );
}

/** A stop of the thread that the stub last spoke of, with `hiddenCalls` inlined calls left out of its backtrace. */
export function stopOf(process: Process, reason: Stop["reason"], details: Partial<Stop> = {}, hiddenCalls = 0): Stop {
  const thread = details.thread ?? process.crashedThread;
  if (thread && (hiddenCalls > 0 || reason === "step" || reason === "breakpoint")) thread.hiddenCalls = hiddenCalls;
  return new Stop(reason, { thread, frame: thread?.frame ?? null, ...details });
}

/** The traps of one target, as they are hit. */
export class Hits {
  /** The traps that were in the target when it was last resumed. One may have been removed since. */
  #armed: readonly Trap[] = [];
  /** Every address that has had a breakpoint. Another thread's hit may be reported long after it is removed. */
  readonly #everArmed = new Set<bigint | undefined>();
  #stubRewinds = false;

  constructor(
    private readonly process: Process,
    private readonly remote: Remote,
    private readonly breakpoints: Breakpoints,
  ) {}

  get armed(): readonly Trap[] {
    return this.#armed;
  }

  /** Notes the traps that the target is about to run with. */
  arm(traps: readonly Trap[]): void {
    this.#armed = traps;
    for (const { address } of traps.filter(isOnCode)) this.#everArmed.add(address);
  }

  hadTrapAt(pc: bigint | undefined): boolean {
    return this.#armed.some((trap) => isOnCode(trap) && trap.address === pc);
  }

  everHadTrapAt(pc: bigint | undefined): boolean {
    return this.#everArmed.has(pc);
  }

  /** A busy virtual machine can lose x86's record of which debug register fired, and the stub then gives a bare SIGTRAP. */
  unnamedWatch(pc: bigint | undefined): bigint | undefined {
    const watches = [...this.breakpoints.all].map(({ parts }) => parts).filter(({ value }) => value);
    if (watches.length === 0 || !this.remote.architecture.remote?.trapAdvances || this.hadTrapAt(pc)) return undefined;
    if (!DEBUG_TRAP_CODES.includes(this.remote.signal()?.code)) return undefined;
    const changed = watches.find(({ seen, value }) => !haveSameBytes(seen!, snapshot(value!)));
    return (changed ?? (watches.length === 1 ? watches[0] : undefined))?.traps[0].address;
  }

  /** The stub also winds back to a trap instruction of the program's own, which would then be hit for ever. */
  passOwnTrap(thread: RemoteThread, pc: bigint | undefined): void {
    const { registers, remote: facts } = this.remote.architecture;
    if (pc === undefined || !facts?.trapAdvances) return;
    const [[length, instruction]] = Object.entries(facts.traps);
    if (hexDigits(this.remote.memory.read(pc, Number(length))) === instruction)
      thread.setRegister(registers!.pc, pc + BigInt(length));
  }

  /** A stub that does not name the reason may leave the program counter just past the trap instruction. */
  rewind(thread: RemoteThread, pc: bigint | undefined): void {
    const { registers, remote: facts } = this.remote.architecture;
    if (pc === undefined || !facts?.trapAdvances) return;
    const trap = this.#armed.find(
      ({ kind, address, length }) => kind === "software" && address + BigInt(length) === pc,
    );
    const isOnTrap = this.#armed.some(({ kind, address }) => kind === "software" && address === pc);
    if (!trap) this.#stubRewinds ||= isOnTrap;
    // Between two traps, only what the stub has done before tells which was hit.
    else if (!this.hadTrapAt(pc) || !this.#stubRewinds || this.remote.memory.isPlanted(trap.address))
      thread.setRegister(registers!.pc, trap.address);
  }

  /** Sees to the traps at `pc` that are never reported: the loader's, and those that end the watch on a local. */
  keepHouse(thread: RemoteThread, pc: bigint | undefined): void {
    if (this.breakpoints.isLoaderHook(pc)) this.remote.doubtModules();
    for (const breakpoint of this.breakpoints.all) {
      const { scope } = breakpoint.parts;
      if (!scope || scope.returnAddress !== pc || scope.thread.key !== this.process.crashedThread?.key) continue;
      if (thread.registers()[this.process.stackHost.facts.sp] >= scope.stackAfter)
        this.breakpoints.all.delete(breakpoint);
    }
  }

  breakHit(pc: bigint | undefined): Stop | null {
    const here = this.breakpoints.at(pc).sort(([a], [b]) => Number(a.parts.isGoal) - Number(b.parts.isGoal));
    for (const [breakpoint, site] of here) {
      const { hiddenCalls } = site;
      if (breakpoint.parts.isGoal) return stopOf(this.process, "step", {}, hiddenCalls);
      const stop = this.#hit(breakpoint, stopOf(this.process, "breakpoint", { breakpoint }, hiddenCalls));
      if (stop) return stop;
      // The names in a condition are looked up in a frame, so the stub takes it over after the first hit.
      const { condition } = breakpoint.parts;
      if (typeof condition === "string" && site.filter === undefined)
        site.filter = compileCondition(this.remote, this.process.crashedThread!.frame!, condition);
    }
    return null;
  }

  watchHit(address: bigint): Stop | null {
    const covers = (trap: Trap, grain: bigint): boolean =>
      !isOnCode(trap) &&
      address >= trap.address - (trap.address % grain) &&
      address < trap.address + BigInt(trap.length);
    const within = (grain: bigint): Breakpoint[] =>
      [...this.breakpoints.all].filter(({ parts }) => parts.traps.some((trap) => covers(trap, grain)));
    for (const breakpoint of within(1n).length ? within(1n) : within(WATCH_GRAIN)) {
      const { parts } = breakpoint;
      if (parts.scope && hasGone(parts.scope)) {
        this.breakpoints.all.delete(breakpoint);
        continue;
      }
      const [oldValue, newValue] = [parts.seen!, (parts.seen = snapshot(parts.value!))];
      if (parts.kind === "read" && parts.traps[0].kind === "access" && !haveSameBytes(oldValue, newValue)) continue;
      const stop = this.#hit(breakpoint, stopOf(this.process, "watchpoint", { breakpoint, oldValue, newValue }));
      if (stop) return stop;
    }
    return null;
  }

  #hit(breakpoint: Breakpoint, stop: Stop): Stop | null {
    const { condition } = breakpoint.parts;
    if (condition && !stop.frame)
      throw new SeicentoError(`The condition of ${breakpoint} needs a frame, but the stack cannot be read`);
    const holds = typeof condition === "string" ? (frame: Frame) => !frame.eval(`!(${condition})`).scalar() : condition;
    if (holds && !holds(stop.frame!)) return null;
    breakpoint.parts.hits++;
    return stop;
  }
}
