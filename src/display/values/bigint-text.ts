import { hex } from "../../support/numbers.js";

/** A bigint as JavaScript writes it and then in hex, since it is most often an address. One digit reads the same in both. */
export function bigintText(value: bigint): string {
  return value > -10n && value < 10n ? `${value}n` : `${value}n (${hex(value)})`;
}
