// Works out which names could come next in some unfinished C text.
import { parseType, typeOfSource } from "../../domain/c/evaluate.js";
import { tokenise, type Token } from "../../domain/c/lexer.js";
import type { Scope } from "../../domain/c/scope.js";
import type { CSource } from "../../domain/c/source.js";
import { breaksBetween, depthChange } from "../../domain/c/statements.js";
import { arrowTarget, pointee } from "./follow.js";
import { keywords, members, symbols, types, type Choice, type Offer } from "./offers.js";

const C_NAME = /^[\p{ID_Start}$_][\p{ID_Continue}$]*(::[\p{ID_Continue}$]+)*$/u;
const MEMBER_MACROS = new Map([
  ["offsetof", 0],
  ["__builtin_offsetof", 0],
  ["container_of", 1],
]);

/** The index of the innermost bracket that is still open before `end`, or -1. */
function opener(tokens: Token[], end: number): number {
  let at = end;
  for (let depth = 0; depth < 1 && --at >= 0;) depth += depthChange(tokens[at]);
  return at;
}

/** Where the postfix expression that ends at `last` begins. */
function operandStart(tokens: Token[], last: number): number {
  let at = last;
  while (at > 0) {
    const { text } = tokens[at];
    if (text === ")") {
      const open = opener(tokens, at);
      return MEMBER_MACROS.has(tokens[open - 1]?.text) ? open - 1 : open;
    }
    if (text === "]") at = opener(tokens, at) - 1;
    else if (text === "++" || text === "--") at--;
    else if ([".", "->", "::"].includes(tokens[at - 1].text)) at -= 2;
    else break;
  }
  return at;
}

/** The text from one token up to another, with its interpolations. */
function between({ source, start }: Token, end: Token): CSource {
  return { ...source, text: " ".repeat(start) + source.text.slice(start, end.start) };
}

/** The type argument of `offsetof` or `container_of`, if the tokens stop where its member is due. */
function macroType(tokens: Token[]): CSource | null {
  const open = opener(tokens, tokens.length);
  const position = MEMBER_MACROS.get(tokens[open - 1]?.text);
  if (position === undefined) return null;
  const commas = [...tokens.keys()].filter((at) => tokens[at].text === "," && opener(tokens, at) === open);
  if (commas[position] !== tokens.length - 1) return null;
  return between(tokens[(commas[position - 1] ?? open) + 1], tokens[commas[position]]);
}

function offersAfter(tokens: Token[], scope: Scope): Offer[] {
  const last = tokens.at(-1);
  if (last?.text === "." || last?.text === "->") {
    const first = tokens[operandStart(tokens, tokens.length - 2)];
    if (!first) return [];
    const type = typeOfSource(between(first, last), scope);
    return [members(last.text === "->" ? arrowTarget(type, scope) : pointee(type))];
  }
  if (last && ["struct", "union", "enum", "class"].includes(last.text)) return [types(scope, `${last.text} `)];
  const container = macroType(tokens);
  return container ? [members(parseType(container, scope))] : [symbols(scope), types(scope), keywords];
}

/** What could be typed at the end of some C text; null inside a comment or a number. */
export function choiceInC(source: CSource, scope: Scope): Choice | null {
  // With one more letter, there is a name at the cursor wherever one can be.
  const tokens = tokenise({ ...source, text: `${source.text}x` }).slice(0, -1);
  let word = tokens.pop();
  if (word?.kind !== "identifier" || word.start + word.text.length <= source.text.length) return null;
  while (tokens.at(-1)?.text === "::" && tokens.at(-2)?.kind === "identifier") word = tokens.splice(-2)[0];
  const isNewLine = tokens.length > 0 && breaksBetween(tokens.at(-1)!, word);
  const offers = offersAfter(isNewLine ? [] : tokens, scope);
  return { prefix: source.text.slice(word.start), offers, spelling: C_NAME };
}
