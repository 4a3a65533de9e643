import { SeicentoError } from "../../support/errors.js";
import { normaliseText } from "../../support/files.js";
import { visible } from "../../support/text.js";

const EXCERPT_WIDTH = 100;
const HOLE = "\ufffc";

/** Some C text. Interpolated JavaScript values stay beside it, by position, and never become text. */
export interface CSource {
  readonly text: string;
  readonly file?: string;
  readonly holes?: ReadonlyMap<number, unknown>;
  /** For the part of a preprocessor's output that follows a line marker: the line of `file` that begins at `start`. */
  readonly marker?: { readonly start: number; readonly line: number; readonly isSystemHeader: boolean };
}

/** A position in C text. */
export interface Position {
  readonly source: CSource;
  readonly start: number;
}

/** The source for a string, or for a tagged template and its values. */
export function sourceOf(text: string | TemplateStringsArray, values: readonly unknown[] = []): CSource {
  if (typeof text === "string") return { text: normaliseText(text) };
  if (!Array.isArray(text?.raw)) throw new SeicentoError("C text must be a string or a template");
  const holes = new Map<number, unknown>();
  let joined = text.raw[0];
  values.forEach((value, index) => {
    holes.set(joined.length, value);
    joined += HOLE + text.raw[index + 1];
  });
  return { text: joined, holes };
}

/** The line and column of a position, as a phrase, and that line with a caret under it. */
function describe({ source, start }: Position): { line: number; column: number; where: string; excerpt: string } {
  const { text, marker } = source;
  let [line, lineStart] = [marker?.line ?? 1, Math.min(marker?.start ?? 0, start)];
  for (let end; (end = text.indexOf("\n", lineStart)) >= 0 && end < start; lineStart = end + 1) line++;
  const before = text.slice(lineStart, start);
  const after = /.*/.exec(text.slice(start, start + EXCERPT_WIDTH))![0];
  const show = (part: string): string => visible(part.replaceAll("\t", " ")).replaceAll(HOLE, "${…}");
  const lead = before.length > EXCERPT_WIDTH ? `…${show(before.slice(-EXCERPT_WIDTH))}` : show(before);
  const column = [...before].length + 1;
  const where = source.file ? `${visible(source.file)}:${line}:${column}` : `line ${line}, column ${column}`;
  return { line, column, where, excerpt: `  ${lead}${show(after)}\n  ${" ".repeat([...lead].length)}^` };
}

/** Where a position is, as in `a.names:3:7`. */
export function whereIs(position: Position): string {
  return describe(position).where;
}

/** Makes an error point at `position`, unless it already points somewhere. It keeps its class. */
export function pointAt(error: unknown, position: Position): unknown {
  if (!(error instanceof SeicentoError) || "column" in error) return error;
  const { line, column, where, excerpt } = describe(position);
  const plain = error.message;
  const message = `${plain}\nat ${where}:\n${excerpt}`;
  return Object.assign(error, { line, column, stack: error.stack?.replace(plain, () => message), message });
}

/** Throws an error that points at `position`. */
export function fail(position: Position, message: string): never {
  throw pointAt(new SeicentoError(message), position);
}

/** Runs `action`, making any error of its own point at `position`. */
export function located<T>(position: Position, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw pointAt(error, position);
  }
}
