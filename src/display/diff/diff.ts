import { heapGrowth, type TypeGrowth } from "../../analysis/heap/growth.js";
import { Heap } from "../../analysis/heap/heap.js";
import type { Table } from "../../collections/table.js";
import { namedTypes, typeChange, typeChanges, typesUnder } from "../../ctypes/changes.js";
import { Namespace } from "../../ctypes/namespace.js";
import { rootNamespace } from "../../ctypes/roots.js";
import { writtenName } from "../../ctypes/spelling.js";
import { isType, type CType } from "../../ctypes/types.js";
import type { Domain } from "../../domain/domain.js";
import { asDomain } from "../../domain/subject.js";
import { asValue, type Value } from "../../domain/value.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { toRange } from "../../support/arguments.js";
import type { Integer } from "../../support/numbers.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import type { ElfFile } from "../../targets/elf-file.js";
import { interfaceChanges } from "../../targets/library/changes.js";
import { isInterface, type ExportedSymbol } from "../../targets/library/interface.js";
import type { ByteSide } from "./byte-diff.js";
import { isAddressSpace, readWithHoles, valueSource } from "../values/hexdump.js";
import { InterfaceDiff } from "./interface-diff.js";
import type { Picture } from "../render/picture.js";
import { TypeDiff } from "./type-diff.js";
import { DataDiff } from "./value-diff.js";

const MOST_BYTES = 2 ** 28;

/** A stretch of a domain's memory, or of an address space. */
export interface MemoryStretch {
  readonly memory: Domain | ElfFile | AddressSpace;
  readonly start: Integer;
  readonly length: Integer;
}

type Comparison = (before: unknown, after: unknown) => Picture | null;

/** Applies `compare` when `accept` makes something of both sides. */
function comparison<T>(accept: (subject: unknown) => T | null, compare: (a: T, b: T) => Picture): Comparison {
  return (before, after) => {
    const [a, b] = [accept(before), accept(after)];
    return a === null || b === null ? null : compare(a, b);
  };
}

function namespaceIn(subject: unknown): Namespace | null {
  return subject instanceof Namespace ? subject : (asDomain(subject)?.namespace ?? null);
}

function diffTypes(before: CType, after: CType): TypeDiff {
  const [a, b] = before.name === after.name ? [before, after] : [before.resolved, after.resolved];
  const own = typeChange([...new Set([before, after].map(writtenName))].join(" → "), a, b);
  const under = typeChanges(typesUnder(a), typesUnder(b));
  return new TypeDiff({ ...under, changed: own ? [own, ...under.changed] : under.changed });
}

/** Without debug info a file has only the types that every C program has, and comparing those would say nothing. */
function diffNamespaces(before: unknown, after: unknown): TypeDiff {
  const sides = [before, after].map((subject, index) => {
    const namespace = namespaceIn(subject)!;
    const types = namedTypes(namespace);
    const root = rootNamespace(namespace.abi);
    const isBare = [...types].every(([name, type]) => type.module === null && root.findType(name) !== null);
    const lacksTypes = isBare && /has no debug info|was not read/.test(namespace.missingHint());
    return { types, lacking: lacksTypes ? [index ? "second" : "first"] : [] };
  });
  return new TypeDiff(
    typeChanges(sides[0].types, sides[1].types),
    sides.flatMap(({ lacking }) => lacking),
  );
}

function side(size: number, read: ByteSide["read"]): ByteSide {
  if (size > MOST_BYTES) throw new SeicentoError("diff() compares up to 256 MiB at a time. Choose a smaller range");
  return { size, read: (offset, length) => (offset < size ? read(offset, Math.min(length, size - offset)) : []) };
}

function valueSide(value: Value): ByteSide {
  const size = value.type.knownSize;
  if (size === null || size === undefined)
    throw new SeicentoError("diff() needs values whose size is known. Cast them, or compare their members");
  const source = valueSource(value);
  return side(source.size, source.read);
}

function bytesIn(subject: unknown): ByteSide | null {
  const value = asValue(subject);
  if (value) return valueSide(value);
  if (ArrayBuffer.isView(subject)) {
    const bytes = new Uint8Array(subject.buffer, subject.byteOffset, subject.byteLength);
    return side(bytes.length, (offset, length) => bytes.subarray(offset, offset + length));
  }
  const holder = (subject as Partial<MemoryStretch> | null | undefined)?.memory;
  const memory = asDomain(holder)?.memory ?? holder;
  if (asDomain(subject) || !isAddressSpace(memory)) return null;
  const { start, length: size } = toRange(subject as MemoryStretch);
  return side(Number(size), (offset, length) =>
    attempt(
      () => memory.read(start + BigInt(offset), length),
      () => readWithHoles(memory, start + BigInt(offset), length),
    ),
  );
}

/** A value's earlier bytes are read as its type, so that a copy from `bytes()` can be compared by field. */
function diffValues(before: unknown, after: unknown): DataDiff | null {
  const asLike = (bytes: unknown, other: Value | null): Value | null =>
    other && !other.bits && bytes instanceof Uint8Array && bytes.length === other.type.knownSize
      ? other.domain.held(other.type, bytes)
      : null;
  const a = asValue(before) ?? asLike(before, asValue(after) ?? null);
  const b = asValue(after) ?? asLike(after, a);
  return a && b && new DataDiff(valueSide(a), valueSide(b), [a, b]);
}

/** The first that accepts both sides is used. */
const COMPARISONS: readonly Comparison[] = [
  diffValues,
  comparison((subject) => (isType(subject) ? subject : null), diffTypes),
  comparison((subject) => (namespaceIn(subject) ? subject : null), diffNamespaces),
  comparison(
    (subject) => (isInterface(subject) ? subject : null),
    (a, b) => new InterfaceDiff(interfaceChanges(a, b)),
  ),
  comparison(bytesIn, (a, b) => new DataDiff(a, b)),
];

/** Shows which structs, unions, enums and typedefs changed from `before` to `after`, member by member. */
export function diff(before: CType, after: CType): TypeDiff;
export function diff(before: Namespace | Domain | ElfFile, after: Namespace | Domain | ElfFile): TypeDiff;
/** Shows which exported symbols were added, removed or changed between two results of `libraryInterface`. */
export function diff(before: Table<ExportedSymbol>, after: Table<ExportedSymbol>): InterfaceDiff;
/** The types whose blocks differ in number or size between two heaps, with the most growth first. */
export function diff(before: Heap, after: Heap): Table<TypeGrowth>;
/** Shows how two values or views differ, by field and by byte, or two stretches of memory or arrays by byte. */
export function diff(
  before: Value | Uint8Array | MemoryStretch | object,
  after: Value | Uint8Array | MemoryStretch | object,
): DataDiff;
export function diff(before: unknown, after: unknown): Picture | Table<TypeGrowth> {
  if (before instanceof Heap && after instanceof Heap) return heapGrowth(before, after);
  for (const compare of COMPARISONS) {
    const picture = compare(before, after);
    if (picture) return picture;
  }
  throw new SeicentoError(
    "diff() compares two types, or two namespaces, domains or ELF files; or two library interfaces, or two heaps; or two values, views, byte arrays or { memory, start, length }",
  );
}
