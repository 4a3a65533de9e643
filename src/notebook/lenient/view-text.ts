// Compares the plain text of one of our views with that of the same view in another release.

import { cellsOf, linesSay } from "./lines.js";
import { registersOfText, showsRegisters } from "./registers.js";

const HEX_ROW = /^[0-9a-f]{8,} {3}(?:[0-9a-f]{2}|\?\?)(?= )(?: {1,2}(?:[0-9a-f]{2}|\?\?)(?= ))*/;
const DIFF_ROW = /^\s*[-+~] \S/;
const SOURCE_TITLE = /^Source {2}frame (\d+), (.*)$/m;
const ADVICE = /(?<=^|\. )(?:See|Say where|Raise|Call|Try|Show|All are in) .*\.$/;

/** Whether a line of a view is a warning. */
export function isWarning(line: string): boolean {
  return line.startsWith("Warning: ");
}

/** A note without its advice, and without how much of the whole there was room for. */
function withoutAdvice(line: string): string {
  if (!/^[A-Z]/.test(line) || cellsOf(line).length > 1) return line;
  const facts = line.replace(ADVICE, "").trimEnd();
  return facts.replace(/^The first [\d,]+ of (.*)\.$/, "$1");
}

/** A warning may go or be reworded, but one that stays must keep its figures. */
function warningsAgree(saved: readonly string[], now: readonly string[]): boolean {
  const wording = (line: string): string => line.replace(/\b\d[\da-fx,]*/g, "0");
  const newWordings = new Set(now.filter((line) => isWarning(line) && !saved.includes(line)).map(wording));
  return saved.every((line) => !isWarning(line) || now.includes(line) || !newWordings.has(wording(line)));
}

/** More bytes, or more differences, are more data. */
function dataRowsAgree(saved: readonly string[], now: readonly string[]): boolean {
  const [before, after] = [saved, now].map((lines) => ({
    bytes: lines.flatMap((line) => HEX_ROW.exec(line)?.[0] ?? []).join("\n"),
    changes: lines.filter((line) => DIFF_ROW.test(line)).length,
  }));
  return (!before.bytes || before.bytes === after.bytes) && (!before.changes || before.changes === after.changes);
}

/** Which frame's source a summary quotes is a choice of drawing; the backtrace still gives each frame's line. */
function isOtherSource(paragraph: string, now: string): boolean {
  const [before, after] = [paragraph, now].map((text) => SOURCE_TITLE.exec(text));
  return before !== null && after !== null && before[1] !== after[1] && before[2] !== after[2];
}

/** Whether the text `now` says all that `saved` did. `hasData` is true if the view's JSON is compared as well. */
export function viewTextSays(saved: string, now: string, hasData = false): boolean {
  const [before, after] = [saved, now].map((text) => text.split("\n"));
  if (!warningsAgree(before, after) || (!hasData && !dataRowsAgree(before, after))) return false;
  const fresh = after.map(withoutAdvice);
  const facts = (text: string): string[] =>
    text
      .split("\n")
      .filter((line) => !isWarning(line))
      .map(withoutAdvice);

  const paragraphs = saved.split("\n\n").filter((paragraph) => !isOtherSource(paragraph, now));
  // The legend of a hex view may stand beside the bytes, and not under them.
  if (before.some((line) => HEX_ROW.test(line))) return paragraphs.every((part) => linesSay(facts(part), fresh, true));

  const registers = paragraphs.find((paragraph) => paragraph.startsWith(".registers\n"));
  if (registers && !showsRegisters(registersOfText(registers), now.slice(now.indexOf("\n.registers")))) return false;
  return linesSay(facts(paragraphs.filter((paragraph) => paragraph !== registers).join("\n\n")), fresh, hasData);
}
