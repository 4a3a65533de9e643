import type { CodeCell, Notebook } from "../../src/notebook/format.js";
import { parseNotebook } from "../../src/notebook/read.js";

/** The text of a notebook. A string stands for a code cell, and an object gives the fields that differ from one. */
export function notebookText(...cells: (string | object)[]): string {
  const stored = cells.map((cell) => ({ cell_type: "code", ...(typeof cell === "string" ? { source: cell } : cell) }));
  return JSON.stringify({ cells: stored, metadata: {}, nbformat: 4, nbformat_minor: 4 });
}

/** A parsed notebook, with cells as for `notebookText`. */
export function notebookOf(...cells: (string | object)[]): Notebook {
  return parseNotebook(notebookText(...cells), "test.ipynb");
}

/** The code cells of a notebook. */
export function codeCells(notebook: Notebook): CodeCell[] {
  return notebook.cells.filter((cell) => cell.cell_type === "code");
}

/** A code cell tagged `parameters`, for `notebookText`. */
export function parametersCell(source: string): object {
  return { source, metadata: { tags: ["parameters"] } };
}
