import { expect, test } from "vitest";
import { indexedRows, streamedRows } from "../../src/collections/rows.js";
import { Table, table } from "../../src/collections/table.js";

const rows = [
  { name: "b", size: 2n, kind: "x" },
  { name: "a", size: 30n, kind: "y" },
  { name: "c", size: null, kind: "x" },
];
const namesIn = (rows) => rows.toArray().map((row) => row.name);

test("queries", () => {
  const all = table(rows);
  expect([all.length, all.at(-1), all.at(3)]).toEqual([3, rows[2], undefined]);
  expect(all.find({ name: "a" })).toBe(rows[1]);
  expect(namesIn(all.filter((row) => row.kind === "x"))).toEqual(["b", "c"]);
  expect(namesIn(all.sortBy("size", "desc"))).toEqual(["a", "b", "c"]);
  expect(namesIn(all.slice(-2, 9))).toEqual(["a", "c"]);
  expect(all.select("kind").at(0)).toEqual({ kind: "x" });
  expect(all.countBy("kind").toArray()).toEqual([
    { key: "x", count: 2 },
    { key: "y", count: 1 },
  ]);
  expect(() => all.sortBy("szie")).toThrow(/no column szie.*Did you mean size/);
});

test("rows are made only as far as they are needed", () => {
  let made = 0;
  const huge = new Table(indexedRows(1e12, (index) => ({ index, made: made++ })));
  expect(
    huge
      .filter((row) => row.index % 2)
      .slice(0, 2)
      .map((row) => row.index)
      .toArray(),
  ).toEqual([1, 3]);
  expect(made).toBe(4);
});

test("a stream that failed half-way is not taken for a short one", () => {
  let fails = true;
  const flaky = new Table(
    streamedRows(function* () {
      yield 1;
      if (fails) throw new Error("stop");
      yield 2;
    }),
  );
  expect(() => flaky.length).toThrow("stop");
  fails = false;
  expect(flaky.toArray()).toEqual([1, 2]);
});

test("CSV keeps text as text and integers exact", () => {
  const csv = table([{ text: '=SUM("a",1)', at: 0xffffffffff600001n, n: -1, escape: "\x1b[2J" }]).toCSV();
  expect(csv).toBe(`text,at,n,escape\n"'=SUM(""a"",1)",0xffffffffff600001,-1,\\x1b[2J\n`);
  expect(table(["x"]).toCSV()).toBe("value\nx\n");
});

test("a pattern matches numbers with bigints, and text with regular expressions", () => {
  const all = table([...rows, { name: "ab", size: 2, kind: null }]);
  expect(namesIn(all.filter({ size: 2 }))).toEqual(["b", "ab"]);
  expect(namesIn(all.filter({ size: 2n }))).toEqual(["b", "ab"]);
  expect(namesIn(all.filter({ size: 2.5 }))).toEqual([]);
  expect(namesIn(all.filter({ size: 0 }))).toEqual([]);
  expect(namesIn(all.filter({ name: /a|b/g }))).toEqual(["b", "a", "ab"]);
  expect(namesIn(all.filter({ kind: /^/, name: /^[ac]/ }))).toEqual(["a", "c"]);
  expect(table([{ at: 2n ** 53n + 1n }]).some({ at: 2 ** 53 })).toBe(false);
});

test("a table is indexed and folded as an array is", () => {
  const all = table(rows);
  expect([all[1], all[3], all[-1], all["01"], Table.prototype[0]]).toEqual([rows[1], ...Array(4)]);
  const seen = [];
  all.forEach((row, index) => seen.push(row.name + index));
  expect(seen).toEqual(["b0", "a1", "c2"]);
  expect(all.reduce((sum, row) => sum + (row.size ?? 0n), 0n)).toBe(32n);
  expect(table([1, 2, 3]).reduce((sum, n, index) => sum + n * index)).toBe(9);
  expect(table([]).reduce(() => 1, undefined)).toBeUndefined();
  expect(() => table([]).reduce(() => 1)).toThrow(/initial value/);
  expect([all.some({ kind: "y" }), all.every({ kind: "x" }), all.every((row) => row.name)]).toEqual([
    true,
    false,
    true,
  ]);
  expect([all.findIndex({ name: "c" }), all.findIndex(() => false)]).toEqual([2, -1]);
  expect(all.flatMap((row, index) => [row.name, [1, 2], table([3])][index]).toArray()).toEqual(["b", 1, 2, 3]);
});

test("indexing and some() read no further than they must", () => {
  const endless = new Table(
    streamedRows(function* () {
      for (let n = 0; ; n++) yield n;
    }),
  );
  expect([endless[5], endless.some((n) => n > 7), endless.every((n) => n < 7)]).toEqual([5, true, false]);
});

test("groups keep their rows as tables", () => {
  const groups = table(rows).groupBy("kind");
  expect(groups.map(({ key, count, rows }) => [key, count, namesIn(rows)]).toArray()).toEqual([
    ["x", 2, ["b", "c"]],
    ["y", 1, ["a"]],
  ]);
  expect(table(rows).groupBy((row) => row.name < "c")[1].rows[0]).toBe(rows[2]);
  expect(() => table(rows).groupBy("knid")).toThrow(/Did you mean kind/);
});
