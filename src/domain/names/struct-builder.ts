import { integerOf } from "../../ctypes/classify.js";
import {
  alignmentOf,
  layOut,
  preferredAlignmentOf,
  type BitFieldRule,
  type LayoutOptions,
  type Unplaced,
} from "../../ctypes/layout.js";
import type { Field, StructBody } from "../../ctypes/members.js";
import { refusalOf } from "../../ctypes/storage.js";
import { isStruct, type CType } from "../../ctypes/types.js";
import { visible } from "../../support/text.js";
import { furthestEnd } from "../refine.js";
import { fail, located } from "../c/source.js";
import type { Annotation, MemberSyntax, StructSyntax } from "../c/syntax.js";
import { buildType } from "../c/type-builder.js";
import { memberAlignment, typeAlignment } from "./annotated-types.js";
import { checkAnnotations, checkByteOrder, wordOf } from "./annotations.js";
import type { BuildContext, Lookup } from "./context.js";
import { isHeader } from "./dialect.js";
import { checkElements, contentSizer, dynamicLengths, isSizedByContent, type Placer } from "./dynamic-layout.js";
import { limitedForI386 } from "./i386-alignment.js";
import { machineOf } from "./machine.js";

const ON_STRUCTS = ["packed", "aligned", "ms_struct", "gcc_struct", "scalar_storage_order"];
const ON_MEMBERS = ["packed", "aligned", "_Alignas", "mode", "vector_size"];

function has(annotations: readonly Annotation[], wanted: string): boolean {
  return annotations.some(({ name }) => name === wanted);
}

/** Whether a struct gives any offset or its size, so that nothing is computed. */
export function isExplicit({ closing, members }: StructSyntax): boolean {
  return closing?.offset !== undefined || members.some((member) => member.bitOffset ?? member.attributes?.offset);
}

/** Whether a compiler could lay a struct out: it gives no offsets, and no length comes from a member. */
export function isPlainC(syntax: StructSyntax, lookup: Lookup): boolean {
  return !isExplicit(syntax) && !dynamicLengths(syntax.members, (name) => lookup.isConstant(name)).some(Boolean);
}

/** Refuses a member whose type was itself refused, with the reason. */
function checkNotRefused({ token }: MemberSyntax, type: CType): void {
  const element = type.resolved.kind === "array" ? type.resolved.target : type;
  const refusal = element.knownSize === null && refusalOf(element);
  if (refusal) fail(token, `${visible(element.name)} is not defined: ${refusal}`);
}

function checkWidth(member: MemberSyntax, type: CType, bitSize: number): void {
  const { name, token } = member;
  const resolved = type.resolved;
  // With its place given, a bit-field of an undefined type fails only when it is read.
  const isUndefined = resolved.kind === "undefined" || (resolved.kind === "enum" && !resolved.underlying);
  const size = integerOf(type)?.size ?? (isUndefined && member.bitOffset ? 16 : null);
  if (size === null) fail(token, `A bit-field cannot be a ${visible(type.name)}`);
  if (bitSize > 8 * size || bitSize < (name === null ? 0 : 1))
    fail(token, `This bit-field must be from 1 to ${8 * size} bits wide`);
}

function describeMember(member: MemberSyntax, context: BuildContext): Unplaced {
  const { name, token, annotations = [] } = member;
  checkAnnotations(annotations, ON_MEMBERS, context.warnings);
  const type = buildType(member.type, context);
  checkElements(member, type);
  checkNotRefused(member, type);
  const bitSize = member.bitSize && context.offset(member.bitSize);
  if (bitSize !== undefined) checkWidth(member, type, bitSize);
  else if (name === null && !isStruct(type.resolved) && type.resolved.kind !== "undefined")
    fail(token, "This member needs a name: only a struct or union can be anonymous");
  const attributes = context.attributes(member.attributes);
  const field = { name, type, ...(bitSize !== undefined && { bitSize }), ...(attributes && { attributes }) };
  return { field, packed: has(annotations, "packed"), alignment: memberAlignment(annotations, context) };
}

function placeAsWritten(member: MemberSyntax, context: BuildContext): Field {
  const { bitSize, ...field } = describeMember(member, context).field;
  if (bitSize !== undefined && field.name === null)
    fail(member.token, "Where offsets are given, a bit-field needs a name");
  const offset = member.attributes?.offset;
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

function arrangeAsWritten({ members, closing, annotations }: StructSyntax, context: BuildContext): Arrangement {
  const size = closing?.offset;
  const fields = members.map((member) => placeAsWritten(member, context));
  const place: Placer = (types) => {
    const retyped = types.map((type, index) => ({ ...fields[index], type }));
    return { size: furthestEnd(retyped), fields: retyped };
  };
  // This matters only where a plain struct holds this one.
  const alignment = typeAlignment(annotations, context) ?? (has(annotations, "packed") ? 1 : undefined);
  return {
    types: fields.map(({ type }) => type),
    body: { size: size ? context.arrayLength(size) : null, fields, ...(alignment && { alignment }) },
    place,
  };
}

/** The rules that may place a struct's bit-fields. Outside a header, every root keeps to System V's. */
function bitFieldRules({ annotations, token }: StructSyntax, { abi }: BuildContext): readonly BitFieldRule[] {
  if (has(annotations, "ms_struct")) return ["microsoft"];
  const rules = machineOf(abi).bitFieldRules;
  return rules[0] === "microsoft" && (!isHeader(token) || has(annotations, "gcc_struct")) ? ["system-v"] : rules;
}

/** Microsoft's compiler has none of these attributes, and gcc's versions differ on how they mix with its rule. */
function checkForMicrosoft({ token }: StructSyntax, members: readonly Unplaced[], { abi }: BuildContext): void {
  if (abi.maxAlignment < 8) fail(token, "The attribute ms_struct is not supported on this machine");
  const isAdjusted = ({ field, packed, alignment }: Unplaced): boolean =>
    field.bitSize !== undefined &&
    Boolean(packed || alignment || preferredAlignmentOf(field.type, abi) !== field.type.size);
  const hasBitFields = members.some(({ field }) => field.bitSize !== undefined);
  if (members.some(isAdjusted) || (hasBitFields && members.some(({ alignment }) => alignment)))
    fail(token, "Under Microsoft's layout, packed and aligned are not supported with bit-fields; use #pragma pack");
}

function layOutByRules(
  syntax: StructSyntax,
  members: readonly Unplaced[],
  context: BuildContext,
  options: LayoutOptions,
): StructBody {
  const { abi } = context;
  const rules = bitFieldRules(syntax, context);
  if (rules[0] === "microsoft") checkForMicrosoft(syntax, members, context);
  const [body, ...others] = rules.map((rule) => layOut(syntax.kind, members, abi, { ...options, rule }));
  const outline = ({ size, alignment, fields }: StructBody): string =>
    [size, alignment, ...fields.map(({ offset, bitOffset }) => bitOffset ?? offset)].join();
  if (others.some((other) => outline(other) !== outline(body)))
    fail(syntax.token, "Machines with these sizes of type differ on where such bit-fields go; give offsets with @");
  return body;
}

function arrangeByAbi(syntax: StructSyntax, context: BuildContext, lengths: readonly unknown[]): Arrangement {
  const { members, kind, annotations, pack } = syntax;
  const unplaced = members.map((member, index) => {
    const described = describeMember(member, context);
    const type = described.field.type.resolved;
    const mayBeOpen = lengths[index] || index === members.length - 1 || kind === "union";
    if (type.kind === "undefined" && type.knownSize === null)
      fail(member.token, `${visible(type.name)} is never defined, so it has no size`);
    located(member.token, () => (mayBeOpen && type.kind === "array" && type.length === null ? type.target : type).size);
    // Where gcc puts this depends on which vector instructions are enabled.
    if (member.bitSize && alignmentOf(described.field.type, context.abi) > 16)
      fail(member.token, "A bit-field whose type is aligned to more than 16 is not supported");
    return { ...described, packed: described.packed || has(annotations, "packed") };
  });
  const alignment = typeAlignment(annotations, context);
  const place: Placer = (types) => {
    const retyped = types.map((type, index) => ({ ...unplaced[index], field: { ...unplaced[index].field, type } }));
    return layOutByRules(syntax, retyped, context, { alignment, pack });
  };
  const types = unplaced.map(({ field }) => field.type);
  const body = place(types);
  if (!Number.isSafeInteger(body.size)) fail(syntax.token, `This ${kind} is too large`);
  if (context.abi.maxAlignment !== 4) return { types, body, place };
  // A member that asks for less than its type has gets the type's alignment, as if it had not asked.
  const isAsked = ({ field, packed, alignment: asked }: Unplaced): boolean =>
    asked !== undefined &&
    (packed || field.bitSize !== undefined || asked >= preferredAlignmentOf(field.type, context.abi));
  return { types, body: limitedForI386(kind, body, alignment !== undefined || unplaced.some(isAsked)), place };
}

/** In C, a tag or typedef name with no member's name after it declares nothing. To Microsoft it is an anonymous member. */
function realMembers(syntax: StructSyntax, context: BuildContext): readonly MemberSyntax[] {
  if (!syntax.members.some(({ isOnlyType }) => isOnlyType) || !isPlainC(syntax, context.lookup)) return syntax.members;
  const embeds = isHeader(syntax.token) && machineOf(context.abi).bitFieldRules[0] === "microsoft";
  return syntax.members.filter(({ isOnlyType, type: written, token }) => {
    if (!isOnlyType) return true;
    const type = buildType(written, context);
    const couldBeMember = isStruct(type.resolved) || type.resolved.kind === "undefined";
    if (couldBeMember && !embeds)
      context.warnings.add(token, `${visible(type.name)} with no member's name declares nothing here, as in gcc`);
    return couldBeMember && embeds;
  });
}

/** The body of a struct or union: exactly as written if it gives any offset or size, and otherwise laid out by the ABI. */
export function buildStructBody(written: StructSyntax, context: BuildContext): StructBody {
  checkAnnotations(written.annotations, ON_STRUCTS, context.warnings);
  for (const annotation of written.annotations)
    if (annotation.name === "scalar_storage_order") checkByteOrder(annotation.token, wordOf(annotation), context.abi);
  const declared = realMembers(written, context);
  const lengths = dynamicLengths(declared, (name) => context.lookup.isConstant(name));
  const members = declared.map((member, index) =>
    lengths[index] ? { ...member, type: { ...member.type, length: null } } : member,
  );
  const syntax = { ...written, members };
  const isAsWritten = isExplicit(syntax);
  const { types, body, place } = isAsWritten
    ? arrangeAsWritten(syntax, context)
    : arrangeByAbi(syntax, context, lengths);
  const attributes = context.attributes(syntax.closing);
  if (!lengths.some(Boolean) && !types.some(isSizedByContent)) return Object.assign(body, { attributes });

  let isAdrift = false;
  const fields = body.fields.map((field): Field => {
    const { type } = declared.find(({ name }, index) => name === field.name && types[index] === field.type)!;
    const lengthMember =
      type.kind === "array" && field.type.knownSize === null && type.length ? type.lengthText : undefined;
    const placed = isAdrift ? { ...field, offset: null, bitOffset: undefined } : field;
    const dependsOnContent = isAdrift || lengthMember !== undefined || isSizedByContent(field.type);
    isAdrift = dependsOnContent && !isAsWritten && syntax.kind === "struct";
    return dependsOnContent ? { ...placed, lengthMember, dependsOnContent } : field;
  });
  // An alignment is how `toNames` knows that the members after a length move.
  const alignment = isAsWritten ? undefined : body.alignment;
  return { ...body, fields, alignment, attributes, sizedFor: contentSizer(types, lengths, place, context.lengthIn) };
}
