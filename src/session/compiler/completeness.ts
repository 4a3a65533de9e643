import type { CellRunner } from "../contract.js";
import { parseCell, syntaxErrors } from "./syntax.js";

/** Whether a console should run its input or ask for another line. */
export type Completeness = Awaited<ReturnType<CellRunner["isComplete"]>>;

const unterminatedTemplate = 1160;

/** Code is incomplete if its first error is that it ended. Two blank lines give up and let the error show. */
export function completeness(code: string): Completeness {
  const [error] = syntaxErrors(parseCell(code).file);
  if (!error) return { status: "complete" };
  if (error.code === unterminatedTemplate) return { status: "incomplete", indent: "" };
  const rest = code.slice(error.start).replace(/\/\/.*/g, "");
  if (rest.trim() || /^Unterminated/.test(String(error.messageText)) || /\n[ \t]*\n[ \t]*\n[ \t]*$/.test(code)) {
    return { status: "invalid" };
  }
  const line = code.trimEnd().split("\n").at(-1)!;
  return { status: "incomplete", indent: /^[ \t]*/.exec(line)![0] + (/[{([]$/.test(line) ? "  " : "") };
}
