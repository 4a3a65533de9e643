import { definitionLines, type DefinitionLine } from "../../ctypes/definition.js";
import { piece, piecesText, type Piece } from "../../ctypes/pieces.js";
import type { CType } from "../../ctypes/types.js";
import { styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { columnWidth, lines, pad } from "../render/pieces.js";

const WIDEST_ALIGNED_CODE = 64;
const KEYWORDS = /\b(struct|union|class|enum|typedef|const|volatile|restrict|virtual|_Atomic|__attribute__)\b/;

/** A name from a compiler can have keywords and brackets of its own, as `pair<const int, T>` and `(u8, u8)` do. */
function piecesOfName({ text }: Piece): Piece[] {
  return text.split(KEYWORDS).flatMap((part, index) => {
    if (index % 2) return [piece("keyword", part)];
    const [, start, words, end] = /^([\s:=,;{}()[\]*]*)(.*[\w>]|)(.*)$/s.exec(part)!;
    const pieces = [
      piece("punctuation", start),
      piece(/^\d/.test(words) ? "number" : "word", words),
      piece("sign", end),
    ];
    return pieces.filter((one) => one.text);
  });
}

/** What lies between two keywords has one colour, from its first word, number or sign to its last word or number. */
function colouredRun(run: readonly Piece[]): Html {
  const first = run.findIndex(({ kind }) => kind !== "punctuation");
  const end = run.findLastIndex(({ kind }) => kind === "word" || kind === "number") + 1;
  if (end === 0) return piecesText(run);
  const words = styled(run[first].kind === "number" ? INK.address : INK.type, piecesText(run.slice(first, end)));
  return [piecesText(run.slice(0, first)), words, piecesText(run.slice(end))];
}

function coloured(code: readonly Piece[]): Html {
  const drawn: Html[] = [];
  const run: Piece[] = [];
  for (const one of code.flatMap((given) => (given.kind === "word" ? piecesOfName(given) : given))) {
    if (one.kind === "keyword") drawn.push(colouredRun(run.splice(0)), styled(INK.constant, one.text));
    else run.push(one);
  }
  return [drawn, colouredRun(run)];
}

function codeOf({ depth, before, name, after }: DefinitionLine): Html {
  return ["    ".repeat(depth), coloured(before), styled(depth ? INK.plain : INK.strong, name), coloured(after)];
}

/** Draws a type as its C definition. */
export function renderType(type: CType): Rendering {
  const definition = definitionLines(type);
  const codes = definition.map(codeOf);
  const width = columnWidth(
    codes.filter((_, index) => definition[index].comment),
    WIDEST_ALIGNED_CODE,
  );
  return lines(
    definition.map(({ before, name, comment }, index) => {
      if (!comment) return [codes[index], " "];
      const code = before.length > 0 || name ? [pad(codes[index], width), "  "] : codes[index];
      return [code, styled(INK.faint, `/* ${comment.replaceAll("*/", "* /")} */`)];
    }),
  );
}
