// Running until a call comes back, or until an exception or a `longjmp` has gone past it.
import type { Extent } from "../../dwarf/ranges.js";
import type { Module } from "../../program/modules/module.js";
import { readWord } from "../../program/stack/unwind/step.js";
import type { Thread } from "../../program/thread.js";
import { cached } from "../../support/lazy.js";
import { Position } from "./position.js";

/** A personality routine gives this the landing pad that an exception is about to go to, as its second argument. */
const SET_LANDING = "_Unwind_SetIP";
const JUMPS = ["longjmp", "_longjmp", "siglongjmp", "__longjmp_chk"];
const RUNTIME_LIBRARY = /^(libc|libgcc_s|libunwind|libpthread|ld-musl)[-.]/;
/** A `longjmp` is followed by stepping, and takes a few hundred instructions. */
const LONGEST_JUMP = 5000;

/** What a plan asks of its thread: to step, on through `range` if the stub can; or to run to one of some addresses. */
export type Move =
  | { readonly kind: "step"; readonly range: Extent | null; readonly isForSource: boolean }
  | { readonly kind: "run"; readonly to: readonly bigint[] };

/** The program counter and the stack pointer once a call has returned. */
export interface ReturnPlace {
  readonly pc: bigint;
  readonly sp: bigint;
}

const exitsByModule = new WeakMap<Module, (readonly [address: bigint, name: string])[]>();

/** The functions through which control leaves a call without returning, by address. */
function exitsOf({ process }: Thread): Map<bigint, string> {
  const exitsIn = ({ namespace }: Module): (readonly [bigint, string])[] =>
    [SET_LANDING, ...JUMPS].flatMap((name) => {
      const address = namespace?.elfSymbols.findSymbols(name).at(0)?.address;
      return address ? [[address, name] as const] : [];
    });
  const modules = process.target
    .modules()
    .filter(({ isExecutable, name }) => isExecutable || RUNTIME_LIBRARY.test(name));
  return new Map(modules.flatMap((module) => cached(exitsByModule, module, () => exitsIn(module))));
}

function secondArgument({ thread, sp }: Position): bigint | null {
  const host = thread.process.stackHost;
  const names = host.facts.calls?.argumentRegisters;
  if (!names) return null;
  return names.length > 1 ? thread.registers[names[1]] : readWord(host, sp + BigInt(2 * host.facts.wordSize));
}

/** Steps from the start of `longjmp` to where it leads. */
function* followJump({ thread, sp }: Position): Generator<Move, Position, void> {
  for (let steps = 0; ; steps++) {
    yield { kind: "step", range: null, isForSource: false };
    const here = new Position(thread);
    const hasLanded = here.sp >= sp && !/longjmp/.test(here.levels().at(-1)?.function ?? "");
    if (hasLanded || steps === LONGEST_JUMP) return here;
  }
}

/** True once the thread is back; false if it has landed in that frame or an outer one in some other way. */
export function* runBack(thread: Thread, back: ReturnPlace): Generator<Move, boolean, void> {
  const exits = exitsOf(thread);
  let landing: bigint | null = null;
  for (;;) {
    yield { kind: "run", to: [back.pc, ...exits.keys(), ...(landing === null ? [] : [landing])] };
    const here: Position = new Position(thread);
    // In recursion, deeper calls come back to the same address first.
    if (here.sp >= back.sp && (here.pc === landing || here.pc === back.pc)) return here.pc !== landing;
    const exit = exits.get(here.pc);
    if (exit === SET_LANDING) landing = secondArgument(here);
    else if (exit && (yield* followJump(here)).sp >= back.sp) return false;
    else if (here.pc === landing) landing = null;
  }
}
