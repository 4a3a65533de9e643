// The root namespaces, such as `clp64le`, which hold only the base types of one ABI.
import type { Abi } from "./abi.js";
import { baseTypes, intType, pointerSizedInt } from "./base-types.js";
import { DeclaredNamespace } from "./declared-namespace.js";
import type { Namespace } from "./namespace.js";
import { TypedefType } from "./types.js";

/** A namespace with only C's base types and the `int8` to `uint64` and `uintptr` typedefs, at the sizes of `abi`. */
export function rootNamespace(abi: Abi): Namespace {
  const types = new Map(baseTypes(abi));
  const define = (name: string, target: string): unknown =>
    types.set(name, new TypedefType(name, intType(abi, target)));
  const int32 = abi.longSize === 4 && abi.pointerSize === 4 ? "long" : "int";
  const byBits = { 8: "char", 16: "short", 32: int32, 64: abi.longSize === 8 ? "long" : "long long" };
  for (const [bits, name] of Object.entries(byBits)) {
    define(`int${bits}`, name === "char" ? "signed char" : name);
    define(`uint${bits}`, `unsigned ${name}`);
  }
  define("uintptr", pointerSizedInt(abi, false).name);
  return new DeclaredNamespace(abi, null, { types, symbols: new Map() });
}

function root(pointerSize: number, longSize: number, littleEndian: boolean, maxAlignment = 16): Namespace {
  return rootNamespace({ littleEndian, pointerSize, longSize, charSigned: true, maxAlignment, longDouble: null });
}

/** 32-bit pointers and `long`, little-endian. Plain declarations are laid out as on i386. */
export const c32le: Namespace = root(4, 4, true, 4);
/** 32-bit pointers and `long`, big-endian. */
export const c32be: Namespace = root(4, 4, false);
/** 32-bit pointers and 64-bit `long`, little-endian. */
export const c64le: Namespace = root(4, 8, true);
/** 32-bit pointers and 64-bit `long`, big-endian. */
export const c64be: Namespace = root(4, 8, false);
/** 64-bit pointers and `long`, little-endian, as on x86-64 Linux. */
export const clp64le: Namespace = root(8, 8, true);
/** 64-bit pointers and `long`, big-endian. */
export const clp64be: Namespace = root(8, 8, false);
/** 64-bit pointers and 32-bit `long`, little-endian, as on 64-bit Windows. */
export const cllp64le: Namespace = root(8, 4, true);
/** 64-bit pointers and 32-bit `long`, big-endian. */
export const cllp64be: Namespace = root(8, 4, false);
