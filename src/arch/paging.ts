// What a machine's page tables look like, and where Linux puts itself in them.
import type { RegisterRun } from "./registers.js";

/** How one kernel has set up paging. */
export interface PagingMode {
  readonly levels: number;
  /** The bits of an entry that ask for memory encryption, and are no part of an address. */
  readonly encryptionMask: bigint;
}

/** A decoded entry of a page table. `permissions` limits all that is under it, with 4 to read, 2 to write and 1 to run. */
export type PageEntry =
  | { readonly kind: "empty" }
  | { readonly kind: "absent" }
  | { readonly kind: "table" | "page"; readonly address: bigint; readonly permissions: number };

/** A table that a CPU may be translating through. */
export interface PagingRoot extends PagingMode {
  /** Its physical address. */
  readonly root: bigint;
}

/** The facts that are needed to read a kernel from physical memory. Entries are eight bytes, and a table is one page. */
export interface PagingFacts {
  /** The kernel's name for the machine, as `uname -m` gives it. */
  readonly unameMachine: string;
  readonly pageShift: number;
  /** The addresses in which the kernel's image lies. The first is at the physical address `phys_base`. */
  readonly imageArea: { readonly start: bigint; readonly end: bigint };
  /** The names that the kernel's own top table has had, the newest first. */
  readonly rootSymbols: readonly string[];
  /** Decodes an entry of the table at `level`, where the last table is at 1. */
  decode(entry: bigint, level: number, mode: PagingMode): PageEntry;
  /** The mode that VMCOREINFO's `NUMBER(name)` lines describe. */
  modeFrom(number: (name: string) => bigint | undefined): PagingMode;
  /** The tables that may map the kernel, for a CPU with these registers. The likeliest is first. */
  rootsFrom(registers: Readonly<Record<string, bigint>>): PagingRoot[];
  /** The layout of the note that QEMU writes for each CPU, as far as it adds to `NT_PRSTATUS`. */
  readonly qemuNote: readonly RegisterRun[];
}
