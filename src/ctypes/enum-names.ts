import { hex } from "../support/numbers.js";
import type { EnumConstant } from "./members.js";
import type { EnumType } from "./types.js";

function isSingleBit(value: bigint): boolean {
  return value > 0n && (value & (value - 1n)) === 0n;
}

/** Whether the constants are bits to be combined: most are single bits, and they are not simply counting. */
function areFlags(constants: readonly EnumConstant[]): boolean {
  const values = [...new Set(constants.map((constant) => constant.value))].filter((value) => value !== 0n);
  const masks = values.filter((value) => !isSingleBit(value));
  const counting = values.length > 2 && values.every((value) => value <= values.length);
  return values.length > 0 && !counting && masks.every((value) => value > 0n) && masks.length * 4 <= values.length;
}

/** The name of an enum's value, or `A | B` for flags; null if it has none. */
export function enumName(type: EnumType, value: bigint): string | null {
  const exact = type.constants.find((constant) => constant.value === value);
  if (exact || value <= 0n || !areFlags(type.constants)) return exact?.name ?? null;
  const names: string[] = [];
  let rest = value;
  for (const constant of type.constants) {
    if (!isSingleBit(constant.value) || !(rest & constant.value)) continue;
    names.push(constant.name);
    rest &= ~constant.value;
  }
  return names.length ? [...names, ...(rest ? [hex(rest)] : [])].join(" | ") : null;
}
