import { inspect } from "node:util";
import { stringAt } from "../../bytes/cursor.js";
import { concatBytes, decodeUnsigned, encodeInteger, dataViewOf } from "../../bytes/integers.js";
import { SeicentoError } from "../../support/errors.js";
import { encodeText } from "../../support/text.js";
import type { Catalog } from "./catalog.js";
import { TYPES } from "./constants.js";
import { FIXED_SIZES } from "./framing.js";

/** What an item holds, unless that is another object. */
export type Plain = number | bigint | string | Uint8Array | null;

/** The error for a `value` that an item tagged `tag` cannot hold. */
export function unfit(tag: Catalog, wanted: string, value: unknown): SeicentoError {
  const shown = inspect(value, { depth: 0, maxStringLength: 40, maxArrayLength: 8 });
  return new SeicentoError(`An exacct item tagged ${tag} needs ${wanted}, not ${shown}`);
}

/** The bytes that stand for `value` in an item tagged `tag`. */
export function encodePayload(tag: Catalog, value: unknown): Uint8Array {
  switch (tag.type()) {
    case TYPES.EXT_NONE:
      if (value !== null && value !== undefined) throw unfit(tag, "an EXT_ type in its tag, or else null", value);
      return new Uint8Array(0);
    case TYPES.EXT_STRING:
      if (typeof value !== "string" || value.includes("\0")) throw unfit(tag, "a string with no NUL", value);
      return concatBytes([encodeText(value), Uint8Array.of(0)]);
    case TYPES.EXT_RAW:
      if (!(value instanceof Uint8Array)) throw unfit(tag, "a Uint8Array", value);
      return new Uint8Array(value);
    case TYPES.EXT_DOUBLE: {
      if (typeof value !== "number") throw unfit(tag, "a number", value);
      const bytes = new Uint8Array(8);
      dataViewOf(bytes).setFloat64(0, value);
      return bytes;
    }
  }
  const size = FIXED_SIZES.get(tag.type());
  if (!size) throw new SeicentoError(`An exacct item cannot have the type ${tag.type_str()}; for EXT_GROUP, use Group`);
  const most = 2n ** BigInt(size * 8) - 1n;
  const integer = Number.isSafeInteger(value) ? BigInt(value as number) : value;
  if (typeof integer !== "bigint" || integer < 0n || integer > most)
    throw unfit(tag, `an integer from 0 to ${most}${size === 8 ? " (a bigint, past 2^53)" : ""}`, value);
  return encodeInteger(integer, size, false);
}

/** What `bytes` stand for in an item of `type`. */
export function decodePayload(type: number, bytes: Uint8Array): Plain {
  switch (type) {
    case TYPES.EXT_NONE:
      return null;
    case TYPES.EXT_STRING:
      return stringAt(bytes, 0);
    case TYPES.EXT_RAW:
      return new Uint8Array(bytes);
    case TYPES.EXT_DOUBLE:
      return dataViewOf(bytes).getFloat64(0);
    case TYPES.EXT_UINT64:
      return decodeUnsigned(bytes, false);
    default:
      return bytes.reduce((total, byte) => total * 256 + byte, 0);
  }
}
