// The table that `%whos` shows.
import { inspect, types } from "node:util";
import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { shorten } from "../../display/render/pieces.js";
import { bigintText } from "../../display/values/bigint-text.js";
import { compare } from "../../support/numbers.js";
import { quietly, shapeOf } from "../completion/follow.js";
import { isInstance, peekProperty } from "../completion/peek.js";

const LONGEST_VALUE = 70;

function kindOf(value: unknown): string {
  const shape = shapeOf(value);
  if (shape) return `${shape.form === "view" ? "view" : "Value"} of ${shape.type.name}`;
  if (value === null || typeof value !== "object") return value === null ? "null" : typeof value;
  return types.isProxy(value) ? "Proxy" : String(peekProperty(peekProperty(value, "constructor"), "name") ?? "Object");
}

function briefly(value: unknown): string {
  if (typeof value === "bigint") return bigintText(value);
  // Counting the rows of a table may be all of its work.
  if (isInstance<Table<unknown>>(value, Table)) return value.style.noun ? `each row a ${value.style.noun}` : "";
  // Inside an array, the library's objects are shown on one line.
  const options = { depth: 1, breakLength: Infinity, compact: true, maxArrayLength: 8, maxStringLength: LONGEST_VALUE };
  return shorten(inspect([value], options).slice(2, -2).split("\n")[0], LONGEST_VALUE);
}

/** Each variable with its type and the start of its value, in the order of their names. */
export function variableTable(variables: ReadonlyMap<string, unknown>): Table<unknown> {
  const rows = Array.from(variables, ([name, value]) => ({
    name,
    type: quietly(() => kindOf(value)),
    value: quietly(() => briefly(value)),
  }));
  const columns = ["name", "type", "value"].map((name) => ({ name }));
  return new Table(arrayRows(rows.sort((a, b) => compare(a.name, b.name))), { columns, noun: "variable" });
}
