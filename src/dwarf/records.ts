// Reads the structs whose members can move or come and go: Ada's and Pascal's records, Fortran's derived types, and GNU
// C's structs with a variable-length member.
import { Cursor } from "../bytes/cursor.js";
import { integerOf } from "../ctypes/classify.js";
import { PointerType, type StructType } from "../ctypes/types.js";
import { checkNesting } from "../support/limits.js";
import { readString, type ArrayHome } from "./arrays.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import type { MemberPart, Part, StructLayout, VariantPart } from "./layouts.js";
import { childRefusal, isStored, readField, refusedField } from "./members.js";
import { memberId, readQuantity } from "./quantities.js";
import { attributeRefusal } from "./vocabulary.js";

/** `DW_DSC_range`; the only other kind of item in a `discr_list` is a single value. */
const RANGE = 1;

function readMember(entry: Entry, home: ArrayHome): MemberPart {
  const id = memberId(entry);
  const field = readField(entry, home);
  if (!field.locate) return { id, field };
  return {
    id,
    field: readField(entry, home, { offset: 0 }),
    offset: readQuantity(entry, AT.data_member_location, home),
  };
}

/** gfortran gives a string component of deferred length the length 0, and keeps the real one in `_NAME_length`. */
function withDeferredLength(part: MemberPart, entry: Entry, siblings: readonly Entry[], home: ArrayHome): MemberPart {
  const holder = siblings.find(({ name }) => name === `_${part.field.name}_length`);
  if (!holder) return part;
  const string = entry.type?.tag === TAG.pointer_type ? entry.type.type : null;
  if (string?.tag !== TAG.string_type)
    return { ...part, field: refusedField(part.field, "the debug info does not describe its strings") };
  const length = { attribute: AT.string_length, bits: 64, bias: 0n, member: memberId(holder) };
  const type = new PointerType(readString(string, home, length), part.field.type.size);
  return { ...part, field: { ...part.field, type } };
}

/** The values of the discriminant that choose `variant`; undefined for the default. */
function rangesOf(variant: Entry, size: number, signed: boolean): bigint[][] | undefined {
  const exact = (value: bigint): bigint => (signed ? BigInt.asIntN : BigInt.asUintN)(size * 8, value);
  const value = variant.constant(AT.discr_value);
  if (value !== null) return [[exact(value), exact(value)]];
  const list = variant.block(AT.discr_list);
  if (!list?.length) return undefined;
  const ranges: bigint[][] = [];
  for (const cursor = new Cursor(list, true, "A DW_AT_discr_list"); cursor.remaining > 0;) {
    const isRange = cursor.u8() === RANGE;
    const low = exact(cursor.bigLeb(signed));
    ranges.push([low, isRange ? exact(cursor.bigLeb(signed)) : low]);
  }
  return ranges;
}

function readVariantPart(entry: Entry, home: ArrayHome, depth: number): Part[] {
  const discriminantEntry = entry.reference(AT.discr);
  const integer = discriminantEntry && integerOf(home.typeOf(discriminantEntry));
  // A bias can take the values beyond the size that they are stored in.
  const size = integer?.storage?.bias === undefined ? (integer?.size ?? 8) : 8;
  const children = [...entry.children()];
  const variants = children
    .filter(({ tag }) => tag === TAG.variant)
    .map((variant) => ({
      ranges: rangesOf(variant, size, integer?.signed === true && (size === 8 || integer.storage?.signed !== false)),
      parts: readParts(variant, home, depth + 1, attributeRefusal(entry) ?? valueRefusal(variant)),
    }));
  const part: VariantPart = { discriminant: readQuantity(entry, AT.discr, home), variants };
  return [...children.filter(isStored).map((member) => readMember(member, home)), part];
}

function valueRefusal(variant: Entry): string | null {
  const isWide = variant.has(AT.discr_value) && variant.constant(AT.discr_value) === null;
  return isWide ? "a DW_AT_discr_value of more than 64 bits is not supported" : attributeRefusal(variant);
}

function readParts(holder: Entry, home: ArrayHome, depth: number, inherited: string | null = null): Part[] {
  checkNesting(depth, "A variant");
  const children = [...holder.children()];
  const refusal = inherited ?? childRefusal(children);
  return children.flatMap((child): Part[] => {
    if (child.tag === TAG.variant_part) return readVariantPart(child, home, depth);
    if (!isStored(child)) return [];
    const part = readMember(child, home);
    if (refusal) return [{ ...part, field: refusedField(part.field, refusal) }];
    return [holder.unit.dialect === "fortran" ? withDeferredLength(part, child, children, home) : part];
  });
}

/** The layout of a struct or union that is defined by `entry`. */
export function readRecord(
  entry: Entry,
  keyword: StructType["keyword"],
  tag: string | null,
  home: ArrayHome,
): StructLayout {
  const bitSize = entry.constant(AT.bit_size);
  const size = readQuantity(entry, AT.byte_size, home) ?? (bitSize === null ? undefined : (bitSize + 7n) / 8n);
  return { kind: "struct", keyword, tag, size, parts: readParts(entry, home, 0) };
}
