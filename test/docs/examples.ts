// Finds a page's examples and runs them. docs/contributing.md says how they are written.
import { fork } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { afterAll } from "vitest";
import { ts } from "../support/typescript.js";
import { ROOT, tokensOf } from "./manual.js";

export interface Cell {
  code: string;
  /** All that it shows, from a `// =>` comment. */
  result?: string;
  /** Lines that it shows, in order, from a `text` block. */
  excerpt?: string;
}

const OTHER_LANGUAGES = ["sh", "text", "json"];
const UNMARKED_RESULT = /\/\/ (["'[{]|-?\d\w*$|(true|false|null)\b)/m;

/** A cell for each statement, so that every one is shown as well as run. */
export function statementsOf(source: string): Cell[] {
  if (UNMARKED_RESULT.test(source)) throw new Error(`Write a result as "// => RESULT" in:\n${source}`);
  const file = ts.createSourceFile("example.ts", source, ts.ScriptTarget.Latest, true);
  const cells = file.statements.map((statement) => ({
    code: statement.getText(),
    result: /^ *\/\/ => (.*)/.exec(source.slice(statement.end))?.[1],
  }));
  if (cells.filter((cell) => cell.result).length !== source.split("// =>").length - 1)
    throw new Error(`A result must follow a top-level statement in:\n${source}`);
  return cells.length > 0 ? cells : [{ code: source }];
}

/** The cells of a page's `ts` and `c` blocks, and of any table column headed "Seicento". */
export function cellsOf(page: string): Cell[] {
  const cells: Cell[] = [];
  let inRunnableTable = false;
  tokensOf(page).forEach((token, index, tokens) => {
    const previous = tokens[index - 1];
    if (token.type === "inline" && tokens[index + 2]?.type === "tr_close") {
      if (previous.type === "th_open") inRunnableTable = token.content === "Seicento";
      else if (inRunnableTable)
        for (const span of token.children!) if (span.type === "code_inline") cells.push({ code: span.content });
    }
    if (token.type !== "fence") return;
    if (token.info === "ts") cells.push(...statementsOf(token.content));
    else if (token.info === "c") cells.push({ code: token.content });
    else if (token.info === "text" && previous.info === "ts") cells.at(-1)!.excerpt = token.content;
    else if (!OTHER_LANGUAGES.includes(token.info)) throw new Error(`${page}: cannot run a "${token.info}" block`);
  });
  return cells;
}

function squeeze(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}

function isAsPromised({ result, excerpt = "" }: Cell, shown: string): boolean {
  // A result may leave out the hex that follows a bigint.
  const spellings = [shown, shown.replace(/^(-?\d+n) \(-?0x[\da-f]+\)$/, "$1")].map(squeeze);
  if (result !== undefined && !spellings.includes(squeeze(result))) return false;
  const lines = shown.split("\n").map(squeeze);
  let next = 0;
  for (const line of excerpt.split("\n").map(squeeze)) {
    if (line === "" || line === "…") continue;
    next = lines.indexOf(line, next) + 1;
    if (next === 0) return false;
  }
  return true;
}

let runner;
afterAll(() => runner?.connected && runner.disconnect());

/** The pages of one test file share a process, which runs them one at a time. */
async function runIn(folder: string): Promise<{ shown: string; errors: string[] }[]> {
  if (!runner?.connected) runner = fork(path.join(ROOT, "test/docs/run-examples.js"), { execArgv: [] });
  runner.send(folder);
  const stop = new AbortController();
  const died = once(runner, "exit", stop).then((how) =>
    Promise.reject(new Error(`The examples' process ended: ${how}`)),
  );
  const [outcomes] = await Promise.race([once(runner, "message", stop), died]).finally(() => stop.abort());
  return outcomes;
}

/** Runs cells in a new session in `folder`, beside a copy of the samples. */
export function outcomesOf(cells: string[], folder: string) {
  fs.cpSync(path.join(ROOT, "notebooks/samples"), path.join(folder, "samples"), { recursive: true });
  fs.writeFileSync(path.join(folder, "cells.json"), JSON.stringify(cells));
  return runIn(folder);
}

/** Runs cells as `outcomesOf` does, and describes each that goes wrong. */
export async function faultsOf(cells: Cell[], folder: string): Promise<string[]> {
  const outcomes = await outcomesOf(
    cells.map((cell) => cell.code),
    folder,
  );
  return cells.flatMap((cell, index) => {
    const { shown, errors } = outcomes[index];
    if (errors.length > 0) return [`${cell.code} failed: ${errors.join("\n")}`];
    return isAsPromised(cell, shown) ? [] : [`${cell.code} shows: ${shown}`];
  });
}
