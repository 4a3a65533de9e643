import { hexDigits } from "../../bytes/integers.js";
import type { Column } from "../../collections/columns.js";
import { plural, quote } from "../../support/text.js";
import { ExacctObject, Group } from "./objects.js";
import type { Plain } from "./payload.js";
import { distinctNames } from "./structs.js";

const LONGEST_SUMMARY = 100;

/** One record, with a column for each item in it. */
export type ExacctRow = Record<string, Plain>;

/** The row for `record`. An item in an inner group or embedded object is called `outer.inner`. */
export function rowOf(record: ExacctObject): ExacctRow {
  const row: ExacctRow = {};
  function add(objects: readonly ExacctObject[], prefix: string): void {
    distinctNames(objects, ["__proto__"]).forEach((name, index) => {
      const { value, children } = objects[index];
      if (value instanceof ExacctObject || Array.isArray(value)) add(children, `${prefix}${name}.`);
      else row[prefix + name] = value as Plain;
    });
  }
  add(record instanceof Group ? record.children : [record], "");
  return row;
}

/** Every column that any of `rows` has: accounting can be reconfigured in the middle of a file. */
export function columnsOf(rows: Iterable<ExacctRow>): Column[] {
  const names = new Set<string>();
  for (const row of rows) for (const name in row) names.add(name);
  return Array.from(names, (name) => ({ name, format: "decimal" }));
}

/** What `object` holds, in about `room` characters. */
export function summarise(object: ExacctObject, room = LONGEST_SUMMARY): string {
  const { value, children } = object;
  if (typeof value === "string") return value.length > room ? `${quote(value.slice(0, room))}…` : quote(value);
  if (value instanceof Uint8Array) {
    const digits = hexDigits(value.subarray(0, room / 3)).replace(/..(?=.)/g, "$& ");
    return value.length > room / 3 || !digits ? `${digits}${digits && "… "}(${plural(value.length, "byte")})` : digits;
  }
  if (!(value instanceof ExacctObject || Array.isArray(value))) return Object.is(value, -0) ? "-0" : String(value);
  let text = "";
  for (const child of children) {
    if (text) text += ", ";
    if (text.length + 8 >= room) return `{${text}…}`;
    text += summarise(child, room - text.length - 2);
  }
  return `{${text}}`;
}
