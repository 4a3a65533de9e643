import { describe, expect, test } from "vitest";
import { clp64le, Domain, memoryOf, names, toBundle } from "../../src/index.js";
import { walkMapleTree, walkRbTree, walkXarray } from "../../src/linux/index.js";
import { BASE, CONTAINER_TYPES, containerImage, itemAt, MAPLE_NODES, XA_NODES } from "../support/kernel-containers.js";

const namespace = names(clp64le, CONTAINER_TYPES);
const ITEM = { type: "struct item" };

/** A variable, after each of `damage`, which is an address and the word to store there. */
function variable(name, ...damage) {
  const { bytes, put } = containerImage();
  for (const [address, word] of damage) put(address, word);
  return new Domain(namespace, memoryOf(bytes, BASE)).eval(name);
}

describe("walkRbTree", () => {
  const keys = (table) => Array.from(table, ({ key }) => Number(key));
  const leftOf = (key) => itemAt(key) + 24;

  test("takes either kind of root, a pointer to one or a view", () => {
    for (const root of [variable("tree"), variable("&tree.rb_root"), variable("tree").view])
      expect(keys(walkRbTree(root, "node", ITEM))).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect(walkRbTree(variable("tree")).problems).toEqual([]);
    expect(walkRbTree(variable("tree", [BASE, 0])).length).toBe(0);
  });

  test.each([
    ["a cycle", [leftOf(5), itemAt(4) + 8], [1, 2, 3, 4, 5, 6, 7], "is reached twice"],
    ["a bad pointer", [leftOf(4), 0xdead00], [4, 5, 6, 7], "The branch at 0xdead00 is left out"],
    ["a wrong parent", [itemAt(1) + 8, 0x40], [1, 2, 3, 4, 5, 6, 7], "gives its parent as 0x40"],
  ])("goes on past %s, and says so", (_, damage, expected, problem) => {
    const table = walkRbTree(variable("tree", damage), "node", ITEM);
    expect([keys(table), table.problems]).toEqual([expected, [expect.stringContaining(problem)]]);
    expect(toBundle(table)["text/plain"]).toContain(problem);
  });

  test("refuses what is not a root, and a member without a type", () => {
    expect(() => walkRbTree(variable("ids"))).toThrow("not a value of type struct idr");
    expect(() => walkRbTree(variable("tree"), "node")).toThrow("both the entries' type and their node's name");
    expect(() => walkRbTree(variable("tree"), "key", ITEM)).toThrow("key is not a struct rb_node");
  });
});

describe("walkXarray", () => {
  const indexes = (table) => Array.from(table, ({ index }) => Number(index));

  test("tells pointers, integers and entries with several indexes, and skips reserved ones", () => {
    expect(walkXarray(variable("ids.idr_rt")).toArray()).toMatchObject([
      { index: 1n, last: 1n, pointer: BigInt(itemAt(1)), value: null },
      { index: 3n, pointer: null, value: 21n },
      { index: 32n, last: 63n, pointer: BigInt(itemAt(3)) },
      { index: 64n, pointer: BigInt(itemAt(2) + 2) },
    ]);
  });

  test("counts an IDR from its base, and reads a lone entry from the head", () => {
    const [only] = walkXarray(variable("ids", [BASE + 0x18, itemAt(5)]), ITEM);
    expect([only.index, only.entry.key]).toEqual([100n, 5n]);
  });

  test.each([
    ["a cycle", [XA_NODES[0] + 16, XA_NODES[0] + 2], "is reached twice"],
    ["a bad pointer", [XA_NODES[0] + 16, 0xdead02], "The branch at 0xdead00 is left out"],
    ["a wrong shift", [XA_NODES[1], 4], "its shift or its parent is wrong"],
  ])("goes on past %s, and says so", (_, damage, problem) => {
    const table = walkXarray(variable("ids.idr_rt", damage));
    expect([indexes(table), table.problems]).toEqual([[32, 64], [expect.stringContaining(problem)]]);
  });
});

describe("walkMapleTree", () => {
  const [root, left] = MAPLE_NODES;
  const ranges = (table) => Array.from(table, ({ first, last, entry }) => [first, last, entry.key]);
  const LAST = [0x5000n, 2n ** 64n - 1n, 3n];

  test("gives the ranges that have entries", () => {
    expect(ranges(walkMapleTree(variable("ranges"), ITEM))).toEqual([[0n, 0n, 1n], [0x1000n, 0x2fffn, 2n], LAST]);
    expect(ranges(walkMapleTree(variable("ranges", [BASE + 0x30, itemAt(6)]), ITEM))).toEqual([[0n, 0n, 6n]]);
  });

  test.each([
    ["a cycle", [root + 80, root | 0x1c], "is reached twice"],
    ["a freed node", [left, left], "has been freed"],
    ["an unknown kind of node", [root + 80, left | 0x7c], "its type of node, 15, is not known"],
    ["a pivot past its node's limit", [left + 8, 0x9000], "its pivots are out of order"],
  ])("goes on past %s, and says so", (_, damage, problem) => {
    const table = walkMapleTree(variable("ranges", damage), ITEM);
    expect([ranges(table), table.problems]).toEqual([[LAST], [expect.stringContaining(problem)]]);
  });
});
