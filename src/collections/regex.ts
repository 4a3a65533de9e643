import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import type { RE2JS } from "re2js";
import { toCount } from "../support/arguments.js";
import { messageOf, SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { checkOptions } from "../support/options.js";
import { latin1, quote, visible } from "../support/text.js";

const engine = lazy(() => (createRequire(import.meta.url)("re2js") as { RE2JS: typeof RE2JS }).RE2JS);

/** Quoted text, an escape, a class, or a character that is not ASCII. */
const TOKEN = /\\Q.*?(?:\\E|$)|\\[ -~]|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]?|\P{ASCII}/gsu;
const LONGEST_BYTES = 2 ** 28;

/** Where a match lies: in bytes for bytes, and in string indexes for a string. */
export interface RegexMatch {
  readonly start: number;
  /** Just past the match. */
  readonly end: number;
}

/** The pattern for text that has one character for each byte: other characters than ASCII become their UTF-8. */
function forBytes(source: string): string {
  return source.replace(TOKEN, (token) => {
    if (!/\P{ASCII}/u.test(token)) return token;
    if (token.startsWith("["))
      throw new SeicentoError(`In bytes, a class matches one byte, so ${visible(token)} cannot; use | or \\xNN`);
    const bytes = Buffer.from(token).toString("latin1");
    return token.startsWith("\\") ? bytes : `(?:${bytes})`;
  });
}

function subjectText(input: string | Uint8Array): string {
  if (typeof input === "string") return input;
  if (!(input instanceof Uint8Array)) throw new SeicentoError("A regular expression searches a string or a Uint8Array");
  if (input.length > LONGEST_BYTES)
    throw new SeicentoError("Over 256 MiB is too much to match at once; use findRegex(memoryOf(bytes), pattern)");
  return latin1(input);
}

/** A regular expression in RE2's syntax, which finds a match in linear time. In bytes, `.` and `\xff` match one byte. */
export class Regex {
  /** The pattern. */
  readonly source: string;
  readonly #forText: RE2JS;
  readonly #forBytes: () => RE2JS;

  /** With `longest`, the longest of the leftmost matches wins, not the first alternative. `.` matches newlines too. */
  constructor(pattern: string | RegExp, options: { readonly longest?: boolean } = {}) {
    checkOptions("Regex", options, ["longest"]);
    if (typeof pattern !== "string" && !(pattern instanceof RegExp))
      throw new SeicentoError("A pattern must be a string or a RegExp");
    const modes = typeof pattern === "string" ? "" : pattern.flags.replace(/[^im]/g, "");
    this.source = typeof pattern === "string" ? pattern : (modes && `(?${modes})`) + pattern.source;
    const compile = (source: string): RE2JS => {
      try {
        return engine().compile(source, engine().DOTALL | (options.longest ? engine().LONGEST_MATCH : 0));
      } catch (error) {
        throw new SeicentoError(`Cannot use the pattern ${quote(this.source)}: ${visible(messageOf(error))}`);
      }
    };
    this.#forText = compile(this.source);
    this.#forBytes = lazy(() => compile(forBytes(this.source)));
  }

  /** Whether the whole of `input` matches. */
  matches(input: string | Uint8Array): boolean {
    return this.#matcher(input).matches();
  }

  /** The length of the match at the very start of `input`, or null. */
  prefixLength(input: string | Uint8Array): number | null {
    const matcher = this.#matcher(input);
    return matcher.lookingAt() ? matcher.end() : null;
  }

  /** The first match at or after `from`, or null. */
  find(input: string | Uint8Array, from = 0): RegexMatch | null {
    for (const match of this.findAll(input, from)) return match;
    return null;
  }

  /** Each match at or after `from`, without overlaps. */
  *findAll(input: string | Uint8Array, from = 0): Generator<RegexMatch> {
    const matcher = this.#matcher(input);
    const first = toCount(from, "index");
    if (first > input.length) return;
    for (let found = matcher.find(first); found; found = matcher.find())
      yield { start: matcher.start(), end: matcher.end() };
  }

  #matcher(input: string | Uint8Array): ReturnType<RE2JS["matcher"]> {
    const text = subjectText(input);
    return (typeof input === "string" ? this.#forText : this.#forBytes()).matcher(text);
  }
}
