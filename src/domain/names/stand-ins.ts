// Cinquecento lacks many of C's scalar types. A names file that we write has a stand-in for each: a plain typedef of the
// right size, whose name says what it stands for, so that our own reader can put the real type back.
import type { Abi, FloatFormat } from "../../ctypes/abi.js";
import { baseTypeName, baseTypes } from "../../ctypes/base-types.js";
import { ComplexType, FloatType, IntType, UndefinedType, type CType } from "../../ctypes/types.js";

/** What follows an enum's tag in the name of the integer that stands in for it. */
export const ENUM_SUFFIX = "$enum";
/** The name of an anonymous member with no offset, such as a virtual base. Cinquecento wants one or the other. */
export const UNPLACED = "$unplaced";

const UNSIGNED_CHAR = "char$unsigned";
const UNSUPPORTED = "$unsupported";
const COMPLEX_SUFFIX = "$complex";
const INTEGERS_BY_SIZE: Record<number, string | undefined> = { 1: "char", 2: "short", 4: "int", 8: "long long" };
const FLOATS_BY_FORMAT: Record<string, string | undefined> = { binary32: "float", binary64: "double" };
/** What gcc calls each format, and the sizes that it comes in. */
const FLOAT_FORMATS = new Map<string, { name: string; sizes: number[] }>([
  ["binary16", { name: "_Float16", sizes: [2] }],
  ["bfloat16", { name: "__bf16", sizes: [2] }],
  ["binary32", { name: "_Float32", sizes: [4] }],
  ["binary64", { name: "_Float64", sizes: [8] }],
  ["binary128", { name: "_Float128", sizes: [16] }],
  ["x87", { name: "__float80", sizes: [10, 12, 16] }],
  ["double-double", { name: "__ibm128", sizes: [16] }],
]);
/** The sizes that C's types have in Cinquecento's roots. */
const ROOT_SIZES: Record<string, number[] | undefined> = {
  _Bool: [1],
  char: [1],
  short: [2],
  int: [4],
  long: [4, 8],
  "long long": [8],
  __int128: [16],
  float: [4],
  double: [8],
};

const restoredTypes = new WeakSet<CType>();

/** A type that is one number, or a complex pair of them. */
export type BaseType = IntType | FloatType | ComplexType;

/** Spells base types in Cinquecento's terms, and gathers the stand-ins that this needs. */
export class StandIns {
  /** The typedef of each stand-in that has been used, by its name. */
  readonly definitions = new Map<string, string>();
  readonly #abi: Abi | null;

  /** With no `abi`, C's types are taken to have the sizes that they have in the roots. */
  constructor(abi: Abi | null) {
    this.#abi = abi;
  }

  /** Whether `type` has a name of its own to define, as Rust's `u8` does. */
  needsTypedef(type: BaseType): boolean {
    return !restoredTypes.has(type) && !this.#isCsOwn(type);
  }

  /** Whether `type` is the type that C means by its name, which Go's `int` and Rust's `char` are not. */
  #isCsOwn(type: BaseType): boolean {
    if (type.kind === "complex") return type.name === `${type.part.name} _Complex` && this.#isCsOwn(type.part);
    const name = baseTypeName(type.name.split(" "));
    if (name === null || name === "long double") return name !== null && type.kind === "float";
    const sizes = this.#abi
      ? [baseTypes(this.#abi).get(name)?.knownSize]
      : ROOT_SIZES[name.replace(/^(un)?signed /, "")];
    return sizes?.includes(type.knownSize!) ?? false;
  }

  /** The base type or stand-in that is stored as `type` is. */
  nameOf(type: BaseType): string {
    if (type.kind === "int") return this.#integer(type);
    if (type.kind === "float") return this.#float(type);
    const part = this.nameOf(type.part);
    if (part.startsWith(UNSUPPORTED)) return this.unsupported(type.knownSize);
    return this.#define(`${part.replaceAll(" ", "_")}${COMPLEX_SUFFIX}`, part, 2);
  }

  /** The name for a type whose values a names file cannot describe. It is left undefined if it has no size. */
  unsupported(size: number | null): string {
    return size === null ? UNSUPPORTED : this.#define(`${UNSUPPORTED}${size}`, "unsigned char", size);
  }

  /** The plain integer type, or stand-in for one, of that size and sign. */
  integerOfSize(size: number, signed: boolean): string {
    const sign = signed ? "signed" : "unsigned";
    const word = size === 4 && this.#abi?.intSize ? "long" : INTEGERS_BY_SIZE[size];
    return word
      ? baseTypeName([sign, ...word.split(" ")])!
      : this.#define(`int${size * 8}$${sign}`, "unsigned char", size);
  }

  #integer(type: IntType): string {
    const { name, size, signed, encoding } = type;
    if (encoding === "boolean" && size === 1) return "_Bool";
    if (!this.#isCsOwn(type) || !INTEGERS_BY_SIZE[size]) return this.integerOfSize(size, signed);
    // Cinquecento's plain char is signed.
    return name === "char" && !signed ? this.#define(UNSIGNED_CHAR, "unsigned char") : baseTypeName(name.split(" "))!;
  }

  #float(type: FloatType): string {
    const { name, format, knownSize: size } = type;
    if (size === null) return this.#isCsOwn(type) ? name : UNSUPPORTED;
    if (format === null || format === "fixed-point") return this.unsupported(size);
    const isLong = name === "long double";
    const plain = FLOATS_BY_FORMAT[format];
    if (plain && !isLong) return this.#isCsOwn(type) ? name : plain;
    const standIn = `${isLong ? "long_double" : "float"}${size * 8}$${format.replace("-", "_")}`;
    return plain ? this.#define(standIn, plain) : this.#define(standIn, "unsigned char", size);
  }

  #define(name: string, element: string, length?: number): string {
    this.definitions.set(name, `typedef ${element} ${name}${length === undefined ? "" : `[${length}]`}`);
    return name;
  }
}

function complexStoodFor(partName: string, abi: Abi): ComplexType | null {
  const part = decodeStandIn(partName, abi) ?? baseTypes(abi).get(partName.replaceAll("_", " "));
  if (part?.kind !== "float" && part?.kind !== "int") return null;
  return new ComplexType(`${part.name} _Complex`, part.knownSize && 2 * part.knownSize, part);
}

function decodeStandIn(name: string, abi: Abi): CType | null {
  if (name === UNSIGNED_CHAR) return new IntType("char", 1, false, "character");
  const [, partName] = /^(\w+(?:\$\w+)?)\$complex$/.exec(name) ?? [];
  if (partName) return complexStoodFor(partName, abi);
  const [, bytes] = /^\$unsupported(\d{1,15})$/.exec(name) ?? [];
  if (bytes) return new UndefinedType(UNSUPPORTED, Number(bytes));
  const [, family, bits, storage] = /^(int|float|long_double)(\d{1,4})\$(\w+)$/.exec(name) ?? [];
  const size = Number(bits) / 8;
  if (!Number.isInteger(size)) return null;
  if (family === "int") {
    if (storage !== "signed" && storage !== "unsigned") return null;
    const word = size === 16 ? "__int128" : `_BitInt(${bits})`;
    return new IntType(storage === "signed" ? word : `unsigned ${word}`, size, storage === "signed");
  }
  const format = storage.replace("_", "-") as FloatFormat;
  const known = FLOAT_FORMATS.get(format);
  if (!known?.sizes.includes(size)) return null;
  return new FloatType(family === "float" ? known.name : "long double", size, format);
}

/** The type that the stand-in called `name` stands for, or null if no stand-in has that name. */
export function typeStoodFor(name: string, abi: Abi): CType | null {
  const type = decodeStandIn(name, abi);
  if (type) restoredTypes.add(type);
  return type;
}
