import { cached } from "../support/lazy.js";
import type { Abi } from "./abi.js";
import { ComplexType, FloatType, IntType, TypedefType, VoidType, type CType } from "./types.js";

/** The one `void`. */
export const VOID: VoidType = new VoidType();

/** The words that C's own types are spelt with. */
export const BASE_WORDS: ReadonlySet<string> = new Set(
  "void char short int long signed unsigned float double _Bool _Complex __int128".split(" "),
);

const USUAL_ORDER = ["signed", "unsigned", "short", "long", "char", "int", "__int128", "float", "double", "_Complex"];
const VALID =
  /^(void|_Bool|(signed |unsigned )?(char|int|__int128|(short|long|long long)( int)?)|(float|double|long double)( _Complex)?)$/;

/** The usual spelling of a base type whose words come in any order, such as `long unsigned int`; null if it is none. */
export function baseTypeName(words: readonly string[]): string | null {
  const sorted = words.toSorted((a, b) => USUAL_ORDER.indexOf(a) - USUAL_ORDER.indexOf(b)).join(" ");
  const name = /^(un)?signed$/.test(sorted) ? `${sorted} int` : sorted;
  return VALID.test(name) ? name.replace(/(short|long) int$/, "$1").replace(/^signed (?!char)/, "") : null;
}

function makeBaseTypes(abi: Abi): Map<string, CType> {
  const types: CType[] = [VOID, new IntType("_Bool", 1, false, "boolean")];
  types.push(new IntType("char", 1, abi.charSigned, "character"), new IntType("unsigned char", 1, false, "character"));
  if (!abi.charSigned) types.push(new IntType("signed char", 1, true, "character"));
  const sizes = { short: 2, int: abi.intSize ?? 4, long: abi.longSize, "long long": 8, __int128: 16 };
  for (const [name, size] of Object.entries(sizes)) {
    types.push(new IntType(name, size, true), new IntType(`unsigned ${name}`, size, false));
  }
  const double = abi.doubleSize === 4 ? new FloatType("double", 4, "binary32") : new FloatType("double", 8, "binary64");
  const longDouble = new FloatType("long double", abi.longDouble?.size ?? null, abi.longDouble?.format ?? null);
  for (const part of [new FloatType("float", 4, "binary32"), double, longDouble]) {
    types.push(part, new ComplexType(`${part.name} _Complex`, abi.longDouble && 2 * part.size, part));
  }
  const byName = new Map(types.map((type) => [type.name, type]));
  if (abi.charSigned) byName.set("signed char", byName.get("char")!);
  return byName;
}

const typesByAbi = new WeakMap<Abi, Map<string, CType>>();

/** C's own types at the sizes of `abi`, by their usual spelling. */
export function baseTypes(abi: Abi): ReadonlyMap<string, CType> {
  return cached(typesByAbi, abi, () => makeBaseTypes(abi));
}

/** An integer type that every ABI has. */
export function intType(abi: Abi, name: string): IntType {
  return baseTypes(abi).get(name) as IntType;
}

/** The integer type as wide as a pointer: `ptrdiff_t`, or `size_t` when it is not signed. */
export function pointerSizedInt(abi: Abi, signed: boolean): IntType {
  const usual = abi.longSize === abi.pointerSize ? "long" : abi.pointerSize === 8 ? "long long" : "int";
  const name = abi.shortPointers ? "int" : usual;
  return intType(abi, signed ? name : `unsigned ${name}`);
}

/** What `<stdint.h>`, `<stddef.h>` and `<stdbool.h>` would define `name` as, for text that has no preprocessor. */
export function standardTypedef(abi: Abi, name: string): TypedefType | null {
  const [, unsigned, bits] = /^(u?)int(?:_least)?(8|16|32|64)_t$/.exec(name.replace("intmax_t", "int64_t")) ?? [];
  const byBits: Record<string, string> = {
    8: "char",
    16: "short",
    32: abi.intSize ? "long" : "int",
    64: abi.longSize === 8 ? "long" : "long long",
  };
  if (bits)
    return new TypedefType(
      name,
      intType(abi, baseTypeName([unsigned ? "unsigned" : "signed", ...byBits[bits].split(" ")])!),
    );
  if (name === "_Float16") return new TypedefType(name, new FloatType(name, 2, "binary16"));
  if (name === "bool") return new TypedefType(name, intType(abi, "_Bool"));
  const signed = ["ssize_t", "ptrdiff_t", "intptr_t"].includes(name);
  return signed || name === "size_t" || name === "uintptr_t"
    ? new TypedefType(name, pointerSizedInt(abi, signed))
    : null;
}
