import { checkNesting } from "../../support/limits.js";
import { quote } from "../../support/text.js";
import type { Token } from "./lexer.js";
import { fail, located } from "./source.js";
import { depthChange } from "./statements.js";

/** A position in a list of tokens, with the small steps that a parser takes. */
export class TokenStream {
  protected position = 0;
  #tokens: readonly Token[];
  #depth = 0;

  constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.position + ahead, this.#tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  sees(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  /** Steps over the next token if it is `text`. */
  accept(text: string): Token | null {
    return this.sees(text) ? this.next() : null;
  }

  /** Makes two tokens of the `>>` that is `ahead`, for where it closes two lists. */
  protected splitShift(ahead: number): void {
    const token = this.peek(ahead);
    const halves = [token.start, token.start + 1].map((start) => ({ ...token, text: ">", start }));
    this.#tokens = this.#tokens.toSpliced(this.position + ahead, 1, ...halves);
  }

  expect(text: string): Token {
    return this.accept(text) ?? this.unexpected(quote(text));
  }

  expectIdentifier(what: string): Token {
    return this.peek().kind === "identifier" ? this.next() : this.unexpected(what);
  }

  expectEnd(): void {
    if (this.peek().kind !== "end") this.unexpected("nothing more");
  }

  unexpected(wanted: string): never {
    const token = this.peek();
    const found =
      token.kind === "end" ? "the end" : token.kind === "hole" ? "an interpolated value" : quote(token.text);
    return fail(token, `Expected ${wanted}, but found ${found}`);
  }

  /** Items separated by commas, up to and including `closer`. A comma may come last. */
  list<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(closer)) {
      items.push(item());
      if (!this.sees(closer) && !this.accept(",")) this.unexpected(`"," or ${quote(closer)}`);
    }
    return items;
  }

  /** Runs `parse` one level deeper, within the nesting limit. */
  nested<T>(parse: () => T): T {
    try {
      located(this.peek(), () => checkNesting(++this.#depth, "This C text"));
      return parse();
    } finally {
      this.#depth--;
    }
  }

  /** The tokens that have been read since the position `start`. */
  protected since(start: number): Token[] {
    return this.#tokens.slice(start, this.position);
  }

  /** Steps over one token or, if it is an opening bracket, over all up to the one that closes it. */
  protected skip(): void {
    const first = this.peek();
    let depth = 0;
    do {
      if (this.peek().kind === "end") fail(first, depth ? "This bracket is never closed" : "The text ends too soon");
      depth += depthChange(this.next());
    } while (depth > 0);
  }
}
