import { SeicentoError } from "../support/errors.js";

/** Turns a cell that starts with `%%name argument` into TypeScript. */
export type CellMagic = (argument: string, body: string) => string;

const magics = new Map<string, CellMagic>([["typescript", (_, body) => `\n${body}`]]);

/** The TypeScript that a cell stands for. */
export function preprocess(code: string): string {
  const match = /^%%(\S*)(.*)\r?\n?/.exec(code);
  if (!match) return code;
  const magic = magics.get(match[1]);
  if (magic) return magic(match[2].trim(), code.slice(match[0].length));
  const known = [...magics.keys()].map((name) => `%%${name}`).join(", ");
  throw new SeicentoError(`There is no %%${match[1]} kind of cell. Remove the first line, or use one of: ${known}`);
}
