// The `hex` that users get. The library's own checks nothing, since the errors are built on it.
import { toNumber, wrongArgument } from "./arguments.js";
import { hex as uncheckedHex, type Integer } from "./numbers.js";

const MOST_DIGITS = 2 ** 28;

/** Formats an integer as `0x…`, padded with zeros to `digits`. */
export function hex(value: Integer, digits = 0): string {
  if (typeof value !== "number" && typeof value !== "bigint") throw wrongArgument("hex", "an integer", value);
  const width = toNumber("hex", digits);
  if (width > MOST_DIGITS) throw wrongArgument("hex", "a smaller number of digits", digits);
  return uncheckedHex(value, width);
}
