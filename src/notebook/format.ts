import { stripVTControlCharacters } from "node:util";

/** An output or attachment in one or more formats, keyed by MIME type. */
export type MimeData = Record<string, unknown>;

/** One output of a code cell, as in nbformat 4. */
export type Output =
  | { output_type: "stream"; name: string; text: string }
  | { output_type: "display_data"; data: MimeData; metadata: object }
  | { output_type: "execute_result"; data: MimeData; metadata: object; execution_count: number | null }
  | { output_type: "error"; ename: string; evalue: string; traceback: string[] };

interface BaseCell {
  id: string;
  metadata: { tags?: string[]; [key: string]: unknown };
  source: string;
}

/** A cell that the kernel runs. */
export interface CodeCell extends BaseCell {
  cell_type: "code";
  execution_count: number | null;
  outputs: Output[];
}

/** A cell of prose or raw text. */
export interface TextCell extends BaseCell {
  cell_type: "markdown" | "raw";
  attachments?: Record<string, MimeData>;
}

/** A cell of any kind. */
export type Cell = CodeCell | TextCell;

/** An nbformat 4 notebook, with the text that files keep as lists of lines joined into strings. */
export interface Notebook {
  cells: Cell[];
  metadata: Record<string, unknown>;
  nbformat: 4;
  nbformat_minor: number;
}

/** Whether data of this MIME type is stored as JSON itself, and not as text. */
export function isJsonType(mimeType: string): boolean {
  return /^application\/(.*\+)?json$/.test(mimeType);
}

/** Whether `value` is a JSON object. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** What a terminal can show of an output; it may hold colour codes. */
export function plainText(output: Output): string {
  if (output.output_type === "stream") return output.text;
  if (output.output_type === "error") return `${output.traceback.join("\n") || `${output.ename}: ${output.evalue}`}\n`;
  return `${String(output.data["text/plain"] ?? `[${Object.keys(output.data).join(", ")}]`).replace(/\n$/, "")}\n`;
}

/** The text that a check compares. A traceback is left out, since it holds execution counts and the paths of one machine. */
export function outputText(output: Output): string {
  const text = output.output_type === "error" ? `${output.ename}: ${output.evalue}\n` : plainText(output);
  return stripVTControlCharacters(text);
}
