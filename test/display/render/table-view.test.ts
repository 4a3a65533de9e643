import { expect, it } from "vitest";
import { arrayRows, indexedRows } from "../../../src/collections/rows.js";
import { MemoryFault, SeicentoError, Table, table, toBundle } from "../../../src/index.js";
import { cells, markup, packet, plain } from "../scenes.js";

it("follows the table's style, and leaves out hidden and empty columns", () => {
  const rows = [
    { id: 255, size: 16n, secret: 1, blank: null, name: "a" },
    { id: 1, size: 1024n, secret: 2, blank: "", name: "語b" },
  ];
  const columns = [
    { name: "name" },
    { name: "id", title: "#", format: "hex" as const },
    { name: "size", format: "decimal" as const },
    { name: "secret", hidden: true },
    { name: "blank" },
  ];
  const styled = new Table(arrayRows(rows), { columns, noun: "entry", notes: () => ["A remark"] });
  expect(plain(styled)).toBe(
    ["name     #  size", "a     0xff    16", "語b    0x1  1024", "2 entries", "A remark"].join("\n"),
  );
  expect(cells(styled.select("secret"))).toContain("secret");
  expect(plain(styled.slice(0, 0))).toBe("No entries\nA remark");
  expect(toBundle(styled)["application/vnd.seicento.table+json"]).toEqual({
    columns: ["name", "id", "size"],
    rows: [
      ["a", 255, "16"],
      ["語b", 1, "1024"],
    ],
    total: 2,
  });
});

it("aligns every cell explicitly", () => {
  const alignments = [...markup(table([{ a: "x", b: 1 }])).matchAll(/<t[dh] style="text-align:(\w+)/g)];
  expect(alignments.map((match) => match[1])).toEqual(["left", "right", "left", "right"]);
});

it("reads only the start of a long table, and shows a cut of it whole", () => {
  let furthest = 0;
  const long = new Table(indexedRows(100_000, (n) => ((furthest = Math.max(furthest, n)), { n })));
  expect(cells(long).at(-1)).toMatch(/^The first 50 of 100,000 rows\. See more with \.slice\(50, 550\)/);
  expect(furthest).toBeLessThan(100);
  expect(cells(long.slice(50, 550)).slice(-2)).toEqual(["549", "500 rows"]);
});

it("shows values and views on one line, and marks what cannot be read", () => {
  const value = packet();
  const item = value.field("items").index(0);
  expect(cells(table([{ kind: value.field("kind"), item: item.view }]))[1]).toBe("DATA (7)|{len = 3, tag = 1}");
  expect(cells(table([item.view, value.domain.at(0x10, item.type).view])).slice(0, 3)).toEqual([
    "len|tag",
    "3|1",
    "<unreadable at 0x10>|<unreadable at 0x12>",
  ]);
});

it("marks a row that cannot be read, and says where a table breaks off", () => {
  const damaged = table([1, 2, 3]).map((n) => {
    if (n === 2) throw new MemoryFault(2n);
    return { n };
  });
  expect(cells(damaged)).toEqual(["n", "1", "<unreadable at 0x2>", "3", "3 rows"]);
  expect(cells(damaged.filter(() => true)).slice(1)).toEqual([
    "1",
    "The first 1 row.",
    expect.stringMatching(/^Warning: .* 0x2/),
  ]);
  expect(() => toBundle(damaged.slice(1).filter(() => true))).toThrow(SeicentoError);
});

it("keeps markup and control bytes as visible text", () => {
  const odd = table([{ "<k>": "<script>\x07\n" }]);
  expect(cells(odd).slice(0, 2)).toEqual(["<k>", "<script>\\x07\\n"]);
  expect(markup(odd)).not.toMatch(/<k>|<script/);
});

it("shows demangled names, with the raw one as the tooltip", () => {
  const rows = [
    { name: "_Z1fIiEvv", demangled: "void f<int>()" },
    { name: "main", demangled: null },
  ];
  const symbols = new Table(arrayRows(rows), { columns: [{ name: "name" }, { name: "demangled", hidden: true }] });
  expect(cells(symbols).slice(0, 3)).toEqual(["name", "void f<int>()", "main"]);
  expect(markup(symbols)).toContain('title="_Z1fIiEvv">void f&lt;int&gt;()');
  expect(cells(symbols.select("name", "demangled"))[1]).toBe("_Z1fIiEvv|void f<int>()");
});

it("folds the template arguments of a long name, but not its operators", () => {
  const stream = "std::basic_ostream<char, std::char_traits<char> >";
  const rows = [{ name: "_Z", demangled: `${stream}::operator<<(${stream}&)`, raw: 0 }];
  const columns = [{ name: "name" }, { name: "demangled" }, { name: "raw", hidden: true }];
  expect(cells(new Table(arrayRows(rows), { columns })).slice(0, 2)).toEqual([
    "name",
    "std::basic_ostream<…>::operator<<(std::basic_ostream<…>&)",
  ]);
});
