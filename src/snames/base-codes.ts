import type { Abi } from "../ctypes/abi.js";
import { baseTypeName, baseTypes } from "../ctypes/base-types.js";
import type { CType } from "../ctypes/types.js";

const INTEGERS = ["char", "short", "int", "long", "long long"];
const FLOATS = ["float", "double", "long double"];

/** The protocol's base types, by code. */
export const BASE_NAMES: readonly string[] = [
  "",
  "_Bool",
  ...INTEGERS,
  ...INTEGERS.map((name) => `unsigned ${name}`),
  ...FLOATS,
  ...FLOATS.map((name) => `${name} _Complex`),
  "pointer",
  "void",
];

/** The code that stands for a pointer's representation. */
export const POINTER_CODE: number = BASE_NAMES.indexOf("pointer");

const INTEGER_SIZES = [1, 2, 4, 8];
const FLOAT_SIZES = [4, 8, 12, 16];
const COMPLEX_SIZES = [8, 16, 24];
const FIRST_FLOAT_REP = 17;
const FIRST_COMPLEX_REP = 21;

/** The type that a code stands for. `char` is always the signed one, as there is no other code for that. */
export function baseTypeOf(code: number, abi: Abi): CType | undefined {
  return baseTypes(abi).get(BASE_NAMES[code] === "char" ? "signed char" : BASE_NAMES[code]);
}

/** The representation code of a scalar; 0 if there is none. */
export function repOf(type: CType, { littleEndian }: Abi): number {
  const among = (sizes: number[], first: number): number =>
    sizes.includes(type.knownSize!) ? first + sizes.indexOf(type.size) : 0;
  if (type.kind === "float") return among(FLOAT_SIZES, FIRST_FLOAT_REP);
  if (type.kind === "complex") return among(COMPLEX_SIZES, FIRST_COMPLEX_REP);
  if (type.kind !== "int") return 0;
  return among(INTEGER_SIZES, 1 + (type.signed ? 4 : 0) + (littleEndian || type.name === "_Bool" ? 0 : 8));
}

/** What an integer's representation code says; null if it is no integer's. */
export function integerRep(rep: number): { size: number; signed: boolean; littleEndian: boolean } | null {
  if (rep < 1 || rep >= FIRST_FLOAT_REP) return null;
  return { size: INTEGER_SIZES[(rep - 1) % 4], signed: (rep - 1) % 8 >= 4, littleEndian: rep <= 8 };
}

/** The size of a floating-point representation; undefined if `rep` is none. */
export function floatSize(rep: number): number | undefined {
  return FLOAT_SIZES[rep - FIRST_FLOAT_REP];
}

function encodingOf(type: CType): string {
  if (type.kind === "complex") return `complex ${encodingOf(type.part)}`;
  if (type.kind === "int") return `${type.size} ${type.signed} ${type.encoding === "boolean" && type.size === 1}`;
  return `${type.knownSize} ${type.kind === "float" ? type.format : type.kind}`;
}

/** The code of the base type that is stored as `type` is, by preference the one of its name; null if none is. */
export function baseCodeOf(type: CType, abi: Abi): number | null {
  const named = BASE_NAMES.indexOf(baseTypeName(type.name.split(" ")) ?? "");
  const isAlike = (code: number): boolean => {
    const base = baseTypeOf(code, abi);
    return base !== undefined && encodingOf(base) === encodingOf(type);
  };
  return isAlike(named) ? named : ([...BASE_NAMES.keys()].find(isAlike) ?? null);
}
