import { cached } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { alignUp } from "../support/numbers.js";
import type { Abi } from "./abi.js";
import type { Field, StructBody } from "./members.js";
import { isStruct, type CType } from "./types.js";

/** A member that has no offset yet. */
export interface Unplaced {
  readonly field: Omit<Field, "offset" | "bitOffset">;
  readonly packed?: boolean;
  readonly alignment?: number;
}

const inferred = new WeakMap<StructBody, number>();

/** A struct's alignment where nobody stated it: that of its members, or less if they show it to be packed. */
function inferAlignment(body: StructBody, abi: Abi, depth: number): number {
  let alignment = 1;
  for (const field of body.fields) {
    const own = field.alignment ?? alignmentOf(field.type, abi, depth + 1);
    if (field.bitSize === undefined && (field.offset ?? 0) % own) return 1;
    alignment = Math.max(alignment, own);
  }
  return (body.size ?? 0) % alignment ? 1 : alignment;
}

/** C's `_Alignof`. */
export function alignmentOf(type: CType, abi: Abi, depth = 0): number {
  checkNesting(depth, "A type");
  if (type.statedAlignment) return type.statedAlignment;
  if (type.kind === "typedef" || type.kind === "qualified") return alignmentOf(type.target, abi, depth + 1);
  const resolved = type.resolved;
  if (resolved.kind === "array") return alignmentOf(resolved.target, abi, depth + 1);
  if (resolved.kind === "complex") return alignmentOf(resolved.part, abi, depth + 1);
  const body = isStruct(resolved) ? resolved.body : null;
  if (body) return body.alignment ?? cached(inferred, body, () => inferAlignment(body, abi, depth));
  return Math.min(resolved.size & -resolved.size || 1, abi.maxAlignment);
}

/** Places members as a System V compiler does. Unnamed bit-fields take room and are then left out. */
export function layOut(
  kind: "struct" | "union",
  members: readonly Unplaced[],
  abi: Abi,
  leastAlignment = 1,
): StructBody {
  const fields: Field[] = [];
  let alignment = leastAlignment;
  let endBit = 0;
  for (const { field, packed, alignment: asked = 1 } of members) {
    const { bitSize, type } = field;
    const natural = alignmentOf(type, abi);
    const own = Math.max(packed ? 1 : natural, asked);
    let bit = kind === "union" ? 0 : endBit;
    if (bitSize === undefined) {
      bit = alignUp(bit, own * 8);
      fields.push({ ...field, offset: bit / 8 });
    } else {
      const straddles = !packed && (bit % (natural * 8)) + bitSize > type.size * 8;
      if (straddles || bitSize === 0) bit = alignUp(bit, natural * 8);
      if (field.name !== null) fields.push({ ...field, offset: Math.floor(bit / 8), bitOffset: bit });
    }
    if (bitSize === undefined || field.name !== null) alignment = Math.max(alignment, own);
    endBit = Math.max(endBit, bit + (bitSize ?? (type.knownSize ?? 0) * 8));
  }
  return { size: alignUp(Math.ceil(endBit / 8), alignment), fields, alignment };
}
