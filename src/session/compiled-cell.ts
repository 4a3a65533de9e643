/** Replaces the text from `start` to `end`. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Something wrong in the cell or, if `file` is given, in a file that it imports. */
export interface Problem {
  message: string;
  start: number;
  length: number;
  file?: { path: string; text: string };
  /** The name, if the problem is that one of a target's structs has no such member. */
  missingMember?: string;
}

/** A cell that may run. */
export interface CompiledCell {
  /** The cell without its types. `sourceMap` leads from here back to the TypeScript. */
  javascript: string;
  sourceMap: string;
  /** With `edits`, makes `javascript` the body of a function that returns its last value in an array. */
  prologue: string;
  edits: Edit[];
  variables: string[];
  /** What the checker found, none of which is sure to stop the cell. */
  warnings: Problem[];
}

/** A cell that could not have run to its end. */
export interface RefusedCell {
  name: "SyntaxError" | "TypeError";
  errors: Problem[];
}

/** The name by which compiled code reaches its `CellRun`. */
export const HOOKS = "$seicento";

/** The global through which a translated magic is carried out. */
export const MAGICS = "$magics";

const privateSuffix = "$shadow";

/** The global that holds a variable named like one of Node's own, such as `process`. */
export function privateName(name: string): string {
  return name + privateSuffix;
}

/** Gives private names in an error message their usual spelling. */
export function withPublicNames(message: string): string {
  return message.replaceAll(privateSuffix, "");
}

/** The source of the cell's function. Line 1 is the prologue, and the lines of `javascript` follow. */
export function functionSource({
  javascript,
  prologue,
  edits,
}: Pick<CompiledCell, "javascript" | "prologue" | "edits">): string {
  let body = "";
  let done = 0;
  for (const { start, end, text } of edits) {
    body += javascript.slice(done, start) + text;
    done = end;
  }
  return `(async function (${HOOKS}, require, __dirname) { "use strict"; ${prologue}\n${body}${javascript.slice(done)}\n})`;
}

/** Turns a place in `functionSource` into one in `javascript`. Both count from 0. */
export function uneditedPosition(cell: CompiledCell, line: number, column: number): [line: number, column: number] {
  const offsetOf = (text: string, lines: number): number =>
    text.split("\n", lines).join("\n").length + Math.sign(lines);
  const source = functionSource(cell);
  let offset = offsetOf(source, line) + column - offsetOf(source, 1);
  for (const { start, end, text } of cell.edits) {
    if (offset <= start) break;
    offset = offset < start + text.length ? start : offset - text.length + end - start;
  }
  const before = cell.javascript.slice(0, Math.max(0, offset)).split("\n");
  return [before.length - 1, before.at(-1)!.length];
}
