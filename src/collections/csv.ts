import { visible } from "../support/text.js";
import { cellOf, cellText, type Column } from "./columns.js";

function field(text: string, isNumber: boolean): string {
  // A spreadsheet would run text that starts like a formula; the apostrophe makes it stay text.
  const safe = visible(!isNumber && /^\s*[=+\-@]/.test(text) ? `'${text}` : text);
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** A heading line and one line for each row. */
export function toCsv(columns: readonly Column[], rows: Iterable<unknown>): string {
  const lines = [columns.map((column) => field(column.title ?? column.name, false)).join(",")];
  for (const row of rows) {
    const fields = columns.map((column) => {
      const cell = cellOf(row, column);
      return field(cellText(cell, column), typeof cell === "number" || typeof cell === "bigint");
    });
    lines.push(fields.join(","));
  }
  return `${lines.join("\n")}\n`;
}
