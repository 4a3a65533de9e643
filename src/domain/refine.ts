import type { Field, StructBody } from "../ctypes/members.js";
import { isType, PointerType, StructType, type CType } from "../ctypes/types.js";
import { toBigInt } from "../support/arguments.js";
import { MemoryFault, SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { asValue, Value } from "./value.js";

/** Given a pointer to a struct, says where one of its members really is and what it really is. */
export type Refiner = (pointer: Value) => readonly [offset: Integer, type: CType | string];

function hasRefiner(field: Field): boolean {
  return typeof field.attributes?.refine === "function";
}

function applyRefiner(field: Field, pointer: Value): Field {
  const answer = (field.attributes!.refine as Refiner)(pointer);
  if (!Array.isArray(answer) || !(isType(answer[1]) || typeof answer[1] === "string")) {
    throw new SeicentoError(`The refine function of ${visible(field.name ?? "a member")} must return [offset, type]`);
  }
  const offset = Number(toBigInt(answer[0], "offset"));
  const bits = field.bitOffset === undefined ? {} : { bitOffset: offset * 8 + (field.bitOffset & 7) };
  return { ...field, ...bits, offset, type: pointer.domain.type(answer[1]) };
}

/** The offset just past the furthest member. */
export function furthestEnd(fields: readonly Field[]): number {
  const endOf = ({ offset, type, bitOffset, bitSize }: Field): number =>
    bitSize === undefined ? (offset ?? 0) + (type.knownSize ?? 0) : Math.ceil((bitOffset! + bitSize) / 8);
  return fields.reduce((end, field) => Math.max(end, endOf(field)), 0);
}

function refinedBody(object: Value, declared: StructBody): StructBody {
  const body = declared.sizedFor?.(object) ?? declared;
  if (!body.fields.some(hasRefiner)) return body;
  const address = object.addressOf();
  const pointer = new Value(object.domain, address.type, { kind: "held", bytes: address.bytes(), isNeverNull: true });
  const fields = body.fields.map((field) => (hasRefiner(field) ? applyRefiner(field, pointer) : field));
  return { ...body, fields, size: furthestEnd(fields) };
}

/** A struct with the type that its own content calls for. Anything else, or one that is not all mapped, is unchanged. */
export function refineStruct(object: Value): Value {
  const type = object.type.resolved;
  const declared = type.kind === "struct" ? type.body : null;
  const { address, domain } = object;
  if (
    type.kind !== "struct" ||
    !declared ||
    address === null ||
    !(declared.sizedFor || declared.fields.some(hasRefiner))
  )
    return object;
  if (!domain.memory.isMapped(address, declared.size ?? 0)) return object;
  try {
    const body = refinedBody(object, declared);
    return domain.memory.isMapped(address, body.size ?? 0)
      ? object.moved(0n, new StructType(type.keyword, type.tag, body))
      : object;
  } catch (error) {
    if (error instanceof MemoryFault) return object;
    throw error;
  }
}

/** The same struct, or pointer to one, with its members' lengths and `refine` functions applied to what it holds. */
export function refine(subject: Value | object): Value {
  const value = asValue(subject);
  if (!value) throw new SeicentoError("refine() needs a struct, a pointer to one, or a view");
  if (value.type.resolved.kind !== "pointer") return refineStruct(value);
  const target = value.deref();
  const refined = refineStruct(target);
  return refined === target ? value : value.cast(new PointerType(refined.type, value.type.size));
}
