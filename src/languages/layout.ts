// Finding the parts of a library's type. Whatever throws here, before memory is read, makes a value show its members.
import { memberPaths, pathOffset, type Field } from "../ctypes/members.js";
import { ArrayType, isStruct, isType, type CType } from "../ctypes/types.js";
import { intType } from "../ctypes/base-types.js";
import type { Domain } from "../domain/domain.js";
import { UnavailableValue } from "../domain/place.js";
import { checkRule, type Printer, type Reading } from "../domain/printers/printer.js";
import { word } from "../domain/printers/words.js";
import { Value } from "../domain/value.js";
import { SeicentoError } from "../support/errors.js";
import { cached } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";

/** No address space holds more elements than this. */
const MOST_ELEMENTS = 2n ** 48n;
const INNER_NAME = /^(std|__gnu_cxx)::(.*>::\w+|[\w:]*_t<.*>)$/s;

/** Reads one kind of a library's values. */
export type Reader = (value: Value) => Reading | null;

const fieldsByPath = new WeakMap<CType, Map<string, Field | null>>();

/** A printer that chooses a reader for each type once. */
export function printerOf(readerFor: (type: CType) => Reader | undefined): Printer {
  const readers = new WeakMap<CType, Reader | null>();
  const chosen = (type: CType): Reader | null => cached(readers, type, () => readerFor(type.resolved) ?? null);
  return { type: (type) => chosen(type) !== null, read: (value) => chosen(value.type)!(value) };
}

/** The error for a type that is not laid out as any known version of its library has it. */
export function unknownLayout(): SeicentoError {
  return new SeicentoError("Its layout is not known");
}

/** The tag of a struct, or "". */
export function tagOf({ resolved: type }: CType): string {
  return (isStruct(type) && type.tag) || "";
}

function follow(type: CType, path: string): Field | null {
  let found: Field = { name: null, type, offset: 0 };
  for (const name of path.split(".")) {
    const steps = memberPaths(found.type).get(name);
    const offset = steps ? pathOffset(steps) : null;
    if (offset === null) return null;
    const last = steps!.at(-1)!;
    const start = found.offset! + offset - last.offset!;
    const bits = last.bitOffset === undefined ? {} : { bitOffset: start * 8 + last.bitOffset, bitSize: last.bitSize };
    found = { name, type: asWritten(last.type), offset: found.offset! + offset, ...bits };
  }
  return found;
}

/** The member at the first of some paths that `type` has, or null. Paths are written as `a.b|c`. */
export function findField(type: CType, paths: string): Field | null {
  const known = fieldsByPath.get(type)?.get(paths);
  if (known !== undefined) return known;
  const found = paths.split("|").reduce<Field | null>((field, path) => field ?? follow(type, path), null);
  cached(fieldsByPath, type, () => new Map()).set(paths, found);
  return found;
}

/** As `findField`, but throws if there is none. */
export function fieldOf(type: CType, paths: string): Field {
  const field = findField(type, paths);
  if (field) return field;
  throw unknownLayout();
}

/** The part of `value` at the first of `paths` that it has, or null. */
export function findPart(value: Value, paths: string): Value | null {
  const field = findField(value.type, paths);
  return field && value.member(field);
}

/** As `findPart`, but throws if there is none. */
export function part(value: Value, paths: string): Value {
  return value.member(fieldOf(value.type, paths));
}

/** A type without the names that a template gives it, such as `std::vector<int>::value_type`. */
export function asWritten(type: CType): CType {
  for (let depth = 0; type.kind === "typedef" && INNER_NAME.test(type.spelling); type = type.target)
    checkNesting(++depth, "A chain of typedefs");
  return type;
}

/** What a pointer type points to. */
export function targetOf({ resolved: type }: CType): CType {
  if (type.kind === "pointer") return asWritten(type.target);
  throw unknownLayout();
}

/** An instance's template argument, or null if its debug info leaves it out. */
export function findArgument({ resolved: type }: CType, index: number): CType | bigint | null {
  return (isStruct(type) ? type.body?.templateArguments?.()[index] : null) ?? null;
}

/** A template argument that is a type. */
export function typeArgument(type: CType, index: number): CType {
  const argument = findArgument(type, index);
  if (isType(argument)) return asWritten(argument);
  throw unknownLayout();
}

/** The value of `type` at an address that was read from the target. */
export function valueAt(domain: Domain, address: bigint, type: CType): Value {
  return new Value(domain, type, domain.bank.locate(address));
}

/** `length` elements at `address`, which are bytes if no type is given. */
export function arrayAt(domain: Domain, address: bigint, length: number | bigint, element?: CType): Value {
  return valueAt(domain, address, new ArrayType(element ?? intType(domain.abi, "unsigned char"), Number(length)));
}

/** `length` elements from `first` on. */
export function arrayFrom(first: Value, length: number): Value {
  return first.moved(0n, new ArrayType(first.type, length));
}

/** What a pointer points to, or null. */
export function pointee(pointer: Value): Value | null {
  const type = targetOf(pointer.type);
  if (pointer.place.kind === "synthetic") return pointer.deref().moved(0n, type);
  const address = word(pointer);
  return address === 0n ? null : valueAt(pointer.domain, address, type);
}

/** A count from the target, checked to be possible. */
export function checkedCount(count: bigint): number {
  if (count < 0n || count > MOST_ELEMENTS) checkRule(false, `its length is ${count}`);
  return Number(count);
}

/** A word that serves only to check others; null if it is optimised out, or the layout has none. */
export function wordIfKnown(value: Value | null): bigint | null {
  try {
    return value && word(value);
  } catch (error) {
    if (error instanceof UnavailableValue) return null;
    throw error;
  }
}

/** The reading of elements that lie side by side behind a pointer. */
export function contiguous(pointer: Value, elementType: CType, length: () => number): Reading & { kind: "sequence" } {
  const size = BigInt(elementType.size);
  const checked = (): number => {
    const count = length();
    checkRule(count === 0 || pointee(pointer) !== null, "it has a length, but its pointer is null");
    return count;
  };
  const at = (index: number): Value => pointee(pointer)!.moved(BigInt(index) * size, elementType);
  return { kind: "sequence", elementType, length: checked, at };
}

/** The reading of something that only contains one other value. */
export function wrapperOf(held: Value, note?: () => string): Reading {
  return { kind: "wrapper", elementType: held.type, held, note };
}
