// Translates a cell that starts with `%%` into TypeScript.
import { SeicentoError } from "../../support/errors.js";
import { MAGICS } from "../compiled-cell.js";
import { runCCell } from "./c-cell.js";
import { unknownMagic } from "./summaries.js";

/** What a cell stands for. */
interface Preprocessed {
  /** TypeScript, at the lines that it has in the cell. */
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

const quote = JSON.stringify;

function compilation({ argument, body }: Magic): Preprocessed {
  const [, name, flags] = /^\s*([\p{ID_Start}_][\p{ID_Continue}]*)(\s.*)?$/u.exec(argument) ?? [];
  if (!name) throw new SeicentoError("%%cc must be followed by a name for the program, as in %%cc app -O2");
  return {
    source: `const ${name}: ElfFile = await ${MAGICS}.compile(${quote(name)}, ${quote(flags ?? "")}, ${quote(body)});`,
  };
}

function script({ name, argument, body }: Magic): Preprocessed {
  return { source: `await ${MAGICS}.script(${quote(name)}, ${quote(argument)}, ${quote(body)});` };
}

const magics = new Map<string, (magic: Magic) => Preprocessed>([
  ["bash", script],
  ["c", ({ argument, body }) => ({ source: argument, finish: (target) => runCCell(target, body) })],
  ["cc", compilation],
  ["sh", script],
  ["time", ({ body }) => ({ source: `${MAGICS}.startTimer();\n${body}` })],
  ["typescript", ({ body }) => ({ source: `\n${body}` })],
]);

/** Splits a cell that starts with `%%`; null for any other. */
export function magicOf(code: string): Magic | null {
  const match = /^%%(\S*)(.*)\r?\n?/.exec(code);
  if (!match) return null;
  const [line, name, argument] = match;
  return { name, argument: " ".repeat(name.length + 2) + argument, body: code.slice(line.length) };
}

/** Finds what a cell stands for. Blank lines may come before its `%%`. */
export function preprocess(code: string): Preprocessed {
  const blanks = /^\s*(?=%%)/.exec(code)?.[0] ?? "";
  const magic = magicOf(code.slice(blanks.length));
  if (!magic) return { source: code };
  const translate = magics.get(magic.name);
  if (!translate) throw unknownMagic(`%%${magic.name}`);
  const lines = blanks.replace(/[^\n]/g, "");
  const keepsBodyLines = ["time", "typescript"].includes(magic.name);
  const { source, finish } = translate(keepsBodyLines ? magic : { ...magic, body: lines + magic.body });
  return { source: lines + source, finish };
}
