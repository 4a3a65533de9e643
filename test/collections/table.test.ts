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
