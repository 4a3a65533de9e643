// The types that declarations may use without defining them: the compiler's own, and those of the standard headers.
import type { Abi, FloatFormat } from "../../ctypes/abi.js";
import { baseTypes, intType, standardTypedef, VOID } from "../../ctypes/base-types.js";
import { layOut } from "../../ctypes/layout.js";
import { pointerTo } from "../../ctypes/storage.js";
import { ArrayType, ComplexType, FloatType, IntType, StructType, TypedefType, type CType } from "../../ctypes/types.js";
import { cached } from "../../support/lazy.js";
import { machineOf, machineOfRoot, type Machine } from "./machine.js";

const FLOATS = new Map<string, [size: number, format: FloatFormat | null]>([
  ["__fp16", [2, "binary16"]],
  ["__bf16", [2, "bfloat16"]],
  ["_Float32", [4, "binary32"]],
  ["_Float64", [8, "binary64"]],
  ["_Float32x", [8, "binary64"]],
  ["_Float128", [16, "binary128"]],
  ["__float128", [16, "binary128"]],
  ["__ieee128", [16, "binary128"]],
  ["__ibm128", [16, "double-double"]],
  ["_Decimal32", [4, null]],
  ["_Decimal64", [8, null]],
  ["_Decimal128", [16, null]],
]);

const INTEGERS = new Map([
  ["__int128_t", "__int128"],
  ["__uint128_t", "unsigned __int128"],
  ["char8_t", "unsigned char"],
  ["char16_t", "unsigned short"],
]);

function floatType(abi: Abi, name: string): FloatType | null {
  const { longDouble } = machineOf(abi);
  const isLong = name === "long double" || name === "_Float64x" || name === "__float80";
  if (isLong && (name === "long double" || longDouble?.format === "x87" || longDouble?.format === "binary128"))
    return longDouble && new FloatType(name, longDouble.size, longDouble.format);
  const [size, format] = FLOATS.get(name) ?? [];
  if (!size) return null;
  const type = new FloatType(name, size, format!);
  // i386 holds only its older types to an alignment of 4.
  return abi.maxAlignment === 4 && format !== "binary64" ? Object.assign(type, { statedAlignment: size }) : type;
}

function vaList(abi: Abi, style: Machine["vaList"]): CType | null {
  const struct = (tag: string, members: Record<string, string>): CType => {
    const unplaced = Object.entries(members).map(([name, type]) => ({
      field: { name, type: type === "*" ? pointerTo(VOID, abi) : intType(abi, `unsigned ${type}`) },
    }));
    return new StructType("struct", tag, layOut("struct", unplaced, abi));
  };
  if (style === null) return null;
  if (style === "pointer") return pointerTo(intType(abi, "char"), abi);
  if (style === "arm") return struct("__va_list", { __ap: "*" });
  const counts: Record<string, string> =
    style === "x86-64" ? { gp_offset: "int", fp_offset: "int" } : { gpr: "char", fpr: "char", reserved: "short" };
  return new ArrayType(struct("__va_list_tag", { ...counts, overflow_arg_area: "*", reg_save_area: "*" }), 1);
}

/** The name of the type that the C library makes `name` a synonym of. */
function synonymOf(abi: Abi, name: string): string | undefined {
  const [, unsigned, bits] = /^(u?)int_fast(8|16|32|64)_t$/.exec(name) ?? [];
  if (bits === "8" || bits === "64") return `${unsigned}int${bits}_t`;
  if (bits) return abi.longSize === abi.pointerSize && !abi.intSize ? `${unsigned}intptr_t` : undefined;
  if (name === "wchar_t" && machineOfRoot(abi)) return abi.longSize < abi.pointerSize ? "uint16_t" : "int32_t";
  return name === "char32_t" ? "uint32_t" : undefined;
}

function renamed(abi: Abi, name: string): CType | null {
  if (name === "__builtin_va_list") return vaList(abi, machineOf(abi).vaList);
  if (name === "__builtin_sysv_va_list") return vaList(abi, "x86-64");
  if (name === "__builtin_ms_va_list") return vaList(abi, "pointer");
  if (INTEGERS.has(name)) return intType(abi, INTEGERS.get(name)!);
  const synonym = synonymOf(abi, name);
  return synonym ? standardTypedef(abi, synonym)!.target : null;
}

function makeType(abi: Abi, name: string): CType | null {
  const partName = /^(.*) _Complex$/.exec(name)?.[1];
  if (partName) {
    const part = floatType(abi, partName) ?? baseTypes(abi).get(partName);
    return part?.knownSize ? new ComplexType(name, 2 * part.size, part as FloatType) : null;
  }
  if (name === "signed char") return new IntType(name, 1, true, "character");
  const target = renamed(abi, name);
  return target ? new TypedefType(name, target) : (standardTypedef(abi, name) ?? floatType(abi, name));
}

const madeFor = new WeakMap<Abi, Map<string, CType>>();

/** The predefined type called `name`. This includes `long double` and the complex types, which roots leave unsized. */
export function predefinedType(abi: Abi, name: string): CType | null {
  const made = cached(madeFor, abi, () => new Map());
  const type = made.get(name) ?? makeType(abi, name);
  if (type) made.set(name, type);
  return type;
}
