import { compare } from "../support/numbers.js";
import { type Cell, isObject, type MimeData, type Notebook, type Output } from "./format.js";

function lines(text: string): string[] {
  return text ? text.split(/(?<=\n)/) : [];
}

/** A copy with its keys in order, as Jupyter saves them. */
export function sortKeys(value: object): object {
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => compare(a, b)));
}

function storedData(data: MimeData): object {
  const entries = Object.entries(data).map(([type, value]) => {
    const isText = typeof value === "string" && (type.startsWith("text/") || type === "image/svg+xml");
    return [type, isText ? lines(value) : value];
  });
  return sortKeys(Object.fromEntries(entries));
}

function storedOutput(output: Output): object {
  if (output.output_type === "stream") return sortKeys({ ...output, text: lines(output.text) });
  return sortKeys(output.output_type === "error" ? output : { ...output, data: storedData(output.data) });
}

function storedCell(cell: Cell): object {
  const outputs = cell.cell_type === "code" ? { outputs: cell.outputs.map(storedOutput) } : {};
  return sortKeys({ ...cell, ...outputs, source: lines(cell.source) });
}

/** The text of an .ipynb file, laid out as Jupyter does so that version control shows small differences. */
export function serialiseNotebook(notebook: Notebook): string {
  const entries = Object.entries(notebook.metadata).map(([key, value]) => [
    key,
    isObject(value) ? sortKeys(value) : value,
  ]);
  const stored = {
    ...notebook,
    cells: notebook.cells.map(storedCell),
    metadata: sortKeys(Object.fromEntries(entries)),
  };
  return `${JSON.stringify(sortKeys(stored), null, 1)}\n`;
}
