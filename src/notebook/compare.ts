import { structuredPatch } from "diff";
import type { Input } from "../domain/inventory.js";
import { compare } from "../support/numbers.js";
import { plural, visible } from "../support/text.js";
import { isRunnable, type RunResult } from "./execute.js";
import { type CodeCell, isObject, type Notebook, type Output, outputText } from "./format.js";
import { savedInputs } from "./inputs.js";
import { compareLeniently } from "./lenient/outputs.js";
import { sameDrawing } from "./stamps.js";
import { sortKeys } from "./write.js";

const LINES_SHOWN = 40;
const CHARACTERS_SHOWN = 240;
const MOST_EDITS = 2000;
/** This format holds handles, which are new in each run. */
const EXPLORER = "application/vnd.seicento.explorer+json";

/** One way in which a fresh run differs from the saved one. */
export interface Difference {
  heading: string;
  /** Lines that start with `-` for what was saved, `+` for what is new, or a space. */
  lines: string[];
}

/** What a check found. */
export interface Comparison {
  differences: Difference[];
  /** How many cells were not exactly as another release had saved them, and so were compared by what they say. */
  lenientCells: number;
  /** The warnings and rows that those cells have gained, which are no difference. */
  remarks: string[];
}

function shortened(line: string): string {
  return visible(line.length > CHARACTERS_SHOWN ? `${line.slice(0, CHARACTERS_SHOWN)}…` : line);
}

function changedLines(before: string, after: string): string[] {
  const patch = structuredPatch("", "", before, after, "", "", { context: 2, maxEditLength: MOST_EDITS });
  const start = (text: string, sign: string): string[] => text.split("\n", LINES_SHOWN / 2).map((line) => sign + line);
  if (!patch) return [...start(before, "-"), ...start(after, "+"), " … and too many changes to list"].map(shortened);
  const lines = patch.hunks.flatMap((hunk, index) => (index ? [" …", ...hunk.lines] : hunk.lines));
  const rest = lines.length > LINES_SHOWN ? [` … and ${plural(lines.length - LINES_SHOWN, "more line")}`] : [];
  return [...lines.slice(0, LINES_SHOWN).map(shortened), ...rest];
}

/** Jupyter sorts keys when it saves. */
function withSortedKeys(_key: string, value: unknown): unknown {
  return isObject(value) ? sortKeys(value) : value;
}

/** Everything that outputs hold, broken into short lines. How a stream was split into outputs does not show. */
function fullForm(outputs: Output[]): string {
  const parts = outputs.map((output, index) => {
    if (output.output_type === "error") return `[error]\n${outputText(output)}`;
    if (output.output_type === "stream") {
      const last = outputs[index - 1];
      return (last?.output_type === "stream" && last.name === output.name ? "" : `[${output.name}]\n`) + output.text;
    }
    const forms = Object.entries(output.data).sort(([a], [b]) => compare(a, b));
    const lines = forms.map(([type, data]) => {
      const text = typeof data === "string" ? data.replaceAll("><", ">\n<") : JSON.stringify(data, withSortedKeys, 1);
      return `[${type}]\n${text}\n`;
    });
    return lines.join("");
  });
  return parts.join("");
}

/** A cell without what belongs to one run: handles, and the empty output that a progress note leaves in JupyterLab. */
function lasting(cell: CodeCell): CodeCell {
  const outputs = cell.outputs.flatMap((output): Output[] => {
    if (!("data" in output)) return [output];
    const forms = Object.entries(output.data).filter(([type]) => type !== EXPLORER);
    return forms.length ? [{ ...output, data: Object.fromEntries(forms) }] : [];
  });
  return { ...cell, outputs };
}

function cellDifference(saved: CodeCell, fresh: CodeCell, name: string): Difference[] {
  const [before, after] = [saved, fresh].map(({ outputs }) => outputs.map(outputText).join(""));
  if (before !== after) return [{ heading: `${name} has different output:`, lines: changedLines(before, after) }];
  const [old, now] = [saved, fresh].map(({ outputs }) => fullForm(outputs));
  return old === now
    ? []
    : [{ heading: `${name} has the same text in a different form:`, lines: changedLines(old, now) }];
}

function identity({ size, buildId, sha256, hashed }: Input): string {
  const build = buildId ? `, build ID ${buildId}` : "";
  return shortened(`${size} bytes${build}, ${hashed === "sampled" ? "sampled " : ""}SHA-256 ${sha256}`);
}

function inputDifferences(saved: Notebook, fresh: Notebook): Difference[] {
  const current = new Map(savedInputs(fresh).map((input) => [input.name, input]));
  return savedInputs(saved).flatMap((before) => {
    const now = current.get(before.name);
    if (!now || now.sha256 === before.sha256) return [];
    const heading = `The input ${visible(before.name)} is no longer the same file:`;
    return [{ heading, lines: [`-${identity(before)}`, `+${identity(now)}`] }];
  });
}

/** How a run of `saved` differs from what it holds: inputs first, then cells as far as the run went. */
export function compareRun(saved: Notebook, { notebook, failure }: RunResult): Comparison {
  const found: Comparison = { differences: inputDifferences(saved, notebook), lenientCells: 0, remarks: [] };
  const isDrawnAlike = sameDrawing(saved, notebook);
  for (const [index, cell] of saved.cells.slice(0, failure?.position).entries()) {
    if (!isRunnable(cell)) continue;
    const name = `Cell ${index + 1} (${shortened(cell.source.trim().split("\n")[0])})`;
    const [before, after] = [cell, notebook.cells[index] as CodeCell].map(lasting);
    const differences = cellDifference(before, after, name);
    if (differences.length && !isDrawnAlike(cell)) {
      found.lenientCells++;
      const { isSame, remarks } = compareLeniently(before, after);
      if (isSame) {
        found.remarks.push(...remarks.map((remark) => `${name}: ${shortened(remark)}`));
        continue;
      }
    }
    found.differences.push(...differences);
  }
  return found;
}
