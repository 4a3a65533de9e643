// What `field`, `index`, `deref` and `read` do with any value at all. The methods themselves only try a shortcut, which
// keeps them short enough for V8 to inline into a loop.
import { integerOf, isReference } from "../ctypes/classify.js";
import { shortName } from "../ctypes/short-names.js";
import { toBigInt } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { unusualElement } from "./layouts.js";
import { memberPath } from "./member-lookup.js";
import { elementOf, heldBy, ownerOfMember } from "./printers/access.js";
import { isHolder } from "./printers/printer.js";
import { readingOf } from "./printers/registry.js";
import { checkScalar, checkSupported, decodeScalar } from "./scalars.js";
import { sliceOf } from "./slices.js";
import type { Value } from "./value.js";

function referentOf(value: Value): Value {
  return isReference(value.type) ? value.deref() : value;
}

/** The error for a value whose type does not allow `what`. */
export function cannot({ type }: Value, what: string): SeicentoError {
  checkSupported(type);
  return new SeicentoError(`A value of type ${visible(shortName(type.name))} cannot ${what}`);
}

/** See `Value.field`. */
export function anyField(value: Value, name: string): Value {
  const holder = referentOf(value);
  const object = ownerOfMember(holder.type.resolved.kind === "pointer" ? holder.deref() : holder, name);
  return memberPath(object.type, name).reduce((outer, field) => outer.member(field), object);
}

/** See `Value.index`. */
export function anyElement(value: Value, index: Integer | string): Value {
  const referent = referentOf(value);
  const holder = sliceOf(referent)?.elements ?? referent;
  const type = holder.type.resolved;
  const element = type.kind === "array" ? null : elementOf(holder, index);
  if (element) return element;
  if (type.kind !== "array" && type.kind !== "pointer") throw cannot(value, "be indexed");
  const position = toBigInt(index as Integer, "index");
  const unusual = unusualElement(holder, position);
  if (unusual) return unusual;
  const first = type.kind === "pointer" ? holder.deref() : holder;
  const isMoved = position !== 0n && first.place.kind !== "missing";
  return first.moved(isMoved ? position * BigInt(type.target.size) : 0n, type.target);
}

/** See `Value.deref`. */
export function anyTarget(value: Value): Value {
  const type = value.type.resolved;
  if (type.kind === "array") return value.index(0);
  if (type.kind !== "pointer") {
    const reading = readingOf(value);
    if (isHolder(reading)) return heldBy(value, reading);
    throw cannot(value, "be dereferenced, as it is not a pointer");
  }
  if (value.place.kind === "synthetic") return value.place.target();
  return value.domain.placed(type.target, { kind: "memory", address: value.scalar() as bigint });
}

/** See `Value.scalar`. */
export function anyScalar(value: Value): number | bigint {
  checkScalar(value.type);
  return decodeScalar(value.type, value.bytes(), value.domain.abi.littleEndian, value.bits);
}

/** See `Value.read`. */
export function anyNumber(value: Value): number | bigint {
  const number = anyScalar(value);
  return (integerOf(value.type)?.size ?? Infinity) <= 4 ? Number(number) : number;
}
