// What i386 and x86-64 have in common.
import { Constants } from "./constants.js";
import { noteOf, padding } from "./core-notes.js";
import type { DisassemblyFacts } from "./disassembly.js";
import { registerNames, registerRun, type NoteReader } from "./registers.js";

/** The note that holds what `xsave` stores, which begins as `fxsave` does. */
export const NT_X86_XSTATE = 0x202;

/** The floating-point and vector registers. */
export const X86_FLOATING_POINT = /^([xyz]?mm|st)\d+$/;

/** Reads what `fxsave` stores, with the given list of vector registers. */
export function fxsave(vectors: string): NoteReader {
  const stack = registerNames("st0-7").flatMap((name) => [registerRun(10, name), padding(6)]);
  return noteOf(padding(24), registerRun(4, "mxcsr _"), ...stack, registerRun(16, vectors));
}

/** The GNU properties of both machines. */
export const X86_PROPERTIES: ReadonlyMap<number, Constants> = new Map([
  [0xc0000002, new Constants("x86 feature", "1=IBT 2=SHSTK")],
  [0xc0008002, new Constants("x86 ISA needed", "1=x86-64-baseline 2=x86-64-v2 4=x86-64-v3 8=x86-64-v4")],
]);

/** How the code of both machines is read, but for its width. */
export const X86_CODE: Omit<DisassemblyFacts, "modes"> = {
  capstone: "X86",
  unknownSize: () => 1,
  hasAttSyntax: true,
  branches: /^(bnd |notrack )?(j|call|loop|xbegin)/,
};
