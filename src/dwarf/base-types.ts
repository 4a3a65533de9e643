import type { Abi, FloatFormat } from "../ctypes/abi.js";
import { baseTypeName, intType } from "../ctypes/base-types.js";
import type { ScalarStorage } from "../ctypes/storage.js";
import { ComplexType, FloatType, IntType, type CType } from "../ctypes/types.js";
import { SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { AT, ATE } from "./constants.js";
import type { Entry } from "./entry.js";
import { encodingRefusal, refusedType } from "./vocabulary.js";

const LARGEST = 1024;
const LARGEST_SCALE = 1000n;
const X87_SIZES = [10, 12, 16];
const INTEGERS = ["int", "char", "short", "long", "long long", "__int128"];
/** `DW_END_*`. */
const END = { default: 0, big: 1, little: 2 } as const;

/** Nothing in DWARF says which format `long double` has, but gcc notes the flags that choose one. */
function longDoubleFormat(entry: Entry, size: number, abi: Abi): FloatFormat | null {
  const flags = entry.unit.producer.match(/-mabi=(ieee|ibm)longdouble|-mlong-double-(80|128)/g)?.at(-1);
  const usual = abi.longDouble;
  if (size === 16 && flags === "-mabi=ieeelongdouble") return "binary128";
  if (size === 16 && flags === "-mabi=ibmlongdouble") return "double-double";
  if (size === 16 && flags === "-mlong-double-128" && usual?.format === "x87") return "binary128";
  if (usual?.format === "x87" && X87_SIZES.includes(size)) return "x87";
  return size === usual?.size ? usual.format : null;
}

function floatFormat(entry: Entry, name: string, size: number, abi: Abi): FloatFormat | null {
  if (size === 2) return name.includes("bf") ? "bfloat16" : "binary16";
  if (size === 4 || size === 8) return size === 4 ? "binary32" : "binary64";
  if (size === 16 && /(float|ieee|^f)128/i.test(name)) return "binary128";
  if (size === 16 && name.includes("ibm128")) return "double-double";
  const format = longDoubleFormat(entry, size, abi);
  // Fortran's kind 10 is the x87's format, and its kind 16 is not, though both take 16 bytes.
  return format === "x87" && size === 16 && entry.unit.dialect === "fortran" && !name.includes("10")
    ? "binary128"
    : format;
}

function floatType(entry: Entry, name: string, size: number, abi: Abi): FloatType {
  const type = new FloatType(name, size, floatFormat(entry, name, size, abi));
  // gcc marks each file with its format, but clang did not always. Only little-endian systems have both.
  const isInDoubt = type.format === "double-double" && abi.littleEndian && !entry.unit.producer.startsWith("GNU");
  return isInDoubt && !name.includes("ibm128") ? Object.assign(type, { storage: { mayBeBinary128: true } }) : type;
}

/** The byte order that `DW_AT_endianity` gives, if it is not the machine's; a string says why it is refused. */
export function byteOrderOf(entry: Entry, abi: Abi): Pick<ScalarStorage, "littleEndian"> | string | null {
  const stated = entry.number(AT.endianity) ?? END.default;
  if (stated !== END.default && stated !== END.big && stated !== END.little)
    return `DW_AT_endianity ${stated} is not supported`;
  const littleEndian = stated === END.little;
  return stated === END.default || littleEndian === abi.littleEndian ? null : { littleEndian };
}

/** What a fixed-point number's integer is multiplied by; null if that is not given in a way that we know. */
function scaleOf(entry: Entry): ScalarStorage["scale"] | null {
  const small = entry.reference(AT.small);
  if (small) {
    const numerator = small.constant(AT.GNU_numerator) ?? small.constant(AT.const_value);
    const denominator = small.has(AT.GNU_numerator) ? small.constant(AT.GNU_denominator) : 1n;
    return numerator && denominator ? { numerator, denominator } : null;
  }
  const [attribute, radix] = entry.has(AT.binary_scale) ? [AT.binary_scale, 2n] : [AT.decimal_scale, 10n];
  const power = entry.constant(attribute);
  if (power === null || power > LARGEST_SCALE || power < -LARGEST_SCALE) return null;
  return power < 0n ? { numerator: 1n, denominator: radix ** -power } : { numerator: radix ** power, denominator: 1n };
}

/** The bits that hold the number, if there are others. `data_bit_offset` counts in the order of the bytes. */
function bitsOf(entry: Entry, size: number, littleEndian: boolean): ScalarStorage["bits"] {
  const bitSize = entry.number(AT.bit_size);
  if (!bitSize || bitSize < 0 || bitSize >= size * 8) return undefined;
  const spare = size * 8 - bitSize;
  const [fromStart, fromTop] = [entry.number(AT.data_bit_offset), entry.number(AT.bit_offset)];
  const offset =
    fromTop !== null ? spare - fromTop : fromStart === null ? 0 : littleEndian ? fromStart : spare - fromStart;
  if (offset < 0 || offset > spare) throw new SeicentoError("The debug info puts a number's bits outside it");
  return { offset, size: bitSize };
}

/** gcc names only `complex int`, and clang names none. The others may be signed or not, as DWARF has one encoding for both. */
function complexInteger(name: string, size: number, abi: Abi, storage?: ScalarStorage): CType {
  const half = Math.floor(size / 2);
  const stated = name.startsWith("complex ") ? baseTypeName(name.split(" ").slice(1)) : null;
  const ofSize = INTEGERS.find((each) => intType(abi, each).size === half) ?? "int";
  const partName = stated ?? ofSize;
  const part = new IntType(
    partName,
    half,
    !(partName.startsWith("unsigned") || (stated === "char" && !abi.charSigned)),
  );
  if (!stated) storage = { ...storage, mayBeUnsigned: true };
  return new ComplexType(`${partName} _Complex`, size, storage ? Object.assign(part, { storage }) : part);
}

function complexType(entry: Entry, name: string, size: number, abi: Abi, storage?: ScalarStorage): CType {
  const half = Math.floor(size / 2);
  const isFortran = entry.unit.dialect === "fortran";
  // clang calls every complex type just "complex".
  const partName = isFortran
    ? name.replace(/complex/i, "real")
    : (/^complex (.+)/.exec(name)?.[1] ?? (half === 4 ? "float" : half === 8 ? "double" : "long double"));
  const part = floatType(entry, partName, half, abi);
  const spelling = isFortran || /^complex\d/.test(name) ? name : `${partName} _Complex`;
  return new ComplexType(spelling, size, storage ? Object.assign(part, { storage }) : part);
}

/** The type that a `base_type` entry describes, under C's usual spelling: gcc's `long unsigned int` is `unsigned long`. */
export function readBaseType(entry: Entry, abi: Abi): CType {
  const written = entry.name ?? "?";
  const name = baseTypeName(written.split(" ")) ?? written;
  const size = entry.number(AT.byte_size) ?? Math.ceil((entry.number(AT.bit_size) ?? 0) / 8);
  if (!(size >= 0 && size <= LARGEST))
    throw new SeicentoError(`The debug info gives ${visible(name)} an impossible size`);
  const order = byteOrderOf(entry, abi);
  if (typeof order === "string") return refusedType(name, size, order);
  const bits = bitsOf(entry, size, order?.littleEndian ?? abi.littleEndian);
  const storage = order || bits ? { ...order, ...(bits && { bits }) } : undefined;
  const stored = (type: IntType | FloatType): CType => (storage ? Object.assign(type, { storage }) : type);
  // Only its bytes can be shown.
  const unknown = (refusal: string): CType => Object.assign(new FloatType(name, size, null), { refusal });
  const encoding = entry.number(AT.encoding);
  const isFixed = encoding === ATE.signed_fixed || encoding === ATE.unsigned_fixed;
  const scaling = [AT.binary_scale, AT.decimal_scale, AT.small].some((attribute) => entry.has(attribute));
  if (isFixed || (scaling && (encoding === ATE.signed || encoding === ATE.unsigned))) {
    const scale = scaleOf(entry);
    if (!scale) return unknown("its DW_AT_binary_scale, DW_AT_decimal_scale or DW_AT_small is missing or too large");
    const signed = encoding === ATE.signed_fixed || encoding === ATE.signed;
    return Object.assign(new FloatType(name, size, "fixed-point"), { storage: { ...storage, scale, signed } });
  }
  if (scaling) return unknown(`${encodingRefusal(encoding)} with a scale`);
  switch (encoding) {
    case ATE.float:
      if (bits && (bits.offset > 0 || bits.size !== 80)) return unknown("DW_AT_bit_size on a float is not supported");
      return stored(floatType(entry, name, size, abi));
    case ATE.complex_float:
      return complexType(entry, name, size, abi, order ?? undefined);
    case ATE.GNU_complex_integer:
      return complexInteger(name, size, abi, order ?? undefined);
    case ATE.boolean:
      return stored(new IntType(name, size, false, "boolean"));
    case ATE.signed_char:
    case ATE.unsigned_char:
    case ATE.UTF:
    case ATE.UCS:
    case ATE.ASCII:
      return stored(new IntType(name, size, encoding === ATE.signed_char, "character"));
    case ATE.signed:
    case ATE.unsigned:
    case ATE.address:
      return stored(new IntType(name, size, encoding === ATE.signed, name === "wchar_t" ? "character" : "integer"));
    default:
      return unknown(encodingRefusal(encoding));
  }
}
