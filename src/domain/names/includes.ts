import fs from "node:fs";
import path from "node:path";
import { SeicentoError } from "../../support/errors.js";
import { readSourceFile } from "../../support/files.js";
import { checkNesting } from "../../support/limits.js";
import { expandHome } from "../../support/paths.js";
import { visible } from "../../support/text.js";
import type { Token } from "../c/lexer.js";
import { fail, located, type CSource } from "../c/source.js";

const MOST_INCLUDES = 10_000;

/** Where included files come from. */
export interface IncludeOptions {
  /** Folders that `@include <file>` searches, and the preprocessor too. */
  readonly includeDirs?: readonly string[];
  /** @internal Reads a file; a server uses this to refuse those outside its folder. */
  readonly readFile?: (file: string) => string;
}

/** The option `includeDirs`, checked. */
export function folderList(includeDirs: readonly string[]): readonly string[] {
  if (Array.isArray(includeDirs) && includeDirs.every((folder) => typeof folder === "string")) return includeDirs;
  throw new SeicentoError("The option includeDirs must be a list of folders");
}

/** The tokens of `source`, with each `@include` replaced by those of its file. */
export function tokeniseWithIncludes(
  source: CSource,
  options: IncludeOptions,
  lex: (source: CSource) => Token[],
): Token[] {
  const { includeDirs = [], readFile = readSourceFile } = options;
  const tokens: Token[] = [];
  let count = 0;

  function fileOf(token: Token): string {
    const [, opener, name] = /(["<])(.*).$/.exec(token.text)!;
    if (opener === '"')
      return path.isAbsolute(name) ? name : path.join(path.dirname(expandHome(token.source.file ?? ".")), name);
    const found = folderList(includeDirs)
      .map((folder) => path.join(expandHome(folder), name))
      .find((file) => fs.existsSync(file));
    return (
      found ??
      fail(token, `${visible(name)} is not in includeDirs (${visible(includeDirs.join(", ")) || "none were given"})`)
    );
  }

  function paste(current: CSource, open: readonly string[]): void {
    for (const token of lex(current)) {
      if (token.kind === "end" && current !== source) return;
      if (token.kind !== "include") {
        tokens.push(token);
        continue;
      }
      const file = fileOf(token);
      if (open.includes(path.resolve(file))) fail(token, `${visible(file)} includes itself`);
      if (++count > MOST_INCLUDES) fail(token, `There are more than ${MOST_INCLUDES} includes`);
      located(token, () => checkNesting(open.length, "This include"));
      paste({ file, text: located(token, () => readFile(file)) }, [...open, path.resolve(file)]);
    }
  }

  paste(source, source.file ? [path.resolve(expandHome(source.file))] : []);
  return tokens;
}
