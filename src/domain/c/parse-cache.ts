// Keeps recent parses, so that an expression in a loop is parsed once.
import { isType } from "../../ctypes/types.js";
import { BoundedMap } from "../../support/bounded-map.js";
import type { CSource } from "./source.js";

const MOST_KEPT = 512;
const LONGEST_KEPT = 1024;

type IsTypeName = (name: string) => boolean;

interface Parse<Syntax> {
  readonly syntax: Syntax;
  readonly holes: readonly number[];
  readonly answers: readonly (readonly [name: string, isType: boolean])[];
}

/**
 * A parse depends only on its text and on which names were types, so it holds wherever the answers are the same. Its
 * holes are left empty, for whoever evaluates it to fill.
 */
export class ParseCache<Syntax> {
  readonly #kept = new BoundedMap<string, Parse<Syntax>>(MOST_KEPT);

  constructor(private readonly parse: (source: CSource, isTypeName: IsTypeName) => Syntax) {}

  get(source: CSource, isTypeName: IsTypeName): Syntax {
    const holes = source.holes ? [...source.holes.keys()] : [];
    const hasTypeInHole = holes.some((at) => isType(source.holes!.get(at)));
    if (hasTypeInHole || source.file || source.text.length > LONGEST_KEPT) return this.parse(source, isTypeName);
    const kept = this.#kept.get(source.text);
    const hasSameHoles = kept?.holes.length === holes.length && kept.holes.every((at, index) => at === holes[index]);
    if (hasSameHoles && kept.answers.every(([name, was]) => isTypeName(name) === was)) return kept.syntax;
    const answers: [string, boolean][] = [];
    const emptied = { ...source, holes: new Map(holes.map((at) => [at, null])) };
    const syntax = this.parse(emptied, (name) => {
      const answer = isTypeName(name);
      answers.push([name, answer]);
      return answer;
    });
    this.#kept.set(source.text, { syntax, holes, answers });
    return syntax;
  }
}
