// Keeps recent parses, so that an expression in a loop is parsed once.
import type { CSource } from "./source.js";

const MOST_KEPT = 512;
const LONGEST_KEPT = 1024;

type IsTypeName = (name: string) => boolean;

/** A parse depends only on its text and on which names were types, so it holds wherever the answers are the same. */
export class ParseCache<Syntax> {
  readonly #kept = new Map<string, { syntax: Syntax; answers: (readonly [name: string, isType: boolean])[] }>();

  constructor(private readonly parse: (source: CSource, isTypeName: IsTypeName) => Syntax) {}

  get(source: CSource, isTypeName: IsTypeName): Syntax {
    if (source.holes?.size || source.file || source.text.length > LONGEST_KEPT) return this.parse(source, isTypeName);
    const kept = this.#kept.get(source.text);
    if (kept?.answers.every(([name, isType]) => isTypeName(name) === isType)) return kept.syntax;
    const answers: [string, boolean][] = [];
    const syntax = this.parse(source, (name) => {
      const isType = isTypeName(name);
      answers.push([name, isType]);
      return isType;
    });
    if (this.#kept.size >= MOST_KEPT) this.#kept.clear();
    this.#kept.set(source.text, { syntax, answers });
    return syntax;
  }
}
