// Stores a graph of objects, cycles and all, as numbers, and makes it again with the objects' own classes.
import { cached } from "../../support/lazy.js";

/** The classes that a graph may use besides Object, Array, Map and Set. Each is constructed with zeros. */
export type Classes = Record<string, new (...zeros: 0[]) => object>;

/** What objects of one kind have in common, as a JSON array: the name of their class, then those of their properties. */
type Shape = string;

/** Values are numbered: `undefined`, those given from outside, the constants, and then the objects, group by group. */
export interface StoredGraph {
  constants: unknown[];
  groups: [shape: Shape, count: number][];
  root: number;
  /** Each object's properties and elements: the number of a value, or the complement of a small whole number. */
  words: Int32Array;
}

interface Maker {
  className: string;
  /** Gives the objects from `start` to `end` their contents, which begin at the word `at`. Says where those end. */
  fill(values: unknown[], start: number, end: number, words: Int32Array, at: number): number;
}

const BUILT_IN: Classes = { Object, Array, Map, Set } as unknown as Classes;

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isSmall = (value: unknown): value is number => typeof value === "number" && value === (value & 0x7fffffff);

function elementsOf(object: object): unknown[] | null {
  if (object instanceof Map) return [...object].flat();
  return Array.isArray(object) || object instanceof Set ? [...object] : null;
}

function classNameOf(object: object, classes: Classes): string {
  const { name } = object.constructor;
  if ((classes[name] ?? BUILT_IN[name]) !== object.constructor) throw new Error(`Cannot store an instance of ${name}`);
  return name;
}

/** Stores all that `root` leads to, but for the `outside` values. `replace` may change a property's or element's value. */
export function storeGraph(
  root: object,
  classes: Classes,
  outside: unknown[],
  replace: (value: unknown, key?: string) => unknown,
): StoredGraph {
  const given = new Set([undefined, ...outside]);
  const constants = new Set<unknown>();
  const groups = new Map<Shape, { objects: object[]; contents: unknown[] }>();
  const objects = new Set([root]);
  for (const object of objects) {
    const keys = Object.keys(object).slice(Array.isArray(object) ? object.length : 0);
    const contents = keys.map((key) => replace(Reflect.get(object, key), key));
    const elements = elementsOf(object);
    if (elements) contents.push(elements.length, ...elements.map((element) => replace(element)));
    for (const value of contents) {
      if (isSmall(value) || given.has(value)) continue;
      if (typeof value === "function") throw new Error(`Cannot store the function ${value.name}`);
      if (isObject(value)) objects.add(value);
      else constants.add(value);
    }
    const shape = JSON.stringify([classNameOf(object, classes), ...keys]);
    const group = cached(groups, shape, () => ({ objects: [], contents: [] }));
    group.objects.push(object);
    group.contents.push(...contents);
  }
  const all = [...groups.values()];
  const numbers = new Map<unknown, number>();
  const values = [undefined, ...outside, ...constants].concat(...all.map((group) => group.objects));
  values.forEach((value, number) => numbers.has(value) || numbers.set(value, number));
  const contents = ([] as unknown[]).concat(...all.map((group) => group.contents));
  return {
    constants: [...constants],
    groups: Array.from(groups, ([shape, group]) => [shape, group.objects.length]),
    root: numbers.get(root)!,
    words: new Int32Array(contents.map((value) => (isSmall(value) ? ~value : numbers.get(value)!))),
  };
}

const NEXT = "((word = words[at++]) < 0 ? ~word : values[word])";
const FILL_ELEMENTS: Record<string, string> = {
  Array: `for (let left = ${NEXT}; left > 0; left--) object.push(${NEXT});`,
  Set: `for (let left = ${NEXT}; left > 0; left--) object.add(${NEXT});`,
  Map: `for (let left = ${NEXT}; left > 0; left -= 2) object.set(${NEXT}, ${NEXT});`,
};

const makers = new Map<Shape, Maker>();

/** Code of its own for each shape. V8 turns an object into a slow dictionary if it is given many computed keys. */
function makerFor(shape: Shape): Maker {
  const [className, ...keys] = JSON.parse(shape) as string[];
  const code = `
    for (let word; start < end; start++) {
      const object = values[start];
      ${keys.map((key) => `object[${JSON.stringify(key)}] = ${NEXT};`).join("\n")}
      ${FILL_ELEMENTS[className] ?? ""}
    }
    return at;`;
  return { className, fill: new Function("values", "start", "end", "words", "at", code) as Maker["fill"] };
}

/** Makes a stored graph again, with `outside` in place of the values that it was stored without. */
export function restoreGraph(graph: StoredGraph, classes: Classes, outside: unknown[]): unknown {
  const groups = graph.groups.map(([shape, count]) => ({ maker: cached(makers, shape, () => makerFor(shape)), count }));
  const values = [undefined, ...outside].concat(graph.constants);
  let start = values.length;
  for (const { maker, count } of groups) {
    const [Own, BuiltIn] = [classes[maker.className], BUILT_IN[maker.className]];
    for (let left = count; left > 0; left--) values.push(Own ? new Own(0, 0, 0) : new BuiltIn());
  }
  let at = 0;
  for (const { maker, count } of groups) at = maker.fill(values, start, (start += count), graph.words, at);
  return values[graph.root];
}
