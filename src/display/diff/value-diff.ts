import { isText } from "../../ctypes/classify.js";
import { shortName } from "../../ctypes/short-names.js";
import { isStruct, type CType } from "../../ctypes/types.js";
import { isWideText } from "../../domain/characters.js";
import { Collection } from "../../domain/printers/collection.js";
import { keyOf } from "../../domain/printers/keys.js";
import {
  current,
  isCollection,
  isHolder,
  type MapReading,
  type Reading,
  type SequenceReading,
} from "../../domain/printers/printer.js";
import { printersFor, readingOf } from "../../domain/printers/registry.js";
import { textIn } from "../../domain/printers/text.js";
import { lineOf } from "../../domain/summary-line.js";
import { summarise, summaryOf } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { notConstructible } from "../../support/arguments.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { LIMITS } from "../../support/limits.js";
import { plural, quote, visible } from "../../support/text.js";
import { compareBytes, renderByteChanges, type ByteChange, type ByteSide } from "./byte-diff.js";
import { styled, type Html } from "../render/html.js";
import { INK, tint } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { grid, lines, note, stack, titleLine, warning } from "../render/pieces.js";
import { MemberPath } from "../values/member-path.js";

const MOST_DRAWN = 100;
const MOST_PARTS = 500_000;
const WIDEST_KEY = 10_000;

/** A field that differs, with what each side held as text. Null where a side has no such field. */
export interface FieldChange {
  /** As in `items[2].price`; empty for a value that has no fields. */
  readonly path: string;
  readonly before: string | null;
  readonly after: string | null;
}

/** The parts of a value, by the text of their paths, which is what pairs them with those of the other side. */
class Parts extends Map<string, { readonly path: MemberPath; readonly value: Value }> {
  add(path: MemberPath, value: Value): this {
    return this.set(path.text, { path, value });
  }
}

function tooMany(): SeicentoError {
  return new SeicentoError("These values have too many fields to compare. Try diff(a.bytes(), b.bytes())");
}

/** A copy of a container's own bytes is compared by its members, since its elements were not copied with it. */
function readingOfSide(value: Value, raw: boolean): Reading | null {
  return raw ? null : readingOf(value);
}

/** Elements by position, but those of maps and sets by key, so that one insertion is one change. */
function itemsOf(reading: SequenceReading | MapReading, path: MemberPath): Parts {
  const items = new Parts();
  const repeats = new Map<string, number>();
  for (const [key, element] of new Collection(reading).items()) {
    const named = key ?? (reading.kind === "set" ? element : null);
    const text = named && keyOf(named);
    const label = !named ? String(items.size) : typeof text === "string" ? quote(text) : summarise(named, WIDEST_KEY);
    const earlier = repeats.get(label) ?? 0;
    if (named) repeats.set(label, earlier + 1);
    items.add(path.element(`[${label}]${earlier ? ` #${earlier + 1}` : ""}`), element);
    if (items.size > MOST_PARTS) break;
  }
  return items;
}

/** The members or elements of a value by their paths, or null if it is compared whole. */
function partsOf(value: Value, path: MemberPath, raw: boolean, parts = new Parts()): Parts | null {
  const type = value.type.resolved;
  const reading = readingOfSide(value, raw);
  if (reading) {
    const held = reading.kind === "wrapper" ? current(reading.held) : null;
    const isListed = isCollection(reading) && reading.summary === undefined;
    for (const [key, part] of isListed ? itemsOf(reading, path) : []) parts.set(key, part);
    return isListed ? parts : held && parts.add(path, held);
  }
  if (isStruct(type) && type.body) {
    for (const field of value.liveFields()) {
      const member = value.member(field);
      if (field.name !== null || !partsOf(member, path, raw, parts)) parts.add(path.member(field), member);
    }
    return parts;
  }
  if (type.kind !== "array" || type.length === null || isText(type) || isWideText(type)) return null;
  for (let index = 0; index < Math.min(type.length, MOST_PARTS); index++)
    parts.add(path.element(`[${index}]`), value.index(index));
  return parts;
}

/** What decides whether two values are the same. A pointer is its address, whatever is there. */
function contentOf(value: Value, raw: boolean): unknown {
  const type = value.type.resolved;
  const read = (): unknown => {
    const reading = readingOfSide(value, raw);
    if (reading?.kind === "text") return textIn(reading);
    if (isHolder(reading) && reading.kind === "pointer") return current(reading.held)?.address ?? 0n;
    if (reading) return summarise(value, WIDEST_KEY);
    if (type.kind !== "array")
      return ["int", "enum", "pointer", "float"].includes(type.kind) ? value.scalar() : summarise(value);
    return type.length === null
      ? null
      : Buffer.from(value.bytes())
          .toString("latin1")
          .replace(/(?<!\0)\0+$/, "");
  };
  return attempt(read, () => summarise(value));
}

/** Whether a type has a library's value in it, whose bytes may be the same though what it holds is not. */
function hasPrinterInside(type: CType, known: Map<CType, boolean>): boolean {
  return cached(known, type, () => {
    known.set(type, false);
    const resolved = type.resolved;
    const inner = resolved.kind === "array" ? [resolved.target] : resolved.fields.map((field) => field.type);
    return printersFor(type).length > 0 || inner.some((part) => hasPrinterInside(part, known));
  });
}

function compareFields(before: Value, after: Value): FieldChange[] {
  const changes: FieldChange[] = [];
  let partsLeft = MOST_PARTS;
  const raw = (before.address === null) !== (after.address === null) && before.domain === after.domain;
  const printed = new Map<CType, boolean>();
  const orNull = <T>(read: () => T): T | null => attempt(read, () => null);
  const isIdentical = (a: Value, b: Value): boolean =>
    a.type === b.type &&
    !a.bits &&
    orNull(() => Buffer.compare(a.bytes(), b.bytes())) === 0 &&
    (a.domain === b.domain || orNull(() => hasPrinterInside(a.type, printed)) === false);
  const text = (side?: Value): string | null => (side ? lineOf(summaryOf(side, undefined, undefined, raw)) : null);

  function visit(path: MemberPath, a: Value | undefined, b: Value | undefined, depth: number): void {
    if (--partsLeft < 0) throw tooMany();
    if (a && b && isIdentical(a, b)) return;
    const [ofA, ofB] = [a, b].map(
      (side) => a && b && depth < LIMITS.nesting && orNull(() => partsOf(side!, path, raw)),
    );
    if (ofA && ofB) {
      for (const [key, part] of new Map([...ofA, ...ofB]))
        visit(part.path, ofA.get(key)?.value, ofB.get(key)?.value, depth + 1);
    } else if (!a || !b || !Object.is(contentOf(a, raw), contentOf(b, raw))) {
      changes.push({ path: path.text, before: text(a), after: text(b) });
    }
  }
  visit(MemberPath.from(), before, after, 0);
  return changes;
}

function renderFields(fields: readonly FieldChange[]): Rendering {
  const cell = (text: string | null, hue: number): Html =>
    text === null ? styled(INK.faint, "(none)") : styled(`background-color:${tint(hue, 0.2)};padding:1px 4px`, text);
  const rows = fields
    .slice(0, MOST_DRAWN)
    .map(({ path, before, after }) => [visible(path) || "(value)", cell(before, 7), cell(after, 2)]);
  return stack(
    grid([{ title: "field" }, { title: "before" }, { title: "after" }], rows),
    fields.length > MOST_DRAWN && note(`The first ${MOST_DRAWN} fields. All are in .fields.`),
  );
}

/** How two values, or two stretches of bytes, differed when they were compared. */
export class DataDiff extends Picture {
  /** The fields that differ; none if only bytes were compared. */
  readonly fields: readonly FieldChange[];
  /** The runs of bytes that differ, padding included. */
  readonly bytes: readonly ByteChange[];
  /** Whether every byte could be read, and nothing differs. */
  readonly same: boolean;

  /** @internal */
  constructor(before: ByteSide, after: ByteSide, values?: readonly [Value, Value]) {
    if (typeof before?.read !== "function") throw notConstructible("DataDiff", "diff()");
    const { changes, unread } = compareBytes(before, after);
    const fields = values ? compareFields(...values) : [];
    const count = changes.reduce((sum, { length }) => sum + length, 0);
    const name = values ? [...new Set(values.map(({ type }) => visible(shortName(type.name))))].join(" → ") : "Bytes";
    const counts = `${values ? `${plural(fields.length, "field")} and ` : ""}${plural(count, "byte")} changed`;
    const sizes = [...new Set([before.size, after.size])].map((size) => plural(size, "byte")).join(" → ");
    super(
      stack(
        lines([titleLine(name, `${sizes}, ${count || fields.length ? counts : "no differences"}`)]),
        fields.length > 0 && renderFields(fields),
        count > 0 && renderByteChanges(before, after, changes),
        unread > 0 && warning(`${plural(unread, "byte")} could be read on neither side.`),
      ),
    );
    this.fields = fields;
    this.bytes = changes;
    this.same = count + fields.length + unread === 0;
  }
}
