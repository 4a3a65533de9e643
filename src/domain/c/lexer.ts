import { quote } from "../../support/text.js";
import { fail, type CSource, type Position } from "./source.js";

/** One token of C. A `hole` stands for an interpolated JavaScript value. */
export interface Token extends Position {
  readonly kind:
    "identifier" | "number" | "character" | "string" | "punctuation" | "include" | "directive" | "hole" | "end";
  readonly text: string;
}

const SPACE = /\s+|\/\/.*|\/\*[^]*?\*\/|\\\n/y;
const DIRECTIVE = /#(?:[^\n\\/"]+|\\\n|\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"|[^\n])*/y;
const PATTERNS: [Token["kind"], RegExp][] = [
  ["character", /(?:u8|[uUL])?'(?:[^'\\\n]|\\.)+'/y],
  ["string", /(?:u8|[uUL])?"(?:[^"\\\n]|\\.)*"/y],
  // gcc -E writes a letter outside ASCII as `\U000000e9`.
  ["identifier", /(?:[\p{ID_Start}_$]|\\U000[\da-f]{5})[\p{ID_Continue}$]*(?:\\U000[\da-f]{5}[\p{ID_Continue}$]*)*/uy],
  ["number", /0[xX][\da-fA-F.]*[pP][+-]\w*|0[xX][\w.]*|\.?\d(?:[eE][+-]|[\w.])*/y],
  ["include", /@include\s*(?:"[^"\n]*"|<[^>\n]*>)/y],
  [
    "punctuation",
    /\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||::|@@|[-+*/%&|^<>=!]=|\/(?!\*)|[-+*%&|^<>=!~?:;,.()[\]{}@]/y,
  ],
];

/** What is said of a byte that is not UTF-8, where it matters which character was meant. */
export const NOT_UTF8 = "This is not UTF-8 or UTF-16 text; save the file as UTF-8";

/** Whether `text` holds a byte that `decodeText` could not decode. */
export function hasRawBytes(text: string): boolean {
  return /[\udc80-\udcff]/u.test(text);
}

function matchAt(pattern: RegExp, text: string, start: number): string | undefined {
  pattern.lastIndex = start;
  return pattern.exec(text)?.[0];
}

function complaint(text: string, start: number): string {
  if (text.startsWith("/*", start)) return "This comment is never closed";
  if (text[start] === '"' || text[start] === "'") return "This quote is never closed, or is empty";
  if (text[start] === "#") return "There is no preprocessor for expressions";
  if (hasRawBytes(text[start])) return NOT_UTF8;
  return `${quote(String.fromCodePoint(text.codePointAt(start)!))} is not part of C`;
}

function tokenAt(source: CSource, start: number): Token {
  if (source.holes?.has(start)) return { kind: "hole", text: source.text[start], source, start };
  for (const [kind, pattern] of PATTERNS) {
    const text = matchAt(pattern, source.text, start);
    if (text) return { kind, text, source, start };
  }
  return fail({ source, start }, complaint(source.text, start));
}

/**
 * Every token of `source`, ending with an `end`. Given `afterDirective`, a line that starts with `#` is one token, and
 * that function says which source the tokens after it belong to.
 */
export function tokenise(source: CSource, afterDirective?: (directive: Token) => CSource): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < source.text.length;) {
    const space = matchAt(SPACE, source.text, start);
    if (afterDirective && source.text[start] === "#") {
      tokens.push({ kind: "directive", text: matchAt(DIRECTIVE, source.text, start)!, source, start });
      source = afterDirective(tokens[tokens.length - 1]);
    } else if (!space) tokens.push(tokenAt(source, start));
    start += (space ?? tokens[tokens.length - 1].text).length;
  }
  tokens.push({ kind: "end", text: "", source, start: source.text.trimEnd().length });
  return tokens;
}

/** The JavaScript value that a `hole` stands for. */
export function holeValue(token: Token): unknown {
  return token.source.holes?.get(token.start);
}
