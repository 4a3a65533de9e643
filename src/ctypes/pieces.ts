// C code as a list of pieces, so that whatever draws or rearranges it need not read it again.

/**
 * One piece of a declaration. `name` is what is being declared, and `word` is any other name. A `sign` is `&`, `-` or
 * `...`, which belongs with the words after it. `body` holds the place of a definition that is written out in place.
 */
export interface Piece {
  readonly kind: "keyword" | "name" | "word" | "number" | "sign" | "punctuation" | "body";
  readonly text: string;
}

/** What can be interpolated into `code`. */
type Part = Piece | readonly Piece[];

/** One piece. */
export function piece(kind: Piece["kind"], text: string): Piece {
  return { kind, text };
}

/** The pieces of a template, whose own text is punctuation. */
export function code(punctuation: TemplateStringsArray, ...parts: Part[]): Piece[] {
  const pieces: Piece[] = [];
  punctuation.forEach((text, index) => {
    if (text) pieces.push(piece("punctuation", text));
    const part = parts[index] ?? [];
    if ("kind" in part) pieces.push(part);
    else for (const one of part) pieces.push(one);
  });
  return pieces;
}

/** `items` with `separator` between them. */
export function joined(items: readonly Part[], separator: string): Piece[] {
  return items.flatMap((item, index) => (index ? [piece("punctuation", separator), item].flat() : item));
}

/** The code as text. */
export function piecesText(pieces: readonly Piece[]): string {
  let text = "";
  for (const one of pieces) text += one.text;
  return text;
}
