// Stores a graph of objects, cycles and all, as numbers, and makes it again with the objects' own classes.

/** The classes that a graph may use besides Object, Array, Map and Set. Each is constructed with zeros. */
export type Classes = Record<string, new (...zeros: 0[]) => object>;

/** What objects of one kind have in common: the name of their class, then those of their properties. */
export type Shape = [className: string, ...keys: string[]];

/** Values are numbered: `undefined`, those given from outside, the constants, and then the objects, group by group. */
export interface StoredGraph {
  constants: unknown[];
  groups: [shape: Shape, count: number][];
  root: number;
  /** Each object's properties and elements: the number of a value, or the complement of a small whole number. */
  words: Int32Array;
}

type Fill = (values: unknown[], start: number, end: number, words: Int32Array, at: number) => number;

const BUILT_IN: Classes = { Object, Array, Map, Set } as unknown as Classes;

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isSmall = (value: unknown): value is number => typeof value === "number" && value === (value & 0x7fffffff);

function elementsOf(object: object): unknown[] | null {
  if (object instanceof Map) return [...object].flat();
  return Array.isArray(object) || object instanceof Set ? [...object] : null;
}

function shapeOf(object: object, classes: Classes): Shape {
  const { name } = object.constructor;
  if ((classes[name] ?? BUILT_IN[name]) !== object.constructor) throw new Error(`Cannot store an instance of ${name}`);
  return [name, ...Object.keys(object).slice(Array.isArray(object) ? object.length : 0)];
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
  const groups = new Map<string, { shape: Shape; objects: object[]; contents: unknown[] }>();
  const objects = new Set([root]);
  for (const object of objects) {
    const shape = shapeOf(object, classes);
    const contents = shape.slice(1).map((key) => replace(Reflect.get(object, key), key));
    const elements = elementsOf(object);
    if (elements) contents.push(elements.length, ...elements.map((element) => replace(element)));
    for (const value of contents) {
      if (isSmall(value) || given.has(value)) continue;
      if (typeof value === "function") throw new Error(`Cannot store the function ${value.name}`);
      if (isObject(value)) objects.add(value);
      else constants.add(value);
    }
    const name = shape.join();
    if (!groups.has(name)) groups.set(name, { shape, objects: [], contents: [] });
    groups.get(name)!.objects.push(object);
    groups.get(name)!.contents.push(...contents);
  }
  const all = [...groups.values()];
  const numbers = new Map<unknown, number>();
  const values = [undefined, ...outside, ...constants].concat(...all.map((group) => group.objects));
  values.forEach((value, number) => numbers.has(value) || numbers.set(value, number));
  const contents = ([] as unknown[]).concat(...all.map((group) => group.contents));
  return {
    constants: [...constants],
    groups: all.map((group) => [group.shape, group.objects.length]),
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

const fills = new Map<string, Fill>();

/** Code of its own for each shape. V8 turns an object into a slow dictionary if it is given many computed keys. */
function fillFor(shape: Shape): Fill {
  const name = shape.join();
  let fill = fills.get(name);
  if (fill) return fill;
  const [className, ...keys] = shape;
  const code = `
    for (let word; start < end; start++) {
      const object = values[start];
      ${keys.map((key) => `object[${JSON.stringify(key)}] = ${NEXT};`).join("\n")}
      ${FILL_ELEMENTS[className] ?? ""}
    }
    return at;`;
  fills.set(name, (fill = new Function("values", "start", "end", "words", "at", code) as Fill));
  return fill;
}

/** Makes a stored graph again, with `outside` in place of the values that it was stored without. */
export function restoreGraph(graph: StoredGraph, classes: Classes, outside: unknown[]): unknown {
  const values = [undefined, ...outside].concat(graph.constants);
  let start = values.length;
  for (const [[className], count] of graph.groups) {
    const [Own, BuiltIn] = [classes[className], BUILT_IN[className]];
    for (let left = count; left > 0; left--) values.push(Own ? new Own(0, 0, 0) : new BuiltIn());
  }
  let at = 0;
  for (const [shape, count] of graph.groups) at = fillFor(shape)(values, start, (start += count), graph.words, at);
  return values[graph.root];
}
