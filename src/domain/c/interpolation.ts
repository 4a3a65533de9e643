import { baseTypes, intType, VOID } from "../../ctypes/base-types.js";
import { PointerType } from "../../ctypes/types.js";
import { SeicentoError } from "../../support/errors.js";
import { encodeText } from "../../support/text.js";
import type { Domain } from "../domain.js";
import { asValue, type Value } from "../value.js";
import { firstThatFits, stringValue } from "./literals.js";

const INTEGER_TYPES = ["int", "long long", "unsigned long long", "__int128", "unsigned __int128"];

/** The C value of something interpolated into a template. A string is a string literal, never code. */
export function interpolated(subject: unknown, domain: Domain): Value {
  const { literals } = domain;
  if (typeof subject === "bigint" || Number.isSafeInteger(subject))
    return firstThatFits(literals, BigInt(subject as number), INTEGER_TYPES);
  if (typeof subject === "number") return literals.scalar(baseTypes(literals.abi).get("double")!, subject);
  if (typeof subject === "boolean") return literals.scalar(intType(literals.abi, "_Bool"), Number(subject));
  if (typeof subject === "string") return stringValue(domain, encodeText(subject));
  if (subject === null) return domain.scalar(new PointerType(VOID, domain.abi.pointerSize), 0n);
  const value = asValue(subject);
  if (value) return value;
  throw new SeicentoError(
    `A JavaScript ${typeof subject} has no C value; interpolate a Value, a view, a number or a string`,
  );
}
