// Puts back what `toNames` changed for Cinquecento's sake, in the tokens of a names file, before they are parsed.
import type { Abi } from "../../ctypes/abi.js";
import type { CType } from "../../ctypes/types.js";
import type { Token } from "../c/lexer.js";
import { restoredName } from "./spelling.js";
import { ENUM_SUFFIX, typeStoodFor, UNPLACED } from "./stand-ins.js";

/** A typedef such as `typedef unsigned char NAME[16];`, which takes up the tokens from `start` to `end`. */
interface PlainTypedef {
  readonly name: string;
  readonly words: readonly Token[];
  readonly start: number;
  readonly end: number;
}

function* plainTypedefs(tokens: readonly Token[]): Generator<PlainTypedef> {
  for (let start = 0; start < tokens.length; start++) {
    if (tokens[start].text !== "typedef") continue;
    let last = start;
    while (tokens[last + 1].kind === "identifier" && tokens[last + 1].text !== "typedef") last++;
    const end = tokens[last + 1].text === "[" ? last + 4 : last + 1;
    const name = tokens[last].text;
    if (name.includes("$") && tokens[end]?.text === ";")
      yield { name, words: tokens.slice(start + 1, last), start, end };
  }
}

/** The tag, if the token at `index` is that of an enum that is defined there. */
function definedEnumTag(tokens: readonly Token[], index: number): string | null {
  return tokens[index - 1]?.text === "enum" && tokens[index + 1]?.text === "{" ? tokens[index].text : null;
}

/** A token that the parser takes as `type` itself. */
function holeFor(type: CType, token: Token): Token {
  return { ...token, kind: "hole", source: { ...token.source, holes: new Map([[token.start, type]]) } };
}

/** `tokens` with the real type in place of each stand-in that they define, and with names as they were. */
export function restoreTokens(tokens: Token[], abi: Abi): Token[] {
  if (!tokens.some(({ text }) => text.includes("$"))) return tokens;
  const enumTags = new Set<string | null>();
  tokens.forEach((_, index) => enumTags.add(definedEnumTag(tokens, index)));
  const types = new Map<string, CType>();
  /** The words of the integer type that holds each enum, by the name of its stand-in. */
  const holders = new Map<string, readonly Token[]>();
  const typedefEnds = new Map<number, number>();
  for (const { name, words, start, end } of plainTypedefs(tokens)) {
    const type = typeStoodFor(name, abi);
    if (type) types.set(name, type);
    else if (name.endsWith(ENUM_SUFFIX) && enumTags.has(name.slice(0, -ENUM_SUFFIX.length))) holders.set(name, words);
    else continue;
    typedefEnds.set(start, end);
  }

  const restored: Token[] = [];
  const add = (at: Token, words: string[]): number => restored.push(...words.map((text) => ({ ...at, text })));
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const { kind, text } = token;
    if (typedefEnds.has(index)) index = typedefEnds.get(index)!;
    else if (kind !== "identifier" || !text.includes("$")) restored.push(token);
    else if (types.has(text)) restored.push(holeFor(types.get(text)!, token));
    else if (holders.has(text)) add(token, ["enum", restoredName(text.slice(0, -ENUM_SUFFIX.length))]);
    else if (text !== UNPLACED) add(token, [restoredName(text)]);

    const holder = definedEnumTag(tokens, index) && holders.get(text + ENUM_SUFFIX);
    if (!holder) continue;
    restored.push({ ...token, kind: "punctuation", text: ":" });
    for (const word of holder) add(word, (types.get(word.text)?.name ?? word.text).split(" "));
  }
  return restored;
}
