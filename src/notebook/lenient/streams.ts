// Compares printed text. It is the notebook's own and must not change, except where `console.log` printed a view.

import { cellsGained, cellsOf, isHeading } from "./lines.js";
import { viewTextSays } from "./view-text.js";

const PROCESS_TITLE = /^\S.* {2}\S+ process$/;
const PROCESS_PART = /^(?:$|\s|[>#…]|\d+ {2}|Thread \d|Source {2}|Warning: )/;
const TREE_HEADING = /^ {2}name +type +offset +value$/;
const POINTER = /^\(.*\*\) 0x[0-9a-f]+/;
const ROW_COUNT = /^(?:The first )?(\d+) (?:of [\d,]+ [a-z ]+\. .*|[a-z ]+)$/;
const SENTENCE = /^[A-Z].* .*\.$/;
const STDERR_WARNING = /^(?:\S+ ){0,3}warning\b[^:]{0,20}:/i;

/** For each line that is a row of a tree or table, the index of its heading; for a lone pointer, -1. */
function rowsOfViews(lines: readonly string[]): Map<number, number> {
  const headings = new Map<number, number>();
  lines.forEach((line, index) => {
    if (POINTER.test(line)) headings.set(index, -1);
    if (TREE_HEADING.test(line)) {
      for (let row = index; lines[row]?.startsWith("  "); row++) headings.set(row, index);
    }
    const top = index - Number(ROW_COUNT.exec(line)?.[1]) - 1;
    if (top >= 0 && isHeading(cellsOf(lines[top]))) {
      for (let row = top; row < index; row++) headings.set(row, top);
    }
  });
  return headings;
}

/** The index after the crash summary whose title is at `title`. */
function summaryEnd(lines: readonly string[], title: number): number {
  let end = title + 1;
  while (end < lines.length && PROCESS_PART.test(lines[end])) end++;
  return end;
}

/** Whether what is printed `now` is what was saved, with any views in it compared by what they say. */
export function streamSays(saved: string, now: string): boolean {
  if (saved === now) return true;
  const [before, after] = [saved, now].map((text) => text.split("\n"));
  const headingOf = rowsOfViews(before);
  let newColumns = 0;
  let next = 0;
  for (let index = 0; index < before.length; index++, next++) {
    const line = before[index];
    if (PROCESS_TITLE.test(line)) {
      if (after[next] !== line && SENTENCE.test(after[next] ?? "")) next++;
      if (after[next] !== line) return false;
      const [savedEnd, end] = [summaryEnd(before, index), summaryEnd(after, next)];
      if (!viewTextSays(before.slice(index, savedEnd).join("\n"), after.slice(next, end).join("\n"))) return false;
      [index, next] = [savedEnd - 1, end - 1];
    } else if (headingOf.has(index)) {
      const gained = cellsGained(cellsOf(line), cellsOf(after[next] ?? ""));
      if (gained === null) return false;
      if (headingOf.get(index) === index) newColumns = gained;
      if (gained > (headingOf.get(index) === -1 ? 0 : newColumns)) return false;
    } else if (line !== after[next]) return false;
  }
  return next === after.length;
}

/** Parts standard error into the warnings that were not saved, each with its indented lines, and all the rest. */
export function splitNewWarnings(saved: string, now: string): { warnings: string[]; rest: string } {
  const known = new Set(saved.split("\n"));
  const warnings: string[] = [];
  let isInWarning = false;
  const rest = now.split(/(?<=\n)/).filter((ended) => {
    const line = ended.replace(/\n$/, "");
    const opens = STDERR_WARNING.test(line) && !known.has(line);
    if (opens) warnings.push(line);
    isInWarning = opens || (isInWarning && /^[ \t]/.test(line) && !known.has(line));
    return !isInWarning;
  });
  return { warnings, rest: rest.join("") };
}
