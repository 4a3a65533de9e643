import { integerOf } from "../../ctypes/classify.js";
import { layOut, type Unplaced } from "../../ctypes/layout.js";
import type { Attributes, Field, StructBody } from "../../ctypes/members.js";
import { isStruct } from "../../ctypes/types.js";
import { visible } from "../../support/text.js";
import { fail, located } from "./source.js";
import type { AttributeSyntax, Expression, LayoutSyntax, MemberSyntax, StructSyntax } from "./syntax.js";
import { buildType, type TypeContext } from "./type-builder.js";

/** What building a struct needs beyond what building any type does. */
export interface StructContext extends TypeContext {
  offset(expression: Expression): number;
  attributes(syntax?: AttributeSyntax): Attributes | undefined;
}

function alignmentAsked({ aligned }: LayoutSyntax, context: StructContext): number | undefined {
  const alignment = aligned && context.offset(aligned);
  if (aligned && !Number.isInteger(Math.log2(alignment!))) fail(aligned.token, "An alignment must be a power of two");
  return alignment;
}

function describeMember(member: MemberSyntax, context: StructContext): Unplaced {
  const { name, token } = member;
  const type = buildType(member.type, context);
  const bitSize = member.bitSize && context.offset(member.bitSize);
  if (bitSize !== undefined) {
    const bits = 8 * (integerOf(type)?.size ?? fail(token, `A bit-field cannot be a ${visible(type.name)}`));
    if (bitSize > bits || bitSize < (name === null ? 0 : 1))
      fail(token, `This bit-field must be from 1 to ${bits} bits wide`);
  } else if (name === null && !isStruct(type.resolved) && type.resolved.kind !== "undefined") {
    fail(token, "This member needs a name: only a struct or union can be anonymous");
  }
  const attributes = context.attributes(member.attributes);
  const field = { name, type, ...(bitSize !== undefined && { bitSize }), ...(attributes && { attributes }) };
  return { field, packed: member.packed, alignment: alignmentAsked(member, context) };
}

function placeAsWritten(member: MemberSyntax, context: StructContext): Field {
  const { bitSize, ...field } = describeMember(member, context).field;
  if (bitSize !== undefined && field.name === null)
    fail(member.token, "Where offsets are given, a bit-field needs a name");
  const offset = member.attributes?.get("offset");
  if (!member.bitOffset) return { ...field, offset: offset ? context.offset(offset) : null };
  const bitOffset = context.offset(member.bitOffset);
  return { ...field, offset: Math.floor(bitOffset / 8), bitOffset, bitSize };
}

/** The body of a struct or union: exactly as written if it gives any offset or size, and otherwise laid out by the ABI. */
export function buildStructBody(syntax: StructSyntax, context: StructContext): StructBody {
  const { members, closing } = syntax;
  const size = closing?.get("offset");
  const attributes = context.attributes(closing);
  if (size || members.some((member) => member.bitOffset ?? member.attributes?.has("offset"))) {
    const fields = members.map((member) => placeAsWritten(member, context));
    return { size: size ? context.arrayLength(size) : null, fields, attributes };
  }
  const unplaced = members.map((member, index) => {
    const described = describeMember(member, context);
    const type = described.field.type.resolved;
    const isFlexible =
      type.kind === "array" && type.length === null && (index === members.length - 1 || syntax.kind === "union");
    located(member.token, () => (isFlexible ? type.target : type).size);
    return { ...described, packed: described.packed ?? syntax.packed };
  });
  return { ...layOut(syntax.kind, unplaced, context.abi, alignmentAsked(syntax, context)), attributes };
}
