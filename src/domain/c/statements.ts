import { tokenise, type Token } from "./lexer.js";
import type { CSource } from "./source.js";

const CAN_END = new Set([")", "]", "}", "++", "--"]);
const CAN_BEGIN = new Set(["(", "*", "&", "+", "-", "!", "~", "++", "--", "::"]);

/** How much deeper in brackets the text is after `token`. */
export function depthChange({ text }: Token): number {
  return ["(", "[", "{"].includes(text) ? 1 : [")", "]", "}"].includes(text) ? -1 : 0;
}

/** Whether a new line separates two tokens, of which the first can end an expression and the second can begin one. */
export function breaksBetween(last: Token, next: Token): boolean {
  return (
    (last.kind !== "punctuation" || CAN_END.has(last.text)) &&
    (next.kind !== "punctuation" || CAN_BEGIN.has(next.text)) &&
    last.source.text.slice(last.start, next.start).includes("\n")
  );
}

/** `tokens`, of which there is at least one, and an `end` just after them. */
function ended(tokens: readonly Token[]): Token[] {
  const { source, start, text } = tokens[tokens.length - 1];
  return [...tokens, { kind: "end", text: "", source, start: start + text.length }];
}

/** The tokens of each expression in text that has one to a line, or separates them with semicolons. */
export function splitStatements(source: CSource): Token[][] {
  const statements: Token[][] = [[]];
  let depth = 0;
  for (const token of tokenise(source).slice(0, -1)) {
    const last = statements[statements.length - 1].at(-1);
    if (token.text === ";" || (last && depth <= 0 && breaksBetween(last, token))) statements.push([]);
    if (token.text !== ";") statements[statements.length - 1].push(token);
    depth += depthChange(token);
  }
  return statements.filter((tokens) => tokens.length > 0).map(ended);
}
