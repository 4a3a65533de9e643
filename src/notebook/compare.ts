import { stripVTControlCharacters } from "node:util";
import { structuredPatch } from "diff";
import type { Input } from "../domain/inventory.js";
import { compare } from "../support/numbers.js";
import { plural, visible } from "../support/text.js";
import { isRunnable, type RunResult } from "./execute.js";
import { type CodeCell, isObject, type Notebook, type Output, plainText } from "./format.js";
import { savedInputs } from "./inputs.js";
import { sortKeys } from "./write.js";

const LINES_SHOWN = 40;
const CHARACTERS_SHOWN = 240;
const MOST_EDITS = 2000;

/** One way in which a fresh run differs from the saved one. */
export interface Difference {
  heading: string;
  /** Lines that start with `-` for what was saved, `+` for what is new, or a space. */
  lines: string[];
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

/** A traceback is left out, since it holds execution counts and the paths of one machine. */
function outputText(output: Output): string {
  const text = output.output_type === "error" ? `${output.ename}: ${output.evalue}\n` : plainText(output);
  return stripVTControlCharacters(text);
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

function cellDifference(saved: CodeCell, fresh: CodeCell, position: number): Difference[] {
  const name = `Cell ${position} (${shortened(saved.source.trim().split("\n")[0])})`;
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
export function compareRun(saved: Notebook, { notebook, failure }: RunResult): Difference[] {
  const cells = saved.cells
    .slice(0, failure?.position)
    .flatMap((cell, index) =>
      isRunnable(cell) ? cellDifference(cell, notebook.cells[index] as CodeCell, index + 1) : [],
    );
  return [...inputDifferences(saved, notebook), ...cells];
}
