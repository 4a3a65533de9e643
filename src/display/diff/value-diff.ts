import { isText } from "../../ctypes/classify.js";
import { isStruct } from "../../ctypes/types.js";
import { summarise } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { notConstructible } from "../../support/arguments.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { plural, visible } from "../../support/text.js";
import { compareBytes, renderByteChanges, type ByteChange, type ByteSide } from "./byte-diff.js";
import { styled, type Html } from "../render/html.js";
import { INK, tint } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { grid, lines, note, stack, titleLine, warning } from "../render/pieces.js";
import { memberPathText } from "../values/tree-model.js";

const MOST_DRAWN = 100;
const MOST_PARTS = 500_000;

/** A field that differs, with what each side held as text. Null where a side has no such field. */
export interface FieldChange {
  /** As in `items[2].price`; empty for a value that has no fields. */
  readonly path: string;
  readonly before: string | null;
  readonly after: string | null;
}

/** The members or elements of a value by their paths, or null if it is compared whole. */
function partsOf(value: Value, path: string, parts = new Map<string, Value>()): Map<string, Value> | null {
  const type = value.type.resolved;
  if (isStruct(type) && type.body) {
    for (const field of value.liveFields()) {
      const member = value.member(field);
      if (field.name !== null || !partsOf(member, path, parts)) parts.set(memberPathText(path, field), member);
    }
    return parts;
  }
  if (type.kind !== "array" || type.length === null || isText(type)) return null;
  for (let index = 0; index < Math.min(type.length, MOST_PARTS); index++)
    parts.set(`${path}[${index}]`, value.index(index));
  return parts;
}

/** What decides whether two values are the same. A pointer is its address, whatever is there. */
function contentOf(value: Value): unknown {
  const type = value.type.resolved;
  const read = (): unknown => {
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

function compareFields(before: Value, after: Value): FieldChange[] {
  const changes: FieldChange[] = [];
  let partsLeft = MOST_PARTS;
  const orNull = <T>(read: () => T): T | null => attempt(read, () => null);
  const isIdentical = (a: Value, b: Value): boolean =>
    a.type === b.type && !a.bits && orNull(() => Buffer.compare(a.bytes(), b.bytes())) === 0;

  function visit(path: string, a: Value | undefined, b: Value | undefined, depth: number): void {
    if (--partsLeft < 0)
      throw new SeicentoError("These values have too many fields to compare. Try diff(a.bytes(), b.bytes())");
    if (a && b && isIdentical(a, b)) return;
    const [ofA, ofB] = [a, b].map((side) => side && depth < LIMITS.nesting && orNull(() => partsOf(side, path)));
    if (ofA && ofB) {
      for (const key of new Set([...ofA.keys(), ...ofB.keys()])) visit(key, ofA.get(key), ofB.get(key), depth + 1);
    } else if (!a || !b || !Object.is(contentOf(a), contentOf(b))) {
      changes.push({ path: path.replace(/^\./, ""), before: a ? summarise(a) : null, after: b ? summarise(b) : null });
    }
  }
  visit("", before, after, 0);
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
    const name = values ? [...new Set(values.map(({ type }) => visible(type.name)))].join(" → ") : "Bytes";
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
