// Writes the TypeScript that gives a part of a value.
import type { Child } from "../../domain/printers/children.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { addressCode, addressLiteral, DOMAIN, UNKNOWN, visibleCode } from "../place.js";

/** A value, and the code that gives it. */
export interface Written {
  readonly value: Value;
  readonly code: string;
}

/** Whether two values are one object. */
export function isSameObject(a: Value, b: Value): boolean {
  return a.address === b.address && a.type.resolved.name === b.type.resolved.name && a.bits?.offset === b.bits?.offset;
}

function isFoundByName({ field, value }: Child, whole: Value): boolean {
  return attempt(
    () => isSameObject(whole.field(field!.name!), value),
    () => false,
  );
}

/** No name leads to a base or an anonymous member, so it is found by its address. */
function unnamedCode({ field, value }: Child, whole: Written): string {
  const type = `${whole.code}.type.fields[${whole.value.type.fields.indexOf(field!)}].type`;
  if (value.address === null) return field!.offset === 0 ? `${whole.code}.cast(${type})` : UNKNOWN;
  return addressCode(DOMAIN, value) ?? `${DOMAIN}.at(${addressLiteral(value.address)}, ${type})`;
}

/**
 * The code for a child of what `parent` gives. `whole` is the struct that a member is in. If that is itself a base or
 * anonymous, `owner` is the object through which its members are usually named.
 */
export function childCode(child: Child, parent: Written, whole: Value, owner?: Written): string {
  if (child.step === null) return addressCode(DOMAIN, child.value) ?? UNKNOWN;
  const step = visibleCode(child.step);
  if (child.field?.name === null) return unnamedCode(child, { value: whole, code: parent.code + step });
  // A derived class may hide a member of its base, and then only the base leads to it.
  if (child.field && owner && isFoundByName(child, owner.value)) return owner.code + step;
  const isPointer = parent.value.type.resolved.kind === "pointer";
  return parent.code + (isPointer ? step.replace(/^\.deref\(\)(?=\.field\()/, "") : step);
}
