import { describe, expect, test } from "vitest";
import * as cqct from "../../src/cqct/index.js";
import { Regex, SeicentoError } from "../../src/index.js";
import { seeded } from "../support/random.js";
import { vectors } from "../support/weather.js";

const expected = (vector) => vector.sensible ?? vector.result;
const recorded = (result) => (typeof result === "boolean" ? Number(result) : result);
const bytes = (text) => new TextEncoder().encode(text);
const { mkrange } = cqct;

describe("rangeset", () => {
  test.each(vectors.rangeset)("$fn $args", (vector) => {
    const set = cqct.rangeset_create();
    for (const [op, start, length] of vector.ops) cqct[`rangeset_${op}`](set, mkrange(BigInt(start), BigInt(length)));
    const args = vector.args.map(BigInt);
    const result = cqct[vector.fn](set, args.length === 2 ? mkrange(...args) : args[0]);
    expect(result.map?.(({ start, length }) => [`${start}`, `${length}`]) ?? Number(result)).toEqual(expected(vector));
  });

  test("the documented example", () => {
    const [set, seen] = [cqct.rangeset_create(), []];
    cqct.rangeset_insert(set, mkrange(50, 100));
    cqct.rangeset_delete(set, mkrange(60, 5));
    expect([53, 61].map((value) => cqct.rangeset_contains(set, value))).toEqual([true, false]);
    expect(cqct.rangeset_foreach(set, (range) => seen.push(range))).toBeNull();
    expect(seen).toEqual([mkrange(50, 10), mkrange(65, 85)]);
  });

  test("refuses ranges outside 0 to 2^64", () => {
    for (const range of [
      [-1, 1],
      [1, -1],
      [1, 2n ** 64n],
      [0.5, 1],
    ])
      expect(() => mkrange(...range)).toThrow(SeicentoError);
  });

  test.each([0n, 2n ** 64n - 64n])("agrees with an array of bits at %s", (base) => {
    const [random, set, bits] = [seeded(1), cqct.rangeset_create(), Array(64).fill(0)];
    for (let step = 0; step < 1500; step++) {
      const start = random.below(64);
      const length = random.below(Math.min(9, 65 - start));
      const range = mkrange(base + BigInt(start), length);
      const runs = [...bits.join("").matchAll(/1+/g)];
      const toRange = (run) => mkrange(base + BigInt(run.index), run[0].length);
      const met = runs.filter((run) => length && run.index < start + length && run.index + run[0].length > start);
      expect(cqct.rangeset_enumerate(set)).toEqual(runs.map(toRange));
      expect(cqct.rangeset_intersect(set, range)).toEqual(met.map(toRange));
      expect(cqct.rangeset_contains(set, range.start)).toBe(bits[start] === 1);
      const bit = random.below(2);
      (bit ? cqct.rangeset_insert : cqct.rangeset_delete)(set, range);
      bits.fill(bit, start, start + length);
    }
  });
});

describe("rbtree", () => {
  const create = () => cqct.rbtree_create((a, b) => a - b);

  function blackHeight(node) {
    if (!node) return 0;
    if (node.red && (node.left?.red || node.right?.red)) throw new Error("A red node has a red child");
    const height = blackHeight(node.left);
    if (height !== blackHeight(node.right)) throw new Error("Black heights differ");
    return height + Number(!node.red);
  }

  test.each(vectors.rbtree)("$fn $args", (vector) => {
    const tree = create();
    for (const [op, ...args] of vector.ops) cqct[`rbtree_${op}`](tree, ...args);
    expect(recorded(cqct[vector.fn](tree, ...vector.args))).toEqual(expected(vector));
  });

  test("visits in order, and prints its shape", () => {
    const [tree, seen] = [create().insert(2, "b").insert(1, "a"), []];
    cqct.rbtree_foreach(tree, (key, data) => seen.push(key, data));
    cqct.rbtree_print(tree, { write: (text) => seen.push(text) });
    expect(seen).toEqual([1, "a", 2, "b", "2: b 0\nleft\n 1: a 1\n left\n right\nright\n"]);
  });

  test("is unchanged by a bad comparison", () => {
    const tree = create().insert(1, "a");
    expect(() => tree.insert("x", "b")).toThrow(/comparison/);
    expect([tree.size, ...tree]).toEqual([1, [1, "a"]]);
  });

  test("agrees with a sorted array, and stays red-black", () => {
    const [random, tree] = [seeded(2), create()];
    let model = [];
    for (let step = 0; step < 3000; step++) {
      const key = random.below(50);
      if (random.chance(step % 1000 < 400 ? 0.7 : 0.2)) {
        tree.insert(key, step);
        model = [...model, [key, step]].sort((a, b) => a[0] - b[0]);
      } else {
        const had = model.some(([k]) => k === key);
        expect(tree.delete(key)).toBe(had);
        const left = new Set([...tree].map(([, data]) => data));
        if (had)
          model.splice(
            model.findIndex(([k, data]) => k === key && !left.has(data)),
            1,
          );
      }
      expect(blackHeight(tree.root)).toBeLessThanOrEqual(Math.log2(model.length + 1));
      expect(
        JSON.stringify([
          [...tree],
          tree.size,
          tree.get(key),
          tree.after(key),
          tree.before(key),
          tree.between(key, key + 5),
        ]),
      ).toBe(
        JSON.stringify([
          model,
          model.length,
          model.find(([k]) => k === key)?.[1],
          model.find(([k]) => k > key),
          model.findLast(([k]) => k < key),
          model.filter(([k]) => k >= key && k < key + 5),
        ]),
      );
    }
  });
});

describe("re", () => {
  test.each(vectors.re)("$fn $args", (vector) => {
    const [pattern, text, ...rest] = vector.args;
    for (const args of [
      [pattern, text],
      [cqct.re_create(pattern), bytes(text)],
      [bytes(pattern), bytes(text)],
    ])
      expect(recorded(cqct[vector.fn](...args, ...rest))).toBe(expected(vector));
  });

  test.each([
    ["re_match", "abc*d", "abccccd", true],
    ["re_match", "abc*d", "accccd", false],
    ["re_match", "abc*d", "xxxabccccd", false],
    ["re_find", "abc*d", "xxxabccccd", 3],
    ["re_match", "[c-a]", "b", true],
    ["re_match", "[\\]", "\\", true],
    ["re_match", "a{2}", "a{2}", true],
    ["re_match", "a*?()", "aa", true],
    ["re_findend", "a|ab", "abc", 1],
  ])("%s(%s, %s)", (name, pattern, text, result) => expect(cqct[name](pattern, text)).toBe(result));

  test("an empty match at the end", () => expect(cqct.re_findend("b*", "aa", 2)).toBe(1));
  test("does not backtrack", () => expect(cqct.re_match("(a*)*b", "a".repeat(50_000))).toBe(false));
  test.each(["(a", "[a", "a)", "*a", "(?i)a", "a\\", "[]"])("refuses %s", (pattern) =>
    expect(() => cqct.re_create(pattern)).toThrow(SeicentoError),
  );

  test("matches bytes one by one, and other characters as UTF-8", () => {
    expect(new Regex("\\xff.\\x00").find(Uint8Array.of(1, 255, 200, 0))).toEqual({ start: 1, end: 4 });
    expect(new Regex(/é+X/i).find(bytes("aééx"))).toEqual({ start: 1, end: 6 });
    expect(() => new Regex("[é]").find(bytes("é"))).toThrow(/one byte/);
  });

  test("agrees with trying every substring in JavaScript's RegExp", () => {
    const random = seeded(3);
    const part = (depth) =>
      depth === 0
        ? random.pick(["a", "b", ".", "[ab]", "[^a]"])
        : random.pick(["1", "12", "12", "1|2", "(1)*", "(1)?"]).replace(/\d/g, () => part(depth - 1));
    for (let round = 0; round < 1000; round++) {
      const pattern = part(3);
      const text = Array.from({ length: 1 + random.below(6) }, () => random.pick([..."aabbc"])).join("");
      const model = new RegExp(`^(?:${pattern})$`);
      const last = [...text].findLastIndex((_, index) => model.test(text.slice(0, index + 1)));
      const regex = cqct.re_create(pattern);
      expect(
        [cqct.re_match(regex, text), cqct.re_find(regex, text), cqct.re_findend(regex, text)],
        `${pattern} ${text}`,
      ).toEqual([model.test(text), text.search(pattern), last]);
    }
  });
});
