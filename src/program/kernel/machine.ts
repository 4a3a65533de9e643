import type { Architecture } from "../../arch/architecture.js";
import type { Abi } from "../../ctypes/abi.js";
import type { AddressSpace } from "../../memory/address-space.js";
import type { Mapping, ThreadState } from "../target.js";

/** A processor, as a dump or a stub has it. */
export type CpuState = Pick<ThreadState, "registers" | "setRegister" | "revision">;

/** What a dump or a live guest knows of its kernel before any file is opened. */
export interface KernelMachine {
  readonly architecture: Architecture;
  readonly abi: Abi;
  /** By the kernel's virtual addresses. */
  readonly memory: AddressSpace;
  /** As `uname -r` gives it. */
  readonly release: string | null;
  readonly buildId: string | null;
  /** How far the kernel is from where it was linked to be. */
  readonly kaslrOffset: bigint;
  /** It may be empty. */
  readonly vmcoreinfo: ReadonlyMap<string, string>;
  /** Folders that may hold vmlinux, such as the one that a dump is in. */
  readonly nearby: readonly string[];
  /** Advances whenever a live guest is resumed. */
  readonly moment?: number;
  /** Given where the modules need not be listed again at every moment. It advances when they should be. */
  readonly modulesMoment?: number;
  /** In the order of the dump's notes, or of the stub's threads. */
  cpus(): readonly CpuState[];
  /** What the page tables map, in ascending order, if more is known of that than `memory.ranges()` says. */
  mappings?(): readonly Omit<Mapping, "path" | "offset" | "size">[];
  /** The memory that the page tables at a virtual address describe. */
  memoryUnder(pgd: bigint): AddressSpace;
}
