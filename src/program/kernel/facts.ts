// What marks a `Process` as a kernel. A recording of one has these facts too.
import type { AddressSpace } from "../../memory/address-space.js";

/** A CPU that the kernel has made room for. */
export interface Cpu {
  readonly number: number;
  /** What is added to a per-CPU pointer to reach this CPU's copy. */
  readonly perCpuOffset: bigint;
}

/** The task that a thread is. */
export interface Task {
  /** Where its `struct task_struct` is. */
  readonly address: bigint;
  /** The CPU that is running it; null if none is. */
  readonly cpu: number | null;
  /** The lowest address of its own stack; 0 once that has been freed. */
  readonly stack: bigint;
}

/** The facts about a kernel as a whole. */
export interface KernelFacts {
  readonly release: string | null;
  readonly kaslrOffset: bigint;
  readonly vmcoreinfo: ReadonlyMap<string, string>;
  /** Every possible CPU. */
  cpus(): readonly Cpu[];
  /** The number of the one that panicked or started kdump; null if none has. */
  panickedCpu(): number | null;
  /** The memory that the page tables at a virtual address describe. */
  memoryUnder(pgd: bigint): AddressSpace;
  /** The per-CPU variable that has a copy at `address`, if there is one. A recording cannot say. */
  perCpuVariableAt?(address: bigint): { name: string; offset: bigint; cpu: number } | null;
}
