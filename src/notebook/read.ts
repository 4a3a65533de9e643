import { messageOf, SeicentoError } from "../support/errors.js";
import { readTextFile } from "../support/files.js";
import { checkNesting } from "../support/limits.js";
import { visible } from "../support/text.js";
import { type Cell, isJsonType, isObject, type MimeData, type Notebook, type Output } from "./format.js";

/** The first minor version of nbformat 4 in which cells have ids. */
const MINOR_WITH_IDS = 5;

function wrong(where: string, expected: string): never {
  throw new SeicentoError(`${where} must be ${expected}; the notebook is damaged, so repair it or save it again`);
}

function object(value: unknown, where: string): Record<string, unknown> {
  return isObject(value) ? value : wrong(where, "an object");
}

function list(value: unknown, where: string): unknown[] {
  return Array.isArray(value) ? value : wrong(where, "a list");
}

function strings(value: unknown, where: string): string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string")
    ? value
    : wrong(where, "a list of strings");
}

function text(value: unknown, where: string): string {
  return typeof value === "string" ? value : strings(value, where).join("");
}

function count(value: unknown): number | null {
  return typeof value === "number" ? value : null;
}

function mimeData(value: unknown, where: string): MimeData {
  const entries = Object.entries(object(value, where));
  return Object.fromEntries(entries.map(([type, data]) => [type, isJsonType(type) ? data : text(data, where)]));
}

function parseOutput(value: unknown, where: string): Output {
  const raw = object(value, where);
  const { output_type } = raw;
  if (output_type === "stream")
    return { output_type, name: String(raw.name), text: text(raw.text, `${where}: "text"`) };
  if (output_type === "error") {
    const traceback = strings(raw.traceback, `${where}: "traceback"`);
    return { output_type, ename: String(raw.ename), evalue: String(raw.evalue), traceback };
  }
  if (output_type !== "display_data" && output_type !== "execute_result") {
    return wrong(`${where}: "output_type"`, "stream, display_data, execute_result or error");
  }
  const content = {
    data: mimeData(raw.data, `${where}: "data"`),
    metadata: object(raw.metadata ?? {}, `${where}: "metadata"`),
  };
  if (output_type === "display_data") return { output_type, ...content };
  return { output_type, ...content, execution_count: count(raw.execution_count) };
}

function parseCell(value: unknown, where: string): Cell {
  const raw = object(value, where);
  const metadata = object(raw.metadata ?? {}, `${where}: "metadata"`);
  if (metadata.tags !== undefined) strings(metadata.tags, `${where}: "tags"`);
  const id = typeof raw.id === "string" && /^[\w-]{1,64}$/.test(raw.id) ? raw.id : "";
  const common = { id, metadata, source: text(raw.source, `${where}: "source"`) };
  const { cell_type } = raw;
  if (cell_type === "code") {
    const saved = list(raw.outputs ?? [], `${where}: "outputs"`);
    const outputs = saved.map((output, i) => parseOutput(output, `${where}, output ${i + 1}`));
    return { cell_type, ...common, execution_count: count(raw.execution_count), outputs };
  }
  if (cell_type !== "markdown" && cell_type !== "raw") return wrong(`${where}: "cell_type"`, "code, markdown or raw");
  if (raw.attachments === undefined) return { cell_type, ...common };
  const place = `${where}: "attachments"`;
  const attachments = Object.entries(object(raw.attachments, place)).map(([name, data]) => [
    name,
    mimeData(data, place),
  ]);
  return { cell_type, ...common, attachments: Object.fromEntries(attachments) as Record<string, MimeData> };
}

/** Gives an id to each cell that has none, or has another's. */
function assignIds(cells: Cell[]): void {
  const taken = new Set(cells.map((cell) => cell.id));
  const seen = new Set([""]);
  let next = 1;
  for (const cell of cells) {
    if (seen.has(cell.id)) {
      while (taken.has(`cell-${next}`)) next++;
      cell.id = `cell-${next++}`;
    }
    seen.add(cell.id);
  }
}

function checkDepth(value: unknown, name: string, depth = 0): void {
  if (typeof value !== "object" || value === null) return;
  checkNesting(depth, `The JSON in ${name}`);
  for (const child of Object.values(value)) checkDepth(child, name, depth + 1);
}

function parseJson(source: string, name: string): unknown {
  try {
    return JSON.parse(source);
  } catch (error) {
    const conflict = /^<{7} /m.exec(source);
    const position = conflict?.index ?? /at position (\d+)/.exec(messageOf(error))?.[1];
    const line = position === undefined ? "" : `:${source.slice(0, Number(position)).split("\n").length}`;
    const cause = conflict
      ? "it holds an unresolved merge conflict"
      : `it is not valid JSON (${visible(messageOf(error))})`;
    throw new SeicentoError(`${name}${line}: this is not a notebook: ${source.trim() ? cause : "the file is empty"}`);
  }
}

/** Parses the text of an .ipynb file, which errors call `name`. */
export function parseNotebook(source: string, name: string): Notebook {
  const raw = parseJson(source, name);
  if (!isObject(raw) || typeof raw.nbformat !== "number") {
    throw new SeicentoError(`${name}: this is JSON but not a notebook, since it has no "nbformat" number`);
  }
  if (raw.nbformat !== 4) {
    throw new SeicentoError(`${name} is in nbformat ${raw.nbformat}, not 4; open it in JupyterLab and save it`);
  }
  checkDepth(raw, name);
  const cells = list(raw.cells, `${name}: "cells"`).map((cell, i) => parseCell(cell, `${name}, cell ${i + 1}`));
  assignIds(cells);
  const metadata = object(raw.metadata ?? {}, `${name}: "metadata"`);
  return { cells, metadata, nbformat: 4, nbformat_minor: Math.max(count(raw.nbformat_minor) ?? 0, MINOR_WITH_IDS) };
}

/** Reads an .ipynb file. */
export function readNotebook(file: string): Notebook {
  return parseNotebook(readTextFile(file), visible(file));
}
