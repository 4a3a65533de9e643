import { decodeUnsigned, encodeInteger, dataViewOf } from "../bytes/integers.js";
import type { FloatFormat } from "../ctypes/abi.js";
import { SeicentoError } from "../support/errors.js";

/** Formats that `DataView` cannot read: bits of exponent and significand, and whether the leading 1 is stored. */
const LAYOUTS = {
  binary16: { exponentBits: 5, significandBits: 10, storesLeadingBit: false },
  bfloat16: { exponentBits: 8, significandBits: 7, storesLeadingBit: false },
  binary128: { exponentBits: 15, significandBits: 112, storesLeadingBit: false },
  x87: { exponentBits: 15, significandBits: 64, storesLeadingBit: true },
};

function layoutOf(format: keyof typeof LAYOUTS | "fixed-point"): (typeof LAYOUTS)[keyof typeof LAYOUTS] {
  if (format === "fixed-point") throw new SeicentoError("A fixed-point number cannot be read without its scale");
  return LAYOUTS[format];
}

/** `value` times 2 to the `power`, in two steps so that the factor alone does not overflow. */
function scale(value: number, power: number): number {
  const half = Math.trunc(power / 2);
  return value === 0 ? 0 : value * 2 ** half * 2 ** (power - half);
}

/** The nearest `number` to the float that `bytes` hold. */
export function decodeFloat(bytes: Uint8Array, format: FloatFormat, littleEndian: boolean): number {
  const view = dataViewOf(bytes);
  if (format === "binary32") return view.getFloat32(0, littleEndian);
  if (format === "binary64") return view.getFloat64(0, littleEndian);
  if (format === "double-double") return view.getFloat64(0, littleEndian) + view.getFloat64(8, littleEndian);
  const { exponentBits, significandBits, storesLeadingBit } = layoutOf(format);
  const bits = decodeUnsigned(bytes, littleEndian);
  const sign = (bits >> BigInt(exponentBits + significandBits)) & 1n ? -1 : 1;
  const exponent = Number(BigInt.asUintN(exponentBits, bits >> BigInt(significandBits)));
  const fractionBits = significandBits - Number(storesLeadingBit);
  const fraction = BigInt.asUintN(fractionBits, bits);
  if (exponent === 2 ** exponentBits - 1) return fraction ? NaN : sign * Infinity;
  const significand = exponent ? fraction | (1n << BigInt(fractionBits)) : fraction;
  const bias = 2 ** (exponentBits - 1) - 1;
  return sign * scale(Number(significand) / 2 ** fractionBits, Math.max(exponent, 1) - bias);
}

/** `value` as a float of `size` bytes. */
export function encodeFloat(value: number, format: FloatFormat, size: number, littleEndian: boolean): Uint8Array {
  if (format === "binary32" || format === "binary64" || format === "double-double") {
    const bytes = new Uint8Array(size);
    dataViewOf(bytes)[format === "binary32" ? "setFloat32" : "setFloat64"](0, value, littleEndian);
    return bytes;
  }
  const { exponentBits, significandBits, storesLeadingBit } = layoutOf(format);
  const fractionBits = significandBits - Number(storesLeadingBit);
  const bias = 2 ** (exponentBits - 1) - 1;
  const magnitude = Math.abs(value);
  const infinity = BigInt(2 * bias + 1) << BigInt(fractionBits);
  let bits = Number.isNaN(value) ? infinity | (1n << BigInt(fractionBits - 1)) : magnitude ? infinity : 0n;
  if (magnitude && Number.isFinite(magnitude)) {
    const estimate = Math.floor(Math.log2(magnitude));
    const power = Math.max(2 ** estimate > magnitude ? estimate - 1 : estimate, 1 - bias);
    // The significand's leading 1 carries into the exponent, which also handles rounding up and subnormals.
    const significand = BigInt(Math.round(scale(magnitude, fractionBits - power)));
    const finite = (BigInt(power + bias - 1) << BigInt(fractionBits)) + significand;
    bits = finite < infinity ? finite : infinity;
  }
  const exponent = bits >> BigInt(fractionBits);
  const leading = storesLeadingBit && exponent ? 1n << BigInt(fractionBits) : 0n;
  const sign = value < 0 || Object.is(value, -0) ? 1n << BigInt(exponentBits) : 0n;
  const packed = ((sign | exponent) << BigInt(significandBits)) | leading | BigInt.asUintN(fractionBits, bits);
  return encodeInteger(packed, size, littleEndian);
}

/**
 * Which of little-endian PowerPC's two formats 16 bytes are in. The second half of a double-double is too small to
 * change the first, so bytes for which that fails are IEEE's. Throws for the rare bytes that suit both.
 */
export function powerFormatOf(bytes: Uint8Array): FloatFormat {
  const [first, second] = [0, 8].map((offset) => Math.abs(dataViewOf(bytes).getFloat64(offset, true)));
  if (second === 0) return "double-double";
  if (!(second <= first * 2 ** -52)) return "binary128";
  // Read as a double, the top half of an IEEE number of any usual size is close to 1.
  if (second < 2 ** -8 || second > 2 ** 8 || first < second * 2 ** 110) return "double-double";
  throw new SeicentoError(
    "This long double could be IBM's or IEEE's (-mabi=ieeelongdouble), and the file does not say",
  );
}
