import type { KernelAbi, OrcEntry } from "./kernel.js";
import { registerRun } from "./registers.js";

type Base = readonly [register: string, load?: "base" | "sum"];

/** How one range of versions numbers things in an ORC entry. */
interface OrcFormat {
  readonly kinds: readonly OrcEntry["kind"][];
  readonly kindMask: number;
  /** The flags that mark the end of a stack, in the formats that have no kind for it. */
  readonly endMask: number;
  readonly bases: Readonly<Record<number, Base>>;
  /** The number that stands for the frame address. */
  readonly frameAddress: number;
}

const RBP = 4;
const STEADY_BASES: Readonly<Record<number, Base>> = {
  2: ["rdx"],
  [RBP]: ["rbp"],
  6: ["r10"],
  7: ["r13"],
  9: ["rsp", "base"],
};
const FIRST_NUMBERS = {
  bases: { ...STEADY_BASES, 3: ["rdi"], 5: ["rsp"], 8: ["rbp", "sum"], 10: ["rax"] },
  frameAddress: 1,
} as const;
const LATER_NUMBERS = {
  bases: { ...STEADY_BASES, 1: ["rax"], 3: ["rsp"], 5: ["rdi"], 10: ["rbp", "sum"] },
  frameAddress: 8,
} as const;
const FIRST_KINDS = { kinds: ["call", "registers", "partial registers"], kindMask: 3, endMask: 0xc00 } as const;
const LATER_KINDS = { kinds: ["undefined", "end", ...FIRST_KINDS.kinds], kindMask: 7, endMask: 0 } as const;

/** Distributions backport these changes, so a format goes by the flags that it gives to the start of a function. */
const FORMATS: Readonly<Record<number, OrcFormat>> = {
  // Linux 4.14 to 6.3. The last of them moved the end flag up by one bit.
  0x005: { ...FIRST_KINDS, ...FIRST_NUMBERS },
  // Linux 6.4 to 7.0.
  0x205: { ...LATER_KINDS, ...FIRST_NUMBERS },
  // Later versions.
  0x203: { ...LATER_KINDS, ...LATER_NUMBERS },
};

function decodeOrc({ kinds, kindMask, endMask, bases, frameAddress }: OrcFormat, entry: DataView): OrcEntry {
  const flags = entry.getUint16(4, true);
  const kind = kinds[(flags >> 8) & kindMask] ?? "undefined";
  const base = bases[flags & 0xf];
  if (kind === "undefined" || kind === "end") return { kind };
  if (!base) return { kind: flags & endMask ? "end" : "undefined" };
  const savedFrom = (flags >> 4) & 0xf;
  const from = savedFrom === frameAddress ? "frame address" : savedFrom === RBP ? "itself" : null;
  if (savedFrom !== 0 && !from) return { kind: "undefined" };
  return {
    kind,
    base: base[0],
    offset: entry.getInt16(0, true),
    load: base[1] ?? null,
    framePointer: from && { from, offset: entry.getInt16(2, true) },
  };
}

/** The Linux kernel on x86-64. */
export const X86_64_KERNEL: KernelAbi = {
  framePointer: "rbp",
  stackPointerColumn: 7,
  savedRegisters: registerRun(
    8,
    "r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi orig_rax rip cs eflags rsp ss",
  ),
  pushedRegisters: registerRun(8, "rip cs eflags rsp ss"),
  registersBehind: (rbp) => (rbp & 1n ? rbp - 1n : null),
  switchFrame: {
    tag: "inactive_task_frame",
    user: "copy_thread",
    registers: { r15: "r15", r14: "r14", r13: "r13", r12: "r12", bx: "rbx", bp: "rbp", ret_addr: "rip" },
  },
  forkEntries: ["ret_from_fork_asm", "ret_from_fork"],
  currentTask: ["current_task", "pcpu_hot"],
  perCpuRegister: "gs_base",
  statusRegistersAt: 112,
  isUserMode: ({ cs }) => cs !== undefined && (cs & 3n) === 3n,
  moduleArea: { start: 0xffffffffa0000000n, end: 0xffffffffff000000n },
  regions: [
    { name: "direct map", start: 0xffff888000000000n, variable: "page_offset_base" },
    { name: "vmalloc", start: 0xffffc90000000000n, variable: "vmalloc_base" },
    { name: "vmemmap", start: 0xffffea0000000000n, variable: "vmemmap_base" },
    { name: "CPU entry area", start: 0xfffffe0000000000n },
    { name: "espfix stacks", start: 0xffffff0000000000n },
    { name: "EFI", start: 0xffffffef00000000n },
    { name: "kernel and modules", start: 0xffffffff80000000n },
    { name: "fixmap", start: 0xffffffffff000000n },
  ],
  orc: {
    entrySize: 6,
    decoderFor(atFunctionStart) {
      const format = atFunctionStart.getInt16(0, true) === 8 ? FORMATS[atFunctionStart.getUint16(4, true)] : undefined;
      return format ? (entry) => decodeOrc(format, entry) : null;
    },
  },
};
