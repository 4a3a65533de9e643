import { integerOf } from "../../ctypes/classify.js";
import { layOut, type Unplaced } from "../../ctypes/layout.js";
import type { Attributes, Field, StructBody } from "../../ctypes/members.js";
import { isStruct, type CType } from "../../ctypes/types.js";
import { visible } from "../../support/text.js";
import { furthestEnd } from "../refine.js";
import { fail, located } from "../c/source.js";
import {
  checkElements,
  contentSizer,
  dynamicLengths,
  isSizedByContent,
  type LengthReader,
  type Placer,
} from "./dynamic-layout.js";
import type { AttributeSyntax, Expression, LayoutSyntax, MemberSyntax, StructSyntax } from "../c/syntax.js";
import { buildType, type TypeContext } from "../c/type-builder.js";

/** What building a struct needs beyond what building any type does. */
export interface StructContext extends TypeContext {
  readonly lengthIn: LengthReader;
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
  checkElements(member, type);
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

/** A struct's members, the body they make, and how they would be placed if they had other types. */
interface Arrangement {
  readonly types: readonly CType[];
  readonly body: StructBody;
  readonly place: Placer;
}

function arrangeAsWritten({ members, closing }: StructSyntax, context: StructContext): Arrangement {
  const size = closing?.get("offset");
  const fields = members.map((member) => placeAsWritten(member, context));
  const place: Placer = (types) => {
    const retyped = types.map((type, index) => ({ ...fields[index], type }));
    return { size: furthestEnd(retyped), fields: retyped };
  };
  return {
    types: fields.map(({ type }) => type),
    body: { size: size ? context.arrayLength(size) : null, fields },
    place,
  };
}

function arrangeByAbi(syntax: StructSyntax, context: StructContext, lengths: readonly unknown[]): Arrangement {
  const { members, kind } = syntax;
  const unplaced = members.map((member, index) => {
    const described = describeMember(member, context);
    const type = described.field.type.resolved;
    const mayBeOpen = lengths[index] || index === members.length - 1 || kind === "union";
    located(member.token, () => (mayBeOpen && type.kind === "array" && type.length === null ? type.target : type).size);
    return { ...described, packed: described.packed ?? syntax.packed };
  });
  const alignment = alignmentAsked(syntax, context);
  const place: Placer = (types) => {
    const retyped = types.map((type, index) => ({ ...unplaced[index], field: { ...unplaced[index].field, type } }));
    return layOut(kind, retyped, context.abi, alignment);
  };
  const types = unplaced.map(({ field }) => field.type);
  return { types, body: place(types), place };
}

/** The body of a struct or union: exactly as written if it gives any offset or size, and otherwise laid out by the ABI. */
export function buildStructBody(written: StructSyntax, context: StructContext): StructBody {
  const lengths = dynamicLengths(written.members);
  const members = written.members.map((member, index) =>
    lengths[index] ? { ...member, type: { ...member.type, length: null } } : member,
  );
  const syntax = { ...written, members };
  const isExplicit =
    syntax.closing?.has("offset") || members.some((member) => member.bitOffset ?? member.attributes?.has("offset"));
  const { types, body, place } = isExplicit
    ? arrangeAsWritten(syntax, context)
    : arrangeByAbi(syntax, context, lengths);
  const attributes = context.attributes(syntax.closing);
  if (!lengths.some(Boolean) && !types.some(isSizedByContent)) return { ...body, attributes };

  let isAdrift = false;
  const fields = body.fields.map((field): Field => {
    const { type } = written.members.find(({ name }, index) => name === field.name && types[index] === field.type)!;
    const lengthMember =
      type.kind === "array" && field.type.knownSize === null && type.length ? type.lengthText : undefined;
    const placed = isAdrift ? { ...field, offset: null, bitOffset: undefined } : field;
    const dependsOnContent = isAdrift || lengthMember !== undefined || isSizedByContent(field.type);
    isAdrift = dependsOnContent && !isExplicit && syntax.kind === "struct";
    return dependsOnContent ? { ...placed, lengthMember, dependsOnContent } : field;
  });
  return { ...body, fields, attributes, sizedFor: contentSizer(types, lengths, place, context.lengthIn) };
}
