// The part of a recording that is always there: modules, mappings, threads and the signal.
import type { Abi } from "../../ctypes/abi.js";
import type { Range } from "../../memory/address-space.js";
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
  bias: bigint;
  buildId: string | null;
  isExecutable: boolean;
  hasImage: boolean;
  file: string | null;
  debugFile: string | null;
  status: string;
  tried: readonly string[];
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
  threads: { id: number; name: string | null }[];
  eventThread: number | null;
  signal: Signal | null;
  arguments: readonly string[];
  warnings: readonly string[];
  withoutRegisters: string | undefined;
}

/** A range of addresses. */
export const range: Check<Range> = shape({ start: address, length: address });

const name = nullable(text);
const wordSize = oneOf(4, 8);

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
  threads: listOf(shape({ id: integer, name })),
  eventThread: nullable(integer),
  signal: nullable(shape<Signal>({ number: integer, name: text, code: name, cause: name, address: nullable(address) })),
  arguments: listOf(text),
  warnings: listOf(text),
  withoutRegisters: optional(text),
});

/** Takes the basics from a target as it is now. */
export function basicsOf(target: Target, signal: Signal | null): Basics {
  const { title, architecture, abi, withoutRegisters } = target;
  // Checking copies just the wanted properties.
  return basics({
    title,
    machine: { number: architecture.machine, name: architecture.name },
    abi,
    modules: target.modules(),
    mappings: target.mappings(),
    ranges: target.memory.ranges(),
    auxv: Array.from(target.auxv(), ([key, value]) => ({ key, value })),
    threads: target.threads().map((thread) => ({ id: thread.id, name: thread.name ?? null })),
    eventThread: target.eventThread()?.id ?? null,
    signal,
    arguments: target.arguments(),
    warnings: target.warnings(),
    withoutRegisters,
  });
}
