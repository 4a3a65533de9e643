// Stepping through source. Each kind of step is a plan: a generator of moves, which is resumed when its thread has made
// the last. The stops are meant to be gdb's, and test/interop/live/stepping.test.ts compares them.
import type { SourceLocation } from "../../ctypes/namespace.js";
import type { Value } from "../../domain/value.js";
import type { Entry } from "../../dwarf/entry.js";
import { extentsOf, type Extent } from "../../dwarf/ranges.js";
import type { PhysicalFrame } from "../../program/stack/physical-frame.js";
import type { Thread } from "../../program/thread.js";
import { SeicentoError } from "../../support/errors.js";
import { hex, max, min } from "../../support/numbers.js";
import { callerOf, identityOf, Position } from "./position.js";
import { returnedValue } from "./return-value.js";
import { runBack, type Move, type ReturnPlace } from "./returning.js";

/** How a plan ends: with so many inlined calls left out of the backtrace, and perhaps a function's result. */
export interface Arrival {
  readonly hiddenCalls: number;
  readonly returnValue?: Value | null;
}

/** Nothing is worked out until the first move is asked for. */
export type Plan = Generator<Move, Arrival, void>;

/** What is being stepped through. */
interface Origin {
  readonly identity: string;
  /** The function or inlined call. */
  readonly call: Entry | undefined;
  readonly source: Pick<SourceLocation, "file" | "line"> | null;
}

function isSameLine(a: Origin["source"], b: Origin["source"]): boolean {
  return a !== null && b !== null && a.line === b.line && a.file === b.file;
}

function placeOf(frame: PhysicalFrame): ReturnPlace {
  return { pc: frame.pc, sp: frame.registers[frame.host.facts.sp] };
}

function originAt(here: Position, hiddenCalls: number, source: Origin["source"]): Origin {
  return { identity: here.identity(), call: here.levels()[hiddenCalls]?.call?.[0], source };
}

function arrivalAt(here: Position): Arrival {
  return { hiddenCalls: here.unenteredCalls };
}

/** One step through source, from a line to the start of another. */
class LineStep {
  #origin: Origin;
  #range: Extent;
  #here: Position;
  readonly #crossesLoader: boolean;

  constructor(
    start: Position,
    origin: Origin,
    range: Extent,
    private readonly entersCalls: boolean,
  ) {
    [this.#here, this.#origin, this.#range] = [start, origin, range];
    this.#crossesLoader = entersCalls && !start.isLoader(start.module) && !start.isInLinkageStub;
  }

  *plan(): Plan {
    for (;;) {
      yield { kind: "step", range: this.#range, isForSource: true };
      const arrival = yield* this.#consider();
      if (arrival) return arrival;
    }
  }

  /** Looks at where a step has led, and runs out of whatever is to be passed over. Null asks for another step. */
  *#consider(): Generator<Move, Arrival | null, void> {
    for (;;) {
      const here = (this.#here = new Position(this.#here.thread));
      if (here.pc >= this.#range.start && here.pc < this.#range.end) return null;
      let back: ReturnPlace | null;
      if (this.#crossesLoader && (here.isInLinkageStub || here.isLoader(here.module))) {
        // The loader ends by jumping to the function that was called, so only its own calls can be run through.
        const caller = here.isInLinkageStub ? null : callerOf(here.frame);
        if (!caller || !here.isLoader(caller.module)) return null;
        back = placeOf(caller);
      } else if (here.frame.isTrampoline) return null;
      else {
        back = this.#returnFromCall();
        const body = back && this.entersCalls ? here.bodyStart : null;
        if (body !== null) return yield* this.#enter(body, back!);
        const isUnknown = this.entersCalls && !here.row() && !here.levels()[0]?.function;
        const caller = !back && isUnknown ? callerOf(here.frame) : null;
        back ??= caller && placeOf(caller);
        if (!back) return this.#considerLine();
      }
      if (!(yield* runBack(here.thread, back))) return arrivalAt(new Position(here.thread));
    }
  }

  /** Where the thread will return to, if the function that is being stepped through has made a call. */
  #returnFromCall(): ReturnPlace | null {
    const { frame, sp } = this.#here;
    const { link } = frame.host.facts;
    if (link && frame.step?.method !== "unwind table") {
      // A linkage stub has no unwind table on these machines, but nothing has run since the call.
      const pc = frame.host.modeInLowBit ? frame.registers[link] & ~1n : frame.registers[link];
      const hasLeft = this.#here.identity().split(" ")[1] !== this.#origin.identity.split(" ")[1];
      if (hasLeft && pc > this.#range.start && pc <= this.#range.end) return { pc, sp };
    }
    if (this.#here.identity() === this.#origin.identity) return null;
    const caller = callerOf(frame);
    return caller && identityOf(caller) === this.#origin.identity ? placeOf(caller) : null;
  }

  /** Goes past the prologue of a function that has just been called. */
  *#enter(body: bigint, back: ReturnPlace): Generator<Move, Arrival | null, void> {
    const { thread, pc } = this.#here;
    if (pc !== body) yield { kind: "run", to: [body, back.pc] };
    const here = new Position(thread);
    // Some paths through a function may leave it before what the compiler calls its prologue.
    return here.pc === body ? arrivalAt(here) : yield* this.#consider();
  }

  #considerLine(): Arrival | null {
    const here = this.#here;
    const origin = this.#origin;
    const row = here.row();
    if (!row) return arrivalAt(here);
    const hiddenCalls = here.unenteredCalls;
    const shown = here.levels().slice(hiddenCalls);
    const depth =
      here.identity() === origin.identity ? shown.findIndex(({ call }) => origin.call?.is(call?.[0] ?? null)) : -1;
    if (depth === 0 && hiddenCalls > 0) {
      // An inlined call begins here. If it is on another line, that line comes first.
      if (!isSameLine(shown[0].source, origin.source)) return { hiddenCalls };
      return this.entersCalls ? { hiddenCalls: hiddenCalls - 1 } : null;
    }
    if (depth > 0) return this.entersCalls ? { hiddenCalls } : null;
    const startsLine = here.pc === row.start && !isSameLine(row, origin.source);
    if (startsLine && row.isStatement) return { hiddenCalls };
    // In the middle of a line, as after a return, the rest of it is stepped through too.
    this.#range = row;
    if (!startsLine) this.#origin = originAt(here, hiddenCalls, row);
    // A row that is no statement does not count as its line, or the real start of that line would be passed over.
    else if (depth !== 0) this.#origin = originAt(here, hiddenCalls, null);
    return null;
  }
}

/** Runs to the start of another line: into calls that have source, or over all of them. */
export function* lineStep(thread: Thread, entersCalls: boolean): Plan {
  const { hiddenCalls } = thread;
  if (entersCalls && hiddenCalls > 0) return { hiddenCalls: hiddenCalls - 1 };
  const here = new Position(thread);
  let range: Extent | null = here.row() ?? here.functionExtent;
  if (!range) {
    const caller = callerOf(here.frame);
    if (!caller) throw new SeicentoError(`There is no line or function at ${hex(here.pc)}; use step() or runTo()`);
    if (!(yield* runBack(thread, placeOf(caller)))) return arrivalAt(new Position(thread));
    const after = new Position(thread);
    return after.row()?.start === after.pc || !after.row() ? arrivalAt(after) : yield* lineStep(thread, entersCalls);
  }
  const unentered = here.levels()[hiddenCalls - 1]?.call?.[0];
  if (unentered) {
    const ends = extentsOf(unentered).map(({ end }) => end + here.module!.bias);
    range = { start: range.start, end: min(range.end, ends.reduce(max)) };
  }
  const origin = originAt(here, hiddenCalls, here.levels()[hiddenCalls]?.source ?? null);
  return yield* new LineStep(here, origin, range, entersCalls).plan();
}

/** Runs until the frame at `index` in a backtrace has returned. */
export function* finishFrame(thread: Thread, index: number): Plan {
  const here = new Position(thread);
  let [frame, level] = [here.frame, index + thread.hiddenCalls];
  const countOf = ({ state, code, isTrampoline }: PhysicalFrame): number =>
    state.how === "tail call" || isTrampoline ? 1 : (code?.levels().length ?? 1);
  while (level >= countOf(frame)) [frame, level] = [frame.caller!, level - countOf(frame)];
  if (level < countOf(frame) - 1) {
    // An inlined call has no return, so the line of its caller is stepped over.
    const origin = { identity: identityOf(frame), call: frame.code!.levels()[level + 1].call?.[0], source: null };
    if (frame !== here.frame && !(yield* runBack(thread, placeOf(frame)))) return arrivalAt(new Position(thread));
    const start = new Position(thread);
    return yield* new LineStep(start, origin, { start: start.pc, end: start.pc }, false).plan();
  }
  const caller = callerOf(frame);
  if (!caller) {
    const why = frame.problem ? `its caller is not known. ${frame.problem}` : "it is the outermost";
    throw new SeicentoError(`That frame cannot be finished, because ${why}`);
  }
  const hasReturned = yield* runBack(thread, placeOf(caller));
  const returnValue = hasReturned && frame.code ? returnedValue(thread, frame.code) : null;
  return { ...arrivalAt(new Position(thread)), returnValue };
}

/** Runs one instruction. */
export function* instructionStep(): Plan {
  yield { kind: "step", range: null, isForSource: false };
  return { hiddenCalls: 0 };
}

/** A plan for a guest's task, which cannot step while it is on no CPU. It then runs on until it is given one. */
export function* whenScheduled(thread: Thread, plan: Plan): Plan {
  for (let next = plan.next(); ; next = plan.next()) {
    if (next.done) return next.value;
    const isAsleep = next.value.kind === "step" && thread.task!.cpu === null;
    if (isAsleep) yield { kind: "run", to: [new Position(thread).pc] };
    yield next.value;
  }
}
