// On i386, gcc aligns a member to at most 4 if it would hold it in integer registers or as a double, unless the source
// asked for more. That also catches a struct of 8 or 16 bytes that an atomic member has aligned further.
import type { StructBody } from "../../ctypes/members.js";
import { integerOf } from "../../ctypes/classify.js";
import { isStruct, type CType } from "../../ctypes/types.js";

/** How gcc holds a value: in a way that limits its alignment, in some other registers, or only in memory. */
type Holding = "limited" | "other" | "memory";

const askedFor = new WeakSet<StructBody>();
const holdings = new WeakMap<StructBody, Holding>();

const asInteger = (size: number | null): Holding => ([1, 2, 4, 8].includes(size!) ? "limited" : "memory");

function holdingOf(type: CType): Holding {
  const resolved = type.resolved;
  if (isStruct(resolved)) return holdings.get(resolved.body!) ?? asInteger(resolved.knownSize);
  if (resolved.kind === "complex") return holdingOf(resolved.part);
  if (resolved.kind === "float") return resolved.format === "binary64" ? "limited" : "other";
  if (resolved.kind !== "array") return "limited";
  const isVector = resolved.statedAlignment !== undefined;
  if (isVector) return integerOf(resolved.target) ? asInteger(resolved.knownSize) : "memory";
  const element = holdingOf(resolved.target);
  return resolved.length === 1 || element === "memory" ? element : asInteger(resolved.knownSize);
}

function holdingOfBody(kind: "struct" | "union", { fields, size }: StructBody): Holding {
  if (fields.some(({ type }) => type.knownSize !== 0 && holdingOf(type) === "memory")) return "memory";
  const whole = fields.find(({ type, bitSize }) => type.knownSize === size && bitSize === undefined);
  return whole && kind === "struct" ? holdingOf(whole.type) : asInteger(size);
}

function hasAskedAlignment(type: CType): boolean {
  if (isStruct(type)) return type.statedAlignment !== undefined || askedFor.has(type.body!);
  if (type.kind === "pointer") return type.statedAlignment !== undefined;
  if (type.kind === "typedef" && type.statedAlignment) return true;
  return (
    (type.kind === "typedef" || type.kind === "qualified" || type.kind === "array") && hasAskedAlignment(type.target)
  );
}

/** `body` with the alignment that it has as a member. `isAsked` says if it or a member has an alignment of its own. */
export function limitedForI386(kind: "struct" | "union", body: StructBody, isAsked: boolean): StructBody {
  const holding = holdingOfBody(kind, body);
  const isFree = isAsked || body.fields.some(({ type }) => hasAskedAlignment(type));
  const isLimited = holding === "limited" && !isFree && body.alignment! > 4;
  const limited = isLimited ? { ...body, alignment: 4, preferredAlignment: body.alignment } : body;
  holdings.set(limited, holding);
  if (isFree) askedFor.add(limited);
  return limited;
}
