// What a function has just returned, found by the calling convention of its machine.
import type { Leaf, ResultShape } from "../../arch/calls.js";
import { decodeUnsigned, encodeInteger } from "../../bytes/integers.js";
import { isStruct, type CType } from "../../ctypes/types.js";
import { decodeFloat, encodeFloat } from "../../domain/floats.js";
import type { Value } from "../../domain/value.js";
import { AT, TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import type { PcInfo } from "../../program/stack/pc-info.js";
import type { Thread } from "../../program/thread.js";
import { attempt } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { snapshot } from "./breakpoints.js";

const [CC_NOCALL, CC_PASS_BY_REFERENCE, CC_PASS_BY_VALUE] = [3, 4, 5];
const DEFAULTED_IN_CLASS = 1;
/** No convention returns more than this in registers. */
const LARGEST_IN_REGISTERS = 128;
const TRANSPARENT = new Set<number>([TAG.typedef, TAG.const_type, TAG.volatile_type, TAG.array_type]);
const CLASSES = new Set<number>([TAG.structure_type, TAG.class_type, TAG.union_type]);

function bare(type: Entry | null): Entry | null {
  for (let depth = 0; type && TRANSPARENT.has(type.tag); depth++, type = type.type) checkNesting(depth, "A type");
  return type && (type.reference(AT.signature) ?? type);
}

function isVector(type: Entry | null): boolean {
  for (let depth = 0; type && TRANSPARENT.has(type.tag); depth++, type = type.type) {
    checkNesting(depth, "A type");
    if (type.flag(AT.GNU_vector)) return true;
  }
  return false;
}

/** Whether a method is a copy or move constructor of `owner`. */
function isCopier(method: Entry, owner: Entry): boolean {
  if (method.name !== owner.name?.replace(/<.*/s, "")) return false;
  const [first, ...others] = [...method.children()].filter(
    (child) => child.tag === TAG.formal_parameter && !child.flag(AT.artificial),
  );
  const reference = bare(first?.type ?? null);
  const isReference = reference?.tag === TAG.reference_type || reference?.tag === TAG.rvalue_reference_type;
  return isReference && others.length === 0 && bare(reference.type)?.name === owner.name;
}

/** Whether C++ keeps an object out of registers, because it cannot be copied or dropped byte by byte. Null if unknown. */
function needsAddress(given: Entry | null, depth = 0): boolean | null {
  checkNesting(depth, "A type");
  const type = bare(given);
  if (!type || !CLASSES.has(type.tag)) return false;
  const stated = type.number(AT.calling_convention);
  if (stated === CC_PASS_BY_REFERENCE || stated === CC_PASS_BY_VALUE) return stated === CC_PASS_BY_REFERENCE;
  if (type.flag(AT.declaration)) return null;
  const children = [...type.children()];
  const methods = children.filter(({ tag }) => tag === TAG.subprogram);
  const copiers = methods.filter((method) => isCopier(method, type));
  const isWritten = (method: Entry): boolean =>
    !method.flag(AT.artificial) && !method.flag(AT.deleted) && method.number(AT.defaulted) !== DEFAULTED_IN_CLASS;
  if (children.some((child) => child.number(AT.virtuality))) return true;
  if ([...copiers, ...methods.filter(({ name }) => name?.startsWith("~"))].some(isWritten)) return true;
  if (copiers.length > 0 && copiers.every((method) => method.flag(AT.deleted))) return true;
  const parts = children.filter((child) => [TAG.member, TAG.inheritance].includes(child.tag as never));
  const answers = parts.filter((part) => !part.flag(AT.declaration)).map((part) => needsAddress(part.type, depth + 1));
  return answers.includes(true) || (answers.includes(null) ? null : false);
}

/** Whether a vector is among the members of a type, which its `CType` does not show. */
function holdsVector(given: Entry | null, depth = 0): boolean {
  checkNesting(depth, "A type");
  const members = [...(bare(given)?.children() ?? [])].filter(
    (child) => [TAG.member, TAG.inheritance].includes(child.tag as never) && !child.flag(AT.declaration),
  );
  return members.some(({ type }) => isVector(type) || holdsVector(type, depth + 1));
}

/** The numbers and pointers that a value is made of. */
function leavesOf(given: CType, offset: number): Leaf[] {
  const type = given.resolved;
  if (type.kind === "array") {
    const { target } = type;
    return Array.from({ length: type.length ?? 0 }, (_, at) => leavesOf(target, offset + at * target.size)).flat();
  }
  if (!isStruct(type) && type.kind !== "complex") {
    const kind = type.kind !== "float" ? "integer" : type.format === "x87" ? "x87" : "float";
    return [{ kind, offset, size: type.size }];
  }
  return type.fields.flatMap((field): Leaf[] => {
    if (field.bitSize === undefined) return leavesOf(field.type, offset + (field.offset ?? 0));
    const bytes = [field.bitOffset!, field.bitOffset! + field.bitSize - 1].map((bit) => offset + (bit >> 3));
    return field.bitSize > 0 ? bytes.map((at) => ({ kind: "integer", offset: at, size: 1 })) : [];
  });
}

/** Null if the convention for such a value is not known. */
function shapeOf(type: CType, entry: Entry, elfFlags: number): ResultShape | null {
  const { size, resolved } = type;
  const isScalar = !isStruct(resolved) && resolved.kind !== "array" && resolved.kind !== "complex";
  const common = { size, isScalar, isComplex: resolved.kind === "complex", elfFlags };
  // Other languages have conventions of their own, which agree with C's only for one number or pointer.
  if (!["c", "c++"].includes(entry.unit.language) && !(isScalar && entry.unit.language === "rust")) return null;
  if (isVector(entry.type)) return { ...common, needsAddress: false, leaves: [{ kind: "float", offset: 0, size }] };
  const inMemory = size > LARGEST_IN_REGISTERS || needsAddress(entry.type);
  if (inMemory === null || (!inMemory && holdsVector(entry.type))) return null;
  return { ...common, needsAddress: inMemory, leaves: inMemory ? [] : leavesOf(type, 0) };
}

function read(thread: Thread, code: PcInfo, entry: Entry, type: CType): Value {
  const { process, registers } = thread;
  const { littleEndian } = process.abi;
  const symbol = code.module.elf?.symbolIndex.covering(code.unbiased);
  const isRewritten = symbol?.table.name(symbol.index).includes(".isra.");
  if (isRewritten || entry.holderOf(AT.calling_convention).number(AT.calling_convention) === CC_NOCALL)
    return process.unavailable(type, "the compiler has changed how this function returns");
  const shape = shapeOf(type, entry, code.module.elf?.header.flags ?? 0);
  const place = shape && process.stackHost.facts.calls?.result(shape);
  if (!place) return process.unavailable(type, "where this machine and language return such a value is not known");
  if ("addressIn" in place) return snapshot(process.at(registers[place.addressIn], type));
  const bytes = new Uint8Array(type.size);
  for (const { register, offset, size, heldAs } of place) {
    const whole = registers[register] ?? process.stackHost.facts.partOfAnother?.(register, registers);
    if (whole === undefined) return process.unavailable(type, `the stub does not give the register ${register}`);
    let bits = heldAs === "high half" ? whole >> 32n : whole;
    if (heldAs === "x87" || heldAs === "binary64") {
      const float = decodeFloat(encodeInteger(whole, 10, true), heldAs, true);
      bits = decodeUnsigned(encodeFloat(float, size === 4 ? "binary32" : "binary64", size, true), true);
    }
    bytes.set(encodeInteger(bits, size, littleEndian), offset);
  }
  return process.held(type, bytes);
}

/** A copy of what the function at `code` has just returned to a thread; null if it is `void` or has no debug info. */
export function returnedValue(thread: Thread, code: PcInfo): Value | null {
  const entry = code.subprogram();
  const type = entry?.type && code.module.namespace!.reader.typeOf(entry);
  if (!type || type.resolved.kind === "void" || entry.unit.root.string(AT.producer)?.startsWith("GNU AS")) return null;
  return attempt(
    () => read(thread, code, entry, type),
    (error) => thread.process.unavailable(type, error.message),
  );
}
