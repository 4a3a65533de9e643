// Finds the types, constants, functions and variables of one BTF by their names in C.
import type { EnumConstant } from "../ctypes/members.js";
import type { CType, EnumType } from "../ctypes/types.js";
import { KIND, LINKAGE } from "./constants.js";
import type { BtfRecord, BtfRecords } from "./records.js";
import { typeNameOf, type BtfTypes } from "./types.js";

const TYPE_KINDS = [KIND.INT, KIND.FLOAT, KIND.STRUCT, KIND.UNION, KIND.ENUM, KIND.ENUM64, KIND.TYPEDEF];
/** Encoders make this up, as the type of every array's index. */
const INDEX_TYPE = "__ARRAY_SIZE_TYPE__";

/** An enum's constant, with its enum. */
export interface BtfConstant extends EnumConstant {
  readonly type: CType;
}

/** Where a `BTF_KIND_DATASEC` puts a variable. */
export interface BtfPlace {
  readonly section: string;
  readonly offset: number;
}

function isDefinition(record: BtfRecord): boolean {
  const isEnum = record.kind === KIND.ENUM || record.kind === KIND.ENUM64;
  return typeNameOf(record) !== null && record.name !== INDEX_TYPE && !(isEnum && record.vlen === 0);
}

/** The records that define `name`, such as `struct node`. */
export function definitionsOf(records: BtfRecords, name: string): BtfRecord[] {
  const named = [...records.named(name.replace(/^(struct|union|enum) /, ""))];
  return named.filter((record) => isDefinition(record) && typeNameOf(record) === name);
}

/** The records that define a named type. */
export function* allDefinitions(records: BtfRecords): Iterable<BtfRecord> {
  for (const record of records.ofKinds(...TYPE_KINDS)) if (isDefinition(record)) yield record;
}

/** The constants called `name`. */
export function* constantsNamed(types: BtfTypes, name: string): Iterable<BtfConstant> {
  for (const id of types.records.enumsWith(name)) {
    const type = types.read(id) as EnumType;
    const constant = type.constants.find((one) => one.name === name);
    if (constant) yield { ...constant, type };
  }
}

/** Every constant. */
export function* allConstants(types: BtfTypes): Iterable<BtfConstant> {
  for (const { id, vlen } of types.records.ofKinds(KIND.ENUM, KIND.ENUM64)) {
    const type = types.read(id) as EnumType;
    for (const constant of vlen ? type.constants : []) yield { ...constant, type };
  }
}

/** Whether a record is a function or a variable. */
export function isDeclaration({ kind }: BtfRecord): boolean {
  return kind === KIND.FUNC || kind === KIND.VAR;
}

/** Whether a function or variable is not `static`. */
export function isExternal(record: BtfRecord): boolean {
  return (record.kind === KIND.FUNC ? record.vlen : record.word(0)) !== LINKAGE.STATIC;
}

/** The places of variables, by their ids. A compiler leaves a section's size and offsets at 0, and those are left out. */
export function variablePlaces(records: BtfRecords): Map<number, BtfPlace> {
  const places = new Map<number, BtfPlace>();
  for (const section of records.ofKinds(KIND.DATASEC)) {
    for (let index = 0; section.sizeOrType > 0 && index < section.vlen; index++)
      places.set(section.word(3 * index), { section: section.name, offset: section.word(3 * index + 1) });
  }
  return places;
}

/** The size of a pointer, which BTF does not give. On Linux it is that of `long`. */
export function pointerSizeOf(records: BtfRecords): 4 | 8 | null {
  for (const { name, sizeOrType } of records.ofKinds(KIND.INT)) {
    const isLong = name.split(" ").filter((word) => word === "long").length === 1;
    if (isLong && (sizeOrType === 4 || sizeOrType === 8)) return sizeOrType;
  }
  return null;
}
