import { inspect } from "node:util";
import { hex } from "../support/numbers.js";

/** How one column of a table is shown. */
export interface Column {
  readonly name: string;
  /** The heading, if it is not the name. */
  readonly title?: string;
  /** Without one, a `bigint` is shown in hex and a `number` in decimal. */
  readonly format?: "hex" | "decimal";
  /** Left out of displays unless it is selected by name. */
  readonly hidden?: boolean;
  /** What to show for a row, if not its property of this name. */
  readonly read?: (row: unknown) => unknown;
}

/** Whether a row has named columns, rather than being a single value such as a string. */
export function isRecord(row: unknown): row is Record<string, unknown> {
  return typeof row === "object" && row !== null && !ArrayBuffer.isView(row);
}

/** The names of a row's columns. A row that prints itself, or has none, is shown whole in a column called `value`. */
export function columnNames(row: unknown): string[] {
  if (!isRecord(row) || (!Array.isArray(row) && row.toString && row.toString !== Object.prototype.toString))
    return ["value"];
  const names: string[] = [];
  // Inherited names count, so that the members of a view become columns.
  for (const name in row) names.push(name);
  return names;
}

/** What `row` holds in `column`. */
export function cellOf(row: unknown, column: Column): unknown {
  if (column.read) return column.read(row);
  if (isRecord(row) && column.name in row) return row[column.name];
  return column.name === "value" && columnNames(row)[0] === "value" ? row : undefined;
}

/** A cell as text, not yet escaped. */
export function cellText(cell: unknown, column: Column, depth = 0): string {
  if (cell === null || cell === undefined) return "";
  if (typeof cell === "bigint") return column.format === "decimal" ? String(cell) : hex(cell);
  if (typeof cell === "number") return column.format === "hex" && Number.isInteger(cell) ? hex(cell) : String(cell);
  if (typeof cell !== "object") return String(cell);
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString("hex");
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? "invalid date" : cell.toISOString();
  if (Array.isArray(cell)) return depth > 1 ? "[…]" : cell.map((item) => cellText(item, column, depth + 1)).join(", ");
  if (typeof cell.toString === "function" && cell.toString !== Object.prototype.toString) return String(cell);
  return inspect(cell, { depth: 1, breakLength: Infinity });
}

/** Columns by their names, with spaces between them. Those named in `decimal` hold sizes, which are not shown in hex. */
export function namedColumns(names: string, decimal = ""): Column[] {
  return names.split(" ").map((name) => ({ name, format: decimal.split(" ").includes(name) ? "decimal" : undefined }));
}
