// What i386 and x86-64 have in common.
import { Constants } from "./constants.js";
import { noteOf, padding, writeRuns } from "./core-notes.js";
import type { DisassemblyFacts } from "./disassembly.js";
import { registerNames, registerRun, type NoteReader, type RegisterRun, type WholeRegisters } from "./registers.js";

/** The note that holds what `xsave` stores, which begins as `fxsave` does. */
export const NT_X86_XSTATE = 0x202;

/** The floating-point and vector registers. */
export const X86_FLOATING_POINT = /^([xyz]?mm|st|k)\d+h?$/;

/** Linux keeps the set of features that are on in the part of the area that is left to software. */
const [FEATURES_AT, IN_USE_AT, EXTENDED_AT] = [464, 512, 576];
const [LEGACY_FEATURES, AVX_FEATURES, AVX512_FEATURES] = [0x3n, 0x7n, 0xe7n];
/** AMD leaves no gap for the features that it never had, so with AVX-512 its area has one of these sizes. */
const AMD_SIZES = [2432, 2440];
const [INTEL_AVX512_AT, AMD_AVX512_AT] = [1088, 832];

/** An old gdbserver looks for the AVX-512 registers where Intel keeps them. */
const MISREAD_ON_AMD = { processor: /AuthenticAMD/, registers: /^(zmm\d+h|k\d|[xy]mm(1[6-9]|[23]\d)h?|pkru)$/ };

/** What is the same in debugging i386 and x86-64 through a stub. */
export const X86_REMOTE = {
  indirectFlow: /^[\w ]*ret|\*/,
  misread: MISREAD_ON_AMD,
  xmlRegisters: "i386",
  traps: { 1: "cc" },
  trapAdvances: true,
} as const;

function numbers(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from) }, (_, index) => from + index);
}

/** Whether a thread was interrupted in a system call that it will make again, going by the kernel's private errors. */
export function restartsCall(result: bigint | undefined, number: bigint | undefined, bits: number): boolean {
  const error = -BigInt.asIntN(bits, result ?? 0n);
  return error >= 512n && error <= 516n && BigInt.asIntN(bits, number ?? 0n) >= 0n;
}

/** The `ymm` and `zmm` registers of a machine that has `count` of them with AVX-512. */
export function wideVectors(count: number): WholeRegisters {
  return numbers(0, count).flatMap((n) => [
    { name: `ymm${n}`, low: `xmm${n}`, high: `ymm${n}h`, halfBits: 128n },
    { name: `zmm${n}`, low: `ymm${n}`, high: `zmm${n}h`, halfBits: 256n },
  ]);
}

/** What `fxsave` stores on a machine with `count` vector registers. */
export function fxsave(count: number): Required<NoteReader> & NoteReader {
  const stack = registerNames("st0-7").flatMap((name) => [registerRun(10, name), padding(6)]);
  const vectors = [registerRun(16, `xmm0-${count - 1}`), padding(352 - 16 * count)];
  const note = noteOf(padding(24), registerRun(4, "mxcsr _"), ...stack, ...vectors);
  const writeRegisters = note.write;
  note.write = (registers) => {
    const bytes = writeRegisters(registers, true);
    // The area has one bit for each place on the stack where gdb has two, of which 3 means empty.
    const inUse = numbers(0, 8).filter((n) => (((registers.ftag ?? 0xffffn) >> BigInt(2 * n)) & 3n) !== 3n);
    bytes?.set(writeRuns([registerRun(2, "fctrl fstat")], registers, true));
    bytes?.set([inUse.reduce((tags, n) => tags | (1 << n), 0)], 4);
    return bytes;
  };
  return note;
}

/** The part of an `xsave` area that comes after its header. */
function extendedRuns(count: number, features: bigint, avx512At: number): RegisterRun[] {
  if ((features & AVX_FEATURES) !== AVX_FEATURES) return [];
  const avx = [
    registerRun(
      16,
      numbers(0, 16)
        .map((n) => (n < count ? `ymm${n}h` : "_"))
        .join(" "),
    ),
  ];
  if ((features & AVX512_FEATURES) !== AVX512_FEATURES) return avx;
  const halves = registerRun(
    32,
    numbers(0, 16)
      .map((n) => (n < count ? `zmm${n}h` : "_"))
      .join(" "),
  );
  const upper = numbers(16, 32).flatMap((n) =>
    count === 16 ? [registerRun(16, `xmm${n} ymm${n}h`), registerRun(32, `zmm${n}h`)] : [padding(64)],
  );
  return [...avx, padding(avx512At - AMD_AVX512_AT), registerRun(8, "k0-7"), halves, ...upper];
}

/** What `xsave` stores, which is what `fxsave` does and then the upper parts of the vector registers. */
export function xsave(count: number): NoteReader {
  const legacy = fxsave(count);
  const read: NoteReader = (note, registers) => {
    legacy(note.at(0), registers);
    if (note.bytes.length < EXTENDED_AT) return;
    const avx512At = AMD_SIZES.includes(note.bytes.length) ? AMD_AVX512_AT : INTEL_AVX512_AT;
    noteOf(...extendedRuns(count, note.at(FEATURES_AT).u64(), avx512At))(note.at(EXTENDED_AT), registers);
  };
  read.write = (registers) => {
    const features = "zmm0h" in registers ? AVX512_FEATURES : "ymm0h" in registers ? AVX_FEATURES : LEGACY_FEATURES;
    const first = legacy.write(registers, true);
    const rest = noteOf(...extendedRuns(count, features, INTEL_AVX512_AT)).write(registers, true);
    if (!first || !rest || features === LEGACY_FEATURES) return null;
    const area = Buffer.concat([first, new Uint8Array(EXTENDED_AT - IN_USE_AT), rest]);
    for (const at of [FEATURES_AT, IN_USE_AT]) area.writeBigUInt64LE(features, at);
    return area;
  };
  return read;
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
