// Words what the compiler found in a cell.
import { relative } from "node:path";
import type { Problem, RefusedCell } from "./compiled-cell.js";
import type { CellError } from "./contract.js";

const MOST_ERRORS = 10;
const MOST_WARNINGS = 5;

/** A cell as it was written, and as it was compiled. They differ where there are magics, but have the same lines. */
export interface CellSource {
  label: string;
  written: string;
  compiled: string;
}

function placeOf({ start, file }: Problem, { compiled }: CellSource): { line: number; lead: string } {
  const before = (file?.text ?? compiled).slice(0, start).split("\n");
  return { line: before.length, lead: before.at(-1)! };
}

function quotation(problem: Problem, cell: CellSource): string[] {
  const { start, length, file } = problem;
  const { line, lead } = placeOf(problem, cell);
  const rest = /^.*/.exec((file?.text ?? cell.compiled).slice(start))![0];
  const written = file ? lead + rest : (cell.written.split(/\r?\n/)[line - 1] ?? "");
  const where = `    at ${file ? relative(".", file.path) : cell.label}:${line}`;
  if (written.length !== lead.length + rest.length) return [where, `      ${written}`];
  const mark = lead.replace(/[^\t]/gu, " ") + "^".repeat(Math.max(1, Math.min(length, rest.length)));
  return [`${where}:${lead.length + 1}`, `      ${written}`, `      ${mark}`];
}

/** The error for a cell that was not run. */
export function refusal({ name, errors }: RefusedCell, cell: CellSource): CellError {
  const traceback = errors
    .slice(0, MOST_ERRORS)
    .flatMap((error) => [`${name}: ${error.message}`, ...quotation(error, cell)]);
  if (errors.length > MOST_ERRORS) traceback.push(`… and ${errors.length - MOST_ERRORS} more`);
  if (name === "TypeError") traceback.push("The cell was not run.");
  return { name, message: errors[0].message, traceback };
}

/** A line for each different warning. */
export function warningLines(warnings: readonly Problem[], cell: CellSource): string {
  const different = warnings.filter(
    ({ message }, index) => warnings.findIndex((one) => one.message === message) === index,
  );
  const lines = different.slice(0, MOST_WARNINGS).map((warning) => {
    const where = warning.file ? `${relative(".", warning.file.path)}:` : "line ";
    return `Warning: ${warning.message} (${where}${placeOf(warning, cell).line})\n`;
  });
  if (different.length > MOST_WARNINGS) lines.push(`  … and ${different.length - MOST_WARNINGS} more\n`);
  return lines.join("");
}
