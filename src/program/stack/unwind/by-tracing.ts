// Unwinds x86 code that has neither a table nor a frame pointer, such as musl's, by following its instructions.
import type { StackEffect, TraceableCode } from "../../../arch/x86-instructions.js";
import { readPrefix } from "../../../memory/reading.js";
import { BoundedMap } from "../../../support/bounded-map.js";
import { attempt } from "../../../support/errors.js";
import { cached } from "../../../support/lazy.js";
import { trampolineAt } from "./by-convention.js";
import { readWord, restore, startStep, type Machine, type Registers, type Step } from "./step.js";

const MOST_INSTRUCTIONS = 4000;
const MOST_SLOTS_SEARCHED = 4096;
const MOST_CALLS_TRIED = 48;
/** The lengths that a call can have, the direct one first. */
const CALL_LENGTHS = [5, 6, 2, 3, 4, 7];

type Host = Machine & { isCode(address: bigint): boolean };

/** The frame to unwind. */
interface TracedFrame {
  readonly host: Host;
  readonly registers: Registers;
  readonly pc: bigint;
  readonly isStopped: boolean;
  /** Where its function starts, if a symbol says. */
  readonly start: bigint | null;
  /** What to keep results under, since recursion asks the same again. */
  readonly module: object;
}

/** A point on one path through the code. Depths are in bytes below the stack pointer at the start of the path. */
interface Point {
  readonly address: bigint;
  /** Null once the stack pointer has moved by an unknown amount. */
  readonly depth: number | null;
  /** Where the frame pointer points. */
  readonly anchor: number | null;
  /** Where the path has pushed the registers that calls preserve. */
  readonly pushed: Readonly<Record<string, number>>;
  /** Where it has popped them from without having pushed them. */
  readonly popped: Readonly<Record<string, number>>;
}

const arrivalsByModule = new WeakMap<object, Map<string, Point[]>>();

function effectAt(host: Host, address: bigint): StackEffect | null {
  const { decode, longestInstruction } = host.facts.traceableCode!;
  return attempt(
    () => decode(readPrefix(host.memory, address, longestInstruction)),
    () => null,
  );
}

/** Where a call or jump that ends at `end` goes; null if only running it could tell. */
function targetOf(host: Host, { target, targetSlot }: StackEffect, end: bigint): bigint | null {
  if (target !== undefined) return BigInt.asUintN(8 * host.facts.wordSize, end + BigInt(target));
  return attempt(
    () => (targetSlot === undefined ? null : readWord(host, end + BigInt(targetSlot))),
    () => null,
  );
}

/** The call that would return to `address`, or null. */
export function callBefore(host: Host, address: bigint): StackEffect | null {
  for (const length of host.isCode(address - 1n) ? CALL_LENGTHS : []) {
    const effect = effectAt(host, address - BigInt(length));
    if (effect?.flow === "call" && effect.length === length) return effect;
  }
  return null;
}

function after(point: Point, effect: StackEffect, code: TraceableCode, preserved: readonly string[]): Point {
  const { fromAnchor, grows = 0, pushes = -1, pops = -1 } = effect;
  let { anchor, pushed, popped } = point;
  const before = fromAnchor === undefined ? point.depth : anchor === null ? null : anchor - fromAnchor;
  const depth = before === null || grows === null ? null : before + grows;
  const name = code.names[Math.max(pushes, pops)];
  if (depth !== null && preserved.includes(name)) {
    if (pushes >= 0) pushed = { [name]: depth, ...pushed };
    else if (pushed[name] === undefined) popped = { ...popped, [name]: before! };
  }
  if (effect.anchors) anchor = depth;
  else if (pops >= 0 && name === code.framePointer) anchor = null;
  return { address: point.address + BigInt(effect.length), depth, anchor, pushed, popped };
}

/** Each point that can be reached from `address`, nearest first, with its instruction. Calls are stepped over. */
function* reachable(host: Host, address: bigint, anchor: number | null): Iterable<[Point, StackEffect | null]> {
  const pending: Point[] = [{ address, depth: 0, anchor, pushed: {}, popped: {} }];
  const seen = new Set<string>();
  for (const point of pending) {
    if (seen.size === seen.add(`${point.address} ${point.depth}`).size) continue;
    if (seen.size > MOST_INSTRUCTIONS) return;
    const effect = effectAt(host, point.address);
    yield [point, effect];
    if (!effect || effect.flow === "return" || effect.flow === "trap") continue;
    const next = after(point, effect, host.facts.traceableCode!, host.facts.preserved);
    if (effect.flow !== "jump") pending.push(next);
    const target = effect.flow === "jump" || effect.flow === "branch" ? targetOf(host, effect, next.address) : null;
    if (target !== null) pending.push({ ...next, address: target });
  }
}

/** The states in which a function that starts at `start` can come to the frame's program counter. */
export function arrivals({ host, pc, module }: Pick<TracedFrame, "host" | "pc" | "module">, start: bigint): Point[] {
  const known = cached(arrivalsByModule, module, () => new BoundedMap<string, Point[]>());
  return cached(known, `${start} ${pc}`, () =>
    [...reachable(host, start, null)].flatMap(([point]) => (point.address === pc ? [point] : [])),
  );
}

/** Where the return address is, if the frame's function came to its program counter as `point` says. */
function returnSlot({ host, registers }: TracedFrame, { depth, anchor }: Point): bigint | null {
  const { sp, traceableCode } = host.facts;
  if (depth !== null) return registers[sp] + BigInt(depth);
  const pointer = registers[traceableCode!.framePointer];
  return anchor === null || pointer === undefined ? null : pointer + BigInt(anchor);
}

/** The step for a return address at `slot` and registers at some depths below `base`; null if that cannot be right. */
function stepFrom(frame: TracedFrame, slot: bigint | null, base: bigint | null, saved: Point["pushed"]): Step | null {
  const { host, registers } = frame;
  const { pc, sp, wordSize } = host.facts;
  if (slot === null || base === null || slot < registers[sp]) return null;
  const build = (): Step | null => {
    const step = startStep(host, registers, slot + BigInt(wordSize), "prologue");
    restore(host, step, pc, slot);
    if (!callBefore(host, step.registers[pc]) && !trampolineAt(host, step.registers[pc])) return null;
    for (const [name, depth] of Object.entries(saved))
      if (base - BigInt(depth) >= registers[sp]) restore(host, step, name, base - BigInt(depth));
    return step;
  };
  return attempt(build, () => null);
}

function* fromStart(frame: TracedFrame, start: bigint, wantedSlot?: bigint): Iterable<Step | null> {
  for (const point of arrivals(frame, start)) {
    const slot = returnSlot(frame, point);
    if (slot === (wantedSlot ?? slot)) yield stepFrom(frame, slot, slot, point.pushed);
  }
}

/** The stack has stale return addresses too. The live one is where the function that it called would have left it. */
function* fromCallsOnStack(frame: TracedFrame): Iterable<Step | null> {
  const { host, registers } = frame;
  const { sp, wordSize } = host.facts;
  for (let [index, tried] = [0, 0]; index < MOST_SLOTS_SEARCHED && tried < MOST_CALLS_TRIED; index++) {
    const slot = registers[sp] + BigInt(index * wordSize);
    const address = attempt(
      () => readWord(host, slot),
      () => null,
    );
    if (address === null) return;
    const call = callBefore(host, address);
    const start = call && targetOf(host, call, address);
    if (start === null) continue;
    tried++;
    yield* fromStart(frame, start, slot);
  }
}

/** Follows the rest of the function, to see what it takes off the stack before it returns. */
function* fromReturns(frame: TracedFrame): Iterable<Step | null> {
  const { host, registers, pc, isStopped } = frame;
  const top = registers[host.facts.sp];
  const pointer = registers[host.facts.traceableCode!.framePointer];
  for (const [{ depth, popped }, effect] of reachable(host, pc, pointer === undefined ? null : Number(top - pointer))) {
    // After a call that never returns comes the next function, which takes off only what it puts on.
    if (effect?.flow === "return" && depth !== null && (isStopped || depth < 0))
      yield stepFrom(frame, top - BigInt(depth), top, popped);
  }
}

/** Finds a caller by working out how deep the stack is from the code itself. Null if no path gives a return address. */
export function stepByTracing(frame: TracedFrame): Step | null {
  const ways = [frame.start === null ? [] : fromStart(frame, frame.start), fromCallsOnStack(frame), fromReturns(frame)];
  for (const steps of ways) for (const step of steps) if (step) return step;
  return null;
}
