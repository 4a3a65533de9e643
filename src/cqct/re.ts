import { Regex } from "../collections/regex.js";
import { toCount } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { quote } from "../support/text.js";
import { integerIn, type CValue } from "./integers.js";

type Text = string | Uint8Array;

/** An escape, a class, a run of repeats, or any other character. */
const TOKEN = /\\.|\[(\^?)(\]?[^\]]*)(\]?)|[*?]+|./gsu;

/** Cinquecento's dialect in RE2's. Its only operators are `. * ? | ( ) [ ]`, and `\` just quotes. */
function translate(pattern: Text): string {
  const isText = typeof pattern === "string";
  const source = isText ? pattern : Array.from(pattern, (byte) => String.fromCharCode(byte)).join("");
  const code = (character: string): number => character.codePointAt(0)!;
  const literal = (character: string): string =>
    /\w/.test(character) || (isText && code(character) > 127) ? character : `\\x{${code(character).toString(16)}}`;
  const member = (whole: string, from?: string, to?: string): string =>
    from && to ? (code(from) <= code(to) ? [from, to] : [to, from]).map(literal).join("-") : literal(whole);
  const fail = (cause: string): never => {
    throw new SeicentoError(`Cannot use the pattern ${quote(source)}: ${cause}`);
  };
  let [depth, canRepeat] = [0, false];
  const translated = source.replace(TOKEN, (token, negation: string, members: string, closing: string) => {
    const isRepeat = /^[*?]/.test(token);
    if (isRepeat && !canRepeat) fail(`${token[0]} has nothing to repeat; write \\${token[0]} for the character`);
    canRepeat = token !== "(" && token !== "|";
    if (isRepeat) return token.includes("*") ? "*" : "?";
    if (token === "(") depth++;
    if (token === ")" && --depth < 0) fail("a ) has no (");
    if (token === "\\") fail("it ends in a backslash");
    if (token[0] === "[")
      return closing ? `[${negation}${members.replace(/(.)-(.)|./gsu, member)}]` : fail("a [ is not closed");
    if (token === "(") return "(?:";
    return ".|)".includes(token) ? token : literal(token.replace(/^\\/, ""));
  });
  return depth > 0 ? fail("a ( is not closed") : translated;
}

/** Compiles a pattern once, for use in the other functions. */
export function re_create(pattern: Text | Regex): Regex {
  if (pattern instanceof Regex) return pattern;
  if (typeof pattern !== "string" && !(pattern instanceof Uint8Array))
    throw new SeicentoError("A pattern must be a string, a Uint8Array or the result of re_create()");
  return new Regex(translate(pattern), { longest: true });
}

/** Whether the whole of `text` matches. */
export function re_match(pattern: Text | Regex, text: Text): boolean {
  return re_create(pattern).matches(text);
}

/** The index of the first match, or -1. */
export function re_find(pattern: Text | Regex, text: Text): number {
  return re_create(pattern).find(text)?.start ?? -1;
}

/** The index of the last character of the longest match that starts at `index`, or -1. */
export function re_findend(pattern: Text | Regex, text: Text, index: CValue = 0): number {
  const from = toCount(integerIn(index), "index");
  const length = re_create(pattern).prefixLength(
    text instanceof Uint8Array ? text.subarray(from) : text?.slice?.(from),
  );
  if (length === null || from > text.length) return -1;
  if (text.length === 0) return 0;
  return length > 0 || from === text.length ? from + length - 1 : -1;
}
