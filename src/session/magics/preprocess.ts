import { SeicentoError } from "../../support/errors.js";
import { runCCell } from "./c-cell.js";

/** What a cell stands for. */
interface Preprocessed {
  /** TypeScript, at the lines and columns it has in the cell. */
  source: string;
  /** Turns the value of `source` into the cell's result. */
  finish?(value: unknown): unknown;
}

/** The parts of a cell that starts with `%%name argument`. */
interface Magic {
  name: string;
  /** The first line, with blanks in place of `%%name`. */
  argument: string;
  body: string;
}

const magics = new Map<string, (magic: Magic) => Preprocessed>([
  ["c", ({ argument, body }) => ({ source: argument, finish: (target) => runCCell(target, body) })],
  ["typescript", ({ body }) => ({ source: `\n${body}` })],
]);

/** Splits a cell that starts with `%%`; null for any other. */
export function magicOf(code: string): Magic | null {
  const match = /^%%(\S*)(.*)\r?\n?/.exec(code);
  if (!match) return null;
  const [line, name, argument] = match;
  return { name, argument: " ".repeat(name.length + 2) + argument, body: code.slice(line.length) };
}

/** Finds what a cell stands for. */
export function preprocess(code: string): Preprocessed {
  const magic = magicOf(code);
  if (!magic) return { source: code };
  const translate = magics.get(magic.name);
  if (translate) return translate(magic);
  const known = [...magics.keys()].map((name) => `%%${name}`).join(", ");
  throw new SeicentoError(`There is no %%${magic.name} kind of cell. Remove the first line, or use one of: ${known}`);
}
