// Keeps recent parses, so that an expression in a loop is parsed once.
import { BoundedMap } from "../../support/bounded-map.js";
import type { CSource } from "./source.js";

const MOST_KEPT = 512;
const LONGEST_KEPT = 1024;

type IsTypeName = (name: string) => boolean;

interface Parse<Syntax> {
  readonly syntax: Syntax;
  readonly answers: readonly (readonly [name: string, isType: boolean])[];
}

/** A parse depends only on its text and on which names were types, so it holds wherever the answers are the same. */
export class ParseCache<Syntax> {
  readonly #kept = new BoundedMap<string, Parse<Syntax>>(MOST_KEPT);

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
    this.#kept.set(source.text, { syntax, answers });
    return syntax;
  }
}
