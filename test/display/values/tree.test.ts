import { expect, it } from "vitest";
import type { Field } from "../../../src/ctypes/members.js";
import { StructType } from "../../../src/ctypes/types.js";
import { hexdump, toBundle, tree, Value } from "../../../src/index.js";
import { cells, domainOf, isBalanced, markup, packet, plain } from "../scenes.js";

it("shows the name, type, offset and value of every member", () => {
  expect(cells(tree(packet(), { depth: 0 }))).toEqual([
    "struct packet first|at 0x1000, 64 bytes",
    "name|type|offset|value",
    "kind|enum kind|+0x0|DATA (7)",
    "access|enum access|+0x4|READ | WRITE (0x3)",
    'name|char[8]|+0x8|"<b>&\\x1b"',
    "urgent|unsigned int : 1|+0x10.0|1",
    "delta|int : 5|+0x10.1|-3",
    "where|File_Off|+0x18|0x2a0",
    "items|struct item[2]|+0x20",
    "[0]|struct item|+0x20",
    "len|uint16|+0x20|3",
    "tag|uint8|+0x22|1",
    "[1]|struct item|+0x24",
    "len|uint16|+0x24|500",
    "tag|uint8|+0x26|2",
    expect.stringMatching(/^\(anonymous\)\|union .*\|\+0x28$/),
    "word|uint32|+0x28|12648430",
    "octets|uint8[4]|+0x28|ee ff c0 00",
    "next|struct packet *|+0x30|0x1040 <second> <cut off>",
    "lost|struct packet *|+0x38|0xdead0 <unreadable>",
  ]);
});

it("lines up its columns, and is the default view of values and views", () => {
  const value = packet();
  const rows = plain(value).split("\n").slice(2);
  expect(new Set(rows.map((row) => row.indexOf("+0x"))).size).toBe(1);
  expect(toBundle(value.view)).toEqual(toBundle(tree(value)));
  expect(markup(value)).not.toContain("<b>&");
});

it("shows a scalar on one line", () => {
  expect(plain(packet().field("kind"))).toBe("(enum kind) DATA (7)");
  expect(plain(packet().field("lost"))).toBe("(struct packet *) 0xdead0 <unreadable>");
});

it("follows pointers, and marks cycles and what cannot be read", () => {
  const rows = cells(tree(packet(), { depth: Infinity }));
  expect(rows).toContain('name|char[8]|+0x8|"two"');
  expect(rows).toContain("next|struct packet *|+0x30|0x1000 <first>|↻ cycle, back to first");
  expect(rows.at(-1)).toBe("lost|struct packet *|+0x38|0xdead0 <unreadable>");
});

it("tells a shared target from a cycle", () => {
  const domain = domainOf("struct leaf { int n; }; struct pair { struct leaf *a; struct leaf *b; };");
  const pair = domain.at(0x1000, "struct pair");
  pair.write({ a: 0x1080, b: 0x1080 });
  expect(cells(pair).at(-1)).toBe("b|struct leaf *|+0x8|0x1080|same as a");
});

it("stops a long list at the depth, or where room ends", () => {
  const domain = domainOf("struct link { struct link *next; };", 8000);
  for (let at = 0x1000; at < 0x2f00; at += 8) domain.at(at, "struct link").write({ next: at + 8 });
  const head = domain.at(0x1000, "struct link");
  expect(plain(tree(head, { depth: 5 })).match(/next/g)).toHaveLength(6);
  expect(cells(tree(head, { depth: Infinity })).at(-1)).toMatch(/^Deeper rows are left out/);
});

it("caps huge arrays, and shows bytes sixteen to a line", () => {
  const domain = domainOf("");
  expect(cells(tree(domain.at(0x1000, "int[1000000000]"), { items: 2 })).slice(2)).toEqual([
    "[0]|int|+0x0|0",
    "[1]|int|+0x4|0",
    "…|999,999,998 more elements; raise { items }, or use .index(i)",
  ]);
  expect(cells(domain.at(0x1000, "uint8[18]")).slice(2)).toEqual([
    `[0]|+0x0|${"00 ".repeat(15)}00`,
    "[16]|+0x10|00 00",
  ]);
  const cube = markup(tree(domain.at(0x1000, "int[999][999][999]"), { items: Infinity }));
  expect([isBalanced(cube), cube.includes("Deeper rows are left out")]).toEqual([true, true]);
});

it("uses hex where a member asks for it", () => {
  const value = domainOf('struct s { @["offset": 0, "format": "hex"] int mask; @4; };').at(0x1000, "struct s");
  value.write({ mask: 255 });
  expect(cells(value).at(-1)).toBe("mask|int|+0x0|0xff");
});

it("shows base classes, and only the live variant", () => {
  const domain = domainOf("struct parent { int id; };");
  const int = domain.type("int");
  const discriminant: Field = { name: null, type: int, offset: 4 };
  const fields: Field[] = [
    { name: null, type: domain.type("struct parent"), offset: 0, base: "direct" },
    { name: "None", type: int, offset: 8, variant: { discriminant, values: [0n] } },
    { name: "Some", type: int, offset: 8, variant: { discriminant, values: [1n] } },
  ];
  const value = domain.at(0x1000, new StructType("class", "Child", { size: 12, fields }));
  expect(cells(value).slice(2)).toEqual(["(base)|struct parent|+0x0", "id|int|+0x0|0", "None|int|+0x8|0"]);
  expect(cells(hexdump(value)).slice(-3)).toEqual(["id|+0x0|0", "(tag)|+0x4|0", "None|+0x8|0"]);
});

it("marks members past the end of memory, and values that are gone", () => {
  const { domain } = packet();
  const type = domain.type("struct item");
  expect(cells(domain.at(0x10fe, type)).slice(2)).toEqual([
    "len|uint16|+0x0|0",
    "tag|uint8|+0x2|<unreadable at 0x1100>",
  ]);
  expect(plain(new Value(domain, type, { kind: "missing", reason: "optimised out" }))).toBe(
    "(struct item) <optimised out>",
  );
});

it("unfolds as many levels as asked", () => {
  const unfolded = (open: number): number => markup(tree(packet(), { open })).split("<details open>").length - 1;
  expect([0, 1, 2].map(unfolded)).toEqual([0, 1, 4]);
});

it("refuses bad arguments", () => {
  expect(() => tree({})).toThrow(/needs a Value/);
  expect(() => tree(packet(), { depth: -1 })).toThrow(/depth must be a whole number/);
  expect(() => tree(packet(), { dept: 1 } as object)).toThrow(/no option dept.*depth/);
});
