// The interface through which a core, a live process or a recording supplies a `Process` with its state.
import type { Architecture } from "../arch/architecture.js";
import type { Abi } from "../ctypes/abi.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { KernelFacts, Task } from "./kernel/facts.js";
import type { Module } from "./modules/module.js";
import type { KernelUnwinding } from "./stack/physical-frame.js";

/** A range of a process's addresses. */
export interface Mapping {
  readonly start: bigint;
  readonly end: bigint;
  readonly size: bigint;
  /** As in `r-x`; null if the target does not say. */
  readonly permissions: string | null;
  /** The mapped file as the process knew it, or a label such as `[stack]`; null for anonymous memory. */
  readonly path: string | null;
  /** Where in the file it starts. */
  readonly offset: bigint;
  /** How many of its bytes a dump holds; null for a live process. */
  readonly dumped: bigint | null;
}

/** The signal that ended or stopped a process. */
export interface Signal {
  /** Its number on the target. */
  readonly number: number;
  /** As in `SIGSEGV`. */
  readonly name: string;
  /** The name of its `si_code`, as in `SEGV_MAPERR`; null if that is not known. */
  readonly code: string | null;
  /** Why it was sent, in words. */
  readonly cause: string | null;
  /** The address of the fault, for signals that have one. */
  readonly address: bigint | null;
}

/** One thread, as a target knows it. */
export interface ThreadState {
  readonly id: number;
  /** Given where threads can share an id, as a kernel's idle tasks do. No two threads share this. */
  readonly key?: number;
  readonly name?: string | null;
  /** Given for a kernel's threads. */
  readonly task?: Task;
  /** Whether its program counter is a return address, as that of a task which has been switched out is. */
  readonly isInCall?: boolean;
  /** By name, leaving out any that are not known. Throws if the target cannot give them. */
  registers(): Readonly<Record<string, bigint>>;
  /** Advances at each write. `registers()` gives a new object only once the thread has run. */
  readonly revision?: number;
  setRegister?(name: string, value: bigint): void;
}

/** What a `Process` needs from a core file, `/proc` or a gdb stub. Each method may be called often, so it should cache. */
export interface Target {
  readonly title: string;
  readonly architecture: Architecture;
  readonly abi: Abi;
  readonly memory: AddressSpace;
  /** The executable first, and then the others in load order. */
  modules(): readonly Module[];
  /** In ascending order. */
  mappings(): readonly Mapping[];
  /** The same without labels such as `[heap]`, where finding those is slow. */
  unlabelledMappings?(): readonly Mapping[];
  auxv(): ReadonlyMap<number, bigint>;
  threads(): readonly ThreadState[];
  /** The thread that took the signal or stopped. */
  eventThread(): ThreadState | null;
  signal(): Signal | null;
  /** The arguments, starting with the program's name. */
  arguments(): readonly string[];
  warnings(): readonly string[];
  /** The bits of a signed return address that hold its signature, where the target says. */
  readonly signatureMask?: bigint;
  /** Advances whenever a program that we control is resumed. */
  readonly moment?: number;
  /** Why its threads never have registers, if they never do. */
  readonly withoutRegisters?: string;
  /** Given if it is a Linux kernel. */
  readonly kernel?: KernelFacts;
  readonly unwinding?: KernelUnwinding;
  close(): void;
}
