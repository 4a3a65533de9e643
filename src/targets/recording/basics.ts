// The part of a recording that is always there: modules, mappings, threads and the signal.
import type { Abi } from "../../ctypes/abi.js";
import type { Range } from "../../memory/address-space.js";
import type { Cpu, KernelFacts, Task } from "../../program/kernel/facts.js";
import type { Mapping, Signal, Target } from "../../program/target.js";
import {
  address,
  big,
  flag,
  integer,
  listOf,
  nullable,
  oneOf,
  optional,
  shape,
  text,
  upTo,
  type Check,
} from "../../program/journal/schema.js";
import { floatFormat } from "./type-notes.js";

/** What is recorded of a module. */
export interface ModuleFacts {
  path: string;
  start: bigint;
  end: bigint;
  /** Only for a module that is in several pieces. */
  extents?: readonly { start: bigint; end: bigint }[];
  bias: bigint;
  buildId: string | null;
  isExecutable: boolean;
  hasImage: boolean;
  file: string | null;
  debugFile: string | null;
  status: string;
  tried: readonly string[];
}

/** What is recorded of a kernel as a whole. */
interface KernelBasics {
  release: string | null;
  kaslrOffset: bigint;
  vmcoreinfo: { key: string; value: string }[];
  cpus: readonly Cpu[];
  panickedCpu: number | null;
}

/** What every recording holds, whatever the cells did. */
export interface Basics {
  title: string;
  machine: { number: number; name: string };
  abi: Abi;
  modules: ModuleFacts[];
  mappings: readonly Mapping[];
  ranges: readonly Range[];
  auxv: { key: number; value: bigint }[];
  threads: { id: number; key?: number; name: string | null; task?: Task }[];
  /** Its key, if it has one. */
  eventThread: number | null;
  signal: Signal | null;
  arguments: readonly string[];
  warnings: readonly string[];
  withoutRegisters: string | undefined;
  kernel?: KernelBasics;
}

/** A range of addresses. */
export const range: Check<Range> = shape({ start: address, length: address });

const name = nullable(text);
const wordSize = oneOf(4, 8);
const task = shape<Task>({ address, cpu: nullable(integer), stack: address });

/** The basics, as a file must have them. */
export const basics: Check<Basics> = shape<Basics>({
  title: text,
  machine: shape({ number: integer, name: text }),
  abi: shape<Abi>({
    littleEndian: flag,
    pointerSize: wordSize,
    longSize: wordSize,
    charSigned: flag,
    maxAlignment: oneOf(1, 2, 4, 8, 16),
    longDouble: nullable(shape({ format: floatFormat, size: upTo(16) })),
  }),
  modules: listOf(
    shape<ModuleFacts>({
      path: text,
      start: address,
      end: big,
      extents: optional(listOf(shape({ start: address, end: big }))),
      bias: big,
      buildId: name,
      isExecutable: flag,
      hasImage: flag,
      file: name,
      debugFile: name,
      status: text,
      tried: listOf(text),
    }),
  ),
  mappings: listOf(
    shape<Mapping>({
      start: address,
      end: big,
      size: big,
      permissions: name,
      path: name,
      offset: big,
      dumped: nullable(big),
    }),
  ),
  ranges: listOf(range),
  auxv: listOf(shape({ key: integer, value: address })),
  threads: listOf(shape({ id: integer, key: optional(integer), name, task: optional(task) })),
  eventThread: nullable(integer),
  signal: nullable(shape<Signal>({ number: integer, name: text, code: name, cause: name, address: nullable(address) })),
  arguments: listOf(text),
  warnings: listOf(text),
  withoutRegisters: optional(text),
  kernel: optional(
    shape<KernelBasics>({
      release: name,
      kaslrOffset: big,
      vmcoreinfo: listOf(shape({ key: text, value: text })),
      cpus: listOf(shape({ number: integer, perCpuOffset: address })),
      panickedCpu: nullable(integer),
    }),
  ),
});

function kernelBasics({ release, kaslrOffset, vmcoreinfo, cpus, panickedCpu }: KernelFacts): KernelBasics {
  return {
    release,
    kaslrOffset,
    vmcoreinfo: Array.from(vmcoreinfo, ([key, value]) => ({ key, value })),
    cpus: cpus(),
    panickedCpu: panickedCpu(),
  };
}

/** Takes the basics from a target as it is now. */
export function basicsOf(target: Target, signal: Signal | null): Basics {
  const { title, architecture, abi, withoutRegisters } = target;
  const event = target.eventThread();
  // Checking copies just the wanted properties.
  const facts = basics({
    title,
    machine: { number: architecture.machine, name: architecture.name },
    abi,
    modules: target.modules(),
    mappings: target.mappings(),
    ranges: target.memory.ranges(),
    auxv: Array.from(target.auxv(), ([key, value]) => ({ key, value })),
    threads: target.threads().map(({ id, key, name = null, task }) => ({ id, key, name, task })),
    eventThread: event?.key ?? event?.id ?? null,
    signal,
    arguments: target.arguments(),
    warnings: target.warnings(),
    withoutRegisters,
    kernel: target.kernel && kernelBasics(target.kernel),
  });
  for (const module of facts.modules) if (module.extents?.length === 1) delete module.extents;
  return facts;
}
