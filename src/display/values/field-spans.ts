// Says which member each byte of a value belongs to, for colouring a hex view.
import { isScalar, isText } from "../../ctypes/classify.js";
import type { Field } from "../../ctypes/members.js";
import { isContiguous, isDynamic } from "../../ctypes/storage.js";
import { isStruct } from "../../ctypes/types.js";
import { summarise } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { plural } from "../../support/text.js";
import type { Span } from "./hex-view.js";
import { styled } from "../render/html.js";
import { INK } from "../render/palette.js";
import { MemberPath } from "./member-path.js";
import { valueText } from "./value-text.js";

/** Unions of unions can have far more members than bytes. */
const MOST_PARTS = 20_000;

/** The stretches from `start` up to `end` that no span covers. */
function paddingOf(spans: readonly Span[], start: number, end: number): Span[] {
  const padding: Span[] = [];
  let offset = start;
  for (const next of [...spans, { offset: end, length: 0 }].sort((a, b) => a.offset - b.offset)) {
    const length = Math.min(next.offset, end) - offset;
    if (length > 0)
      padding.push({
        offset,
        length,
        label: "(padding)",
        value: styled(INK.faint, plural(length, "byte")),
        isPadding: true,
      });
    offset = Math.max(offset, next.offset + next.length);
  }
  return padding;
}

/** A span for each field of `root`, and each gap between them, that has bytes from offset `start` up to `end`. */
export function fieldSpans(root: Value, rootName: string, start: number, end: number): Span[] {
  const rootType = root.type.resolved;
  // The bytes between the elements of an array section are not its own.
  if (rootType.kind === "array" && rootType.storage?.isScattered) return [];
  const spans: Span[] = [];
  let partsLeft = MOST_PARTS;

  function visitMember(whole: Value, field: Field, path: MemberPath, offset: number, depth: number): void {
    const member = whole.member(field);
    const within = member.bits
      ? Math.floor(field.bitOffset! / 8)
      : (field.offset ?? Number(member.address! - whole.address!));
    const isElsewhere = member.address === null || member.address !== whole.address! + BigInt(within);
    if (whole.address === null || !isDynamic(field.type) || !isElsewhere)
      return visit(member, path.member(field), offset + within, depth + 1, field);
    // Only its descriptor is here, and that is taken to reach the next member.
    const later = whole.type.fields.map((other) => other.offset ?? 0).filter((start) => start > within);
    const length = Math.min(...later, whole.type.knownSize ?? within) - within;
    const label = `${field.name} (descriptor)`;
    if (length > 0 && offset + within < end && offset + within + length > start)
      spans.push({ offset: offset + within, length, label, path: label, value: valueText(member, field, 32) });
  }

  function visit(value: Value, path: MemberPath, offset: number, depth: number, field?: Field): void {
    const type = value.type.resolved;
    const length = value.bits ? Math.ceil((value.bits.offset + value.bits.size) / 8) : (type.knownSize ?? 0);
    if (--partsLeft < 0 || length === 0 || offset >= end || offset + length <= start || depth > LIMITS.nesting) return;
    const width = value.bits ? ` : ${value.bits.size}` : "";
    const label = (path.within || path.text || value.type.name) + width;
    const span = { offset, length, label, path: path.text ? path.text + width : label };
    if (isStruct(type)) {
      const fields = attempt(
        () => value.liveFields(),
        () => type.fields.filter((member) => !member.variant),
      );
      const tag = type.fields.find((member) => member.variant)?.variant?.discriminant;
      for (const member of tag && !fields.includes(tag) ? [{ ...tag, name: tag.name ?? "(tag)" }, ...fields] : fields) {
        // A member with no offset has no bytes to colour.
        if (partsLeft > 0)
          attempt(
            () => visitMember(value, member, path, offset, depth),
            () => null,
          );
      }
    } else if (type.kind !== "array" || isText(type) || !isContiguous(type)) {
      spans.push({ ...span, value: valueText(value, field, 32) });
    } else if (isScalar(type.target)) {
      const tooltip = (within: number): string => {
        const index = Math.floor(within / type.target.size);
        return `${path.text}[${index}] = ${summarise(value.index(index))}`;
      };
      spans.push({ ...span, value: valueText(value, field, 32), tooltip });
    } else {
      const size = type.target.size;
      const last = Math.min(type.length!, Math.ceil((end - offset) / size));
      for (let index = Math.max(0, Math.floor((start - offset) / size)); index < last && partsLeft > 0; index++)
        visit(value.index(index), path.element(`[${index}]`), offset + index * size, depth + 1);
    }
  }

  visit(root, MemberPath.from(rootName), 0, 0);
  const padding = partsLeft > 0 && !root.bits ? paddingOf(spans, start, Math.min(end, root.type.knownSize ?? 0)) : [];
  return [...spans, ...padding].sort((a, b) => a.offset - b.offset);
}
