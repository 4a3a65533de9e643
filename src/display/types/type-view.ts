import { definitionLines, type DefinitionLine } from "../../ctypes/definition.js";
import type { CType } from "../../ctypes/types.js";
import { styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { columnWidth, lines, pad } from "../render/pieces.js";

const WIDEST_ALIGNED_CODE = 64;
const KEYWORDS = /\b(struct|union|class|enum|typedef|const|volatile|restrict|virtual|_Atomic|__attribute__)\b/;

function coloured(code: string): Html {
  return code.split(KEYWORDS).map((piece, index) => {
    if (index % 2) return styled(INK.constant, piece);
    const [, start, words, end] = /^([\s:=,;{}()[\]*]*)(.*[\w>]|)(.*)$/s.exec(piece)!;
    return [start, words && styled(/^\d/.test(words) ? INK.address : INK.type, words), end];
  });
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
      const code = before || name ? [pad(codes[index], width), "  "] : codes[index];
      return [code, styled(INK.faint, `/* ${comment.replaceAll("*/", "* /")} */`)];
    }),
  );
}
