// Compares a cell's outputs with those that another release saved, by what they say and not by how they are drawn.
// Only what is known to be ours is treated leniently. Whatever a notebook printed or drew for itself must be the same.

import { isDeepStrictEqual, stripVTControlCharacters } from "node:util";
import { plural } from "../../support/text.js";
import { type CodeCell, type MimeData, type Output, outputText } from "../format.js";
import { registersOfObject, showsRegisters } from "./registers.js";
import { splitNewWarnings, streamSays } from "./streams.js";
import { isTableData, isTreeData, tableSays, treeSays } from "./view-data.js";
import { isWarning, viewTextSays } from "./view-text.js";

const TABLE = "application/vnd.seicento.table+json";
const TREE = "application/vnd.seicento.tree+json";
/** Every view of ours sets one of these typefaces. They are those of saved outputs, so none may be taken away. */
const OUR_HTML = /font-family:(?:Menlo,Consolas,monospace|system-ui,sans-serif);font-size:13px/;
const GUIDE = "Seicento looks inside programs.";

/** What a lenient comparison found. */
export interface Verdict {
  readonly isSame: boolean;
  /** Additions that are no difference, but that a reader would want to hear of. */
  readonly remarks: readonly string[];
}

function plain(data: MimeData): string {
  return stripVTControlCharacters(String(data["text/plain"] ?? ""));
}

function isOurView(data: MimeData): boolean {
  return TABLE in data || TREE in data || OUR_HTML.test(String(data["text/html"] ?? ""));
}

/** Whether `now` is the bigint `saved` and nothing else, in decimal, in hex or in both. */
function bigintSays(saved: string, now: string): boolean {
  if (!/^-?\d+n$/.test(saved) || !/\dn\b/.test(now)) return false;
  const value = BigInt(saved.slice(0, -1));
  const inHex = value < 0n ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`;
  const spellings = [saved, inHex, `${inHex}n`];
  if (value < 0n) spellings.push(`0x${BigInt.asUintN(64, value).toString(16)}`);
  const words = now.split(/[\s()=/*]+/).filter(Boolean);
  return words.every((word) => spellings.includes(word));
}

/** A JavaScript value, or a bundle that the notebook made. It may gain formats, but each saved one is its data. */
function valueSays(saved: MimeData, now: MimeData): boolean {
  const [before, after] = [plain(saved), plain(now)];
  if (Object.keys(saved).every((type) => type === "text/plain")) {
    const registers = registersOfObject(before);
    if (registers && "text/html" in now && before !== after) return showsRegisters(registers, after);
    return before === after || bigintSays(before, after);
  }
  return Object.entries(saved).every(([type, content]) => isDeepStrictEqual(content, now[type]));
}

function viewSays(saved: MimeData, now: MimeData, remarks: string[]): boolean {
  const [before, after] = [plain(saved), plain(now)];
  remarks.push(...after.split("\n").filter((line) => isWarning(line) && !before.includes(line)));
  const [savedTable, table] = [saved[TABLE], now[TABLE]];
  if (isTableData(savedTable) && isTableData(table)) {
    const count = new RegExp(`^${savedTable.total} ([a-z ]+)$`, "m");
    const noun = count.exec(before)?.[1] ?? "";
    if (!tableSays(savedTable, table, noun)) return false;
    if (savedTable.total === table.total) return viewTextSays(before, after, true);
    remarks.push(`The table has ${plural(table.rows.length - savedTable.rows.length, "more row")}.`);
    return viewTextSays(before.replace(count, ""), after, true);
  }
  const [savedTree, tree] = [saved[TREE], now[TREE]];
  if (isTreeData(savedTree) && isTreeData(tree)) return treeSays(savedTree, tree) && viewTextSays(before, after, true);
  return viewTextSays(before, after);
}

function outputSays(saved: Output, now: Output, source: string, remarks: string[]): boolean {
  if (saved.output_type === "stream") {
    return now.output_type === "stream" && saved.name === now.name && streamSays(outputText(saved), outputText(now));
  }
  if (saved.output_type === "error") return now.output_type === "error" && outputText(saved) === outputText(now);
  if (!("data" in now)) return false;
  if (/\bhelp\s*\(/.test(source) && plain(saved.data).startsWith(GUIDE)) return true;
  return isOurView(saved.data) ? viewSays(saved.data, now.data, remarks) : valueSays(saved.data, now.data);
}

/** Standard error is set apart, since a new warning may fall between any two outputs. */
function withoutStderr(outputs: readonly Output[]): { shown: Output[]; stderr: string } {
  const shown: Output[] = [];
  let stderr = "";
  for (const output of outputs) {
    const last = shown.at(-1);
    if (output.output_type !== "stream") shown.push(output);
    else if (output.name === "stderr") stderr += outputText(output);
    else if (last?.output_type === "stream") shown[shown.length - 1] = { ...last, text: last.text + output.text };
    else shown.push(output);
  }
  return { shown, stderr };
}

/** Whether the outputs of `fresh` say what those of `saved` do. */
export function compareLeniently(saved: CodeCell, fresh: CodeCell): Verdict {
  const [before, after] = [saved, fresh].map(({ outputs }) => withoutStderr(outputs));
  const { warnings: remarks, rest } = splitNewWarnings(before.stderr, after.stderr);
  const isSame =
    streamSays(before.stderr, rest) &&
    before.shown.length === after.shown.length &&
    before.shown.every((output, index) => outputSays(output, after.shown[index], saved.source, remarks));
  return { isSame, remarks };
}
