// What the Linux kernel itself does differently on each machine, apart from its page tables.
import type { RegisterRun } from "./registers.js";

/** One entry of an ORC table: how to find the caller of the code that it covers. */
export type OrcEntry =
  | { readonly kind: "undefined" | "end" }
  | {
      /** What is at the frame address: the caller's stack, a `struct pt_regs`, or what the processor pushed. */
      readonly kind: "call" | "registers" | "partial registers";
      /** The frame address is a register plus an offset. The register, or the sum, may point to where it is kept. */
      readonly base: string;
      readonly offset: number;
      readonly load: "base" | "sum" | null;
      /** Where the caller's frame pointer was saved; null if it still has its value. */
      readonly framePointer: { readonly from: "frame address" | "itself"; readonly offset: number } | null;
    };

/** The format of ORC entries, which has changed between versions. */
export interface OrcFacts {
  readonly entrySize: number;
  /** The decoder for a kernel, told by its entry for the first instruction of a C function. Null if none fits. */
  decoderFor(atFunctionStart: DataView): ((entry: DataView) => OrcEntry) | null;
}

/** A part of the kernel's address space. It reaches to the next. */
export interface KernelRegion {
  readonly name: string;
  readonly start: bigint;
  /** The variable that holds its start instead, in a kernel that can move it. */
  readonly variable?: string;
}

/** The facts about the kernel on one machine. */
export interface KernelAbi {
  readonly framePointer: string;
  /** DWARF's number for the stack pointer. */
  readonly stackPointerColumn: number;
  /** `struct pt_regs`, and the end of it that the processor pushes by itself. */
  readonly savedRegisters: RegisterRun;
  readonly pushedRegisters: RegisterRun;
  /** The `struct pt_regs` that entry code has marked in the frame pointer, or null. */
  registersBehind(framePointer: bigint): bigint | null;
  /** The struct at a sleeping task's stack pointer, a function that uses it, and the register in each member. */
  readonly switchFrame: {
    readonly tag: string;
    readonly user: string;
    readonly registers: Readonly<Record<string, string>>;
  };
  /** Where a task that has never run will start, by the names that this has had, latest first. */
  readonly forkEntries: readonly string[];
  /** The per-CPU variables that start with the running task, in the versions that have them. */
  readonly currentTask: readonly string[];
  /** The register that holds a CPU's per-CPU offset while it runs the kernel. */
  readonly perCpuRegister: string;
  /** Where the registers are in the data of an `NT_PRSTATUS` note. */
  readonly statusRegistersAt: number;
  isUserMode(registers: Readonly<Record<string, bigint>>): boolean;
  /** Where modules and generated code are put. */
  readonly moduleArea: { readonly start: bigint; readonly end: bigint };
  /** In ascending order. */
  readonly regions: readonly KernelRegion[];
  readonly orc: OrcFacts;
}
