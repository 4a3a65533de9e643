import type { Abi, FloatFormat } from "../ctypes/abi.js";
import { baseTypeName } from "../ctypes/base-types.js";
import { ComplexType, FloatType, IntType, type CType } from "../ctypes/types.js";
import { SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { AT, ATE } from "./constants.js";
import type { Entry } from "./entry.js";

const LARGEST = 1024;

function floatFormat(name: string, size: number, abi: Abi): FloatFormat | null {
  if (size === 2) return name.includes("bf") ? "bfloat16" : "binary16";
  if (size === 4 || size === 8) return size === 4 ? "binary32" : "binary64";
  if (size === 16 && /(float|ieee|^f)128/i.test(name)) return "binary128";
  return size === abi.longDouble?.size ? abi.longDouble.format : null;
}

/** The type that a `base_type` entry describes, under C's usual spelling: gcc's `long unsigned int` is `unsigned long`. */
export function readBaseType(entry: Entry, abi: Abi): CType {
  const written = entry.name ?? "?";
  const name = baseTypeName(written.split(" ")) ?? written;
  const size = entry.number(AT.byte_size) ?? Math.ceil((entry.number(AT.bit_size) ?? 0) / 8);
  if (!(size >= 0 && size <= LARGEST))
    throw new SeicentoError(`The debug info gives ${visible(name)} an impossible size`);
  const encoding = entry.number(AT.encoding);
  switch (encoding) {
    case ATE.float:
      return new FloatType(name, size, floatFormat(name, size, abi));
    case ATE.complex_float:
    case ATE.GNU_complex_integer: {
      // clang calls every complex type just "complex".
      const half = Math.floor(size / 2);
      const partName =
        /^complex (.+)/.exec(name)?.[1] ??
        (encoding !== ATE.complex_float ? "int" : half === 4 ? "float" : half === 8 ? "double" : "long double");
      const part =
        encoding === ATE.complex_float
          ? new FloatType(partName, half, floatFormat(partName, half, abi))
          : new IntType(partName, half, true);
      return new ComplexType(/^complex\d/.test(name) ? name : `${partName} _Complex`, size, part);
    }
    case ATE.boolean:
      return new IntType(name, size, false, "boolean");
    case ATE.signed_char:
    case ATE.unsigned_char:
    case ATE.UTF:
      return new IntType(name, size, encoding === ATE.signed_char, "character");
    case ATE.signed:
    case ATE.unsigned:
    case ATE.address:
      return new IntType(name, size, encoding === ATE.signed, name === "wchar_t" ? "character" : "integer");
    default:
      return new FloatType(name, size, null);
  }
}
