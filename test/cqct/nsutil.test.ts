import fs from "node:fs";
import { expect, test, vi } from "vitest";
import * as cqct from "../../src/cqct/index.js";
import { DeclaredNamespace } from "../../src/ctypes/declared-namespace.js";
import { FunctionType, PointerType, StructType } from "../../src/ctypes/types.js";
import { strictNames } from "../../src/domain/names/strict.js";
import { c32le, clp64le, diff, memoryOf, names, SeicentoError, toBundle, toNames } from "../../src/index.js";
import { printed } from "../support/printed.js";
import { lostIn } from "../support/round-trip.js";
import { l1Fixture } from "../support/weather.js";

const fixture = (name: string) => fs.readFileSync(l1Fixture(name), "utf8");
const ns = (text: string) => names(clp64le, text);
const sample = ns(fixture("sample.names"));

test("printns loads back equal, with attributes", () => {
  const text = printed(() => cqct.printns(sample));
  const copy = strictNames(clp64le, text);
  expect(lostIn(copy, sample)).toEqual([]);
  expect(toNames(copy)).toBe(text);
  expect(copy.type("struct reading").fields.at(-1)!.attributes).toEqual({ unit: "hPa", scale: 10 });
  expect(copy.symbol("motto").attributes).toEqual({ size: 8, section: ".data" });
  expect(printed(() => cqct.dumpns(cqct.mkdom(sample, memoryOf(new Uint8Array(1)))))).toBe(text);
});

test("printns differs from the original only where that loses something", () => {
  const recorded = new Set(fixture("sample.printns.txt").split("\n"));
  const lines = toNames(sample).split("\n");
  expect(lines.filter((line) => !recorded.has(line))).toEqual([
    ..."OFF = 0U,ON = 1U,CLEAR = 0U,CLOUDY = 1U,STORM = 10U,HAIL = 11U".split(",").map((line) => `\t${line},`),
    ..."PAGE = 4096ULL,HUGE = 0x200000000ULL,TOP = 0x100000000ULL".split(",").map((line) => `\t${line},`),
    "typedef int (*handler_t)(station_t *s, enum sky);",
    "typedef unsigned char serial_t[6];",
    '\t@["offset": 0x8, "unit": "hPa", "scale": 10]\tdouble pressure;',
    '\t@["offset": 0x10, "version": 2];',
    '@["offset": 0xd0, "size": 8, "section": ".data"]\tchar *motto;',
  ]);
});

test("printtype prints and returns a definition", () => {
  const type = ns("enum e : uint32 { TOP = 0xffffffff };").type("enum e");
  const text = "enum e {\n\tTOP = 0xffffffffU,\n}";
  expect(printed(() => expect(cqct.printtype(type)).toBe(text))).toBe(text);
  expect(toNames(sample.type("station_t *"))).toBe("station_t *");
});

test("a length that names a member is printed as written", () => {
  expect(toNames(ns("struct v { int size; int data[size]; };").type("struct v"))).toContain("int data[size];");
});

test.each(["", "__attribute__((packed))"])("members after a varying length load back %s", (packing) => {
  const original = ns(`struct v { short n; char d[n * 2 + 1]; int after; int bits : 3; } ${packing};`);
  const copy = ns(toNames(original));
  expect(lostIn(copy, original)).toEqual([]);
  expect(copy.type("struct v")).toMatchObject({ body: { alignment: packing ? 1 : 4 } });
});

test("odd names and attributes stay text", () => {
  const attributes = { 'k"': '\n1"]\\' };
  const fields = ["a; }; @0 int evil; /*", "static", "1\n"].map((name, offset) => ({
    name,
    offset,
    attributes,
    type: clp64le.type("char"),
  }));
  const type = new StructType("class", 'x<int>\n@include "y"', { size: 3, fields });
  const odd = new DeclaredNamespace(clp64le.abi, null, { types: new Map([[type.name, type]]), symbols: new Map() });
  const copy = ns(toNames(odd));
  expect([...copy.allSymbols()]).toEqual([]);
  const [loaded] = copy.allTypes();
  expect(loaded.fields.map((field) => field.attributes)).toEqual([attributes, attributes, attributes]);
});

test("two definitions of one name both survive printing", () => {
  const joined = cqct.nsjoin(ns("struct s { int a; }; @8 struct s old;"), ns("struct s { long b; };"));
  expect(joined.symbol("old").type.size).toBe(4);
  expect(joined.type("struct s").size).toBe(8);
  expect(lostIn(ns(toNames(joined)), joined)).toEqual([]);
});

test("nsjoin hides overridden symbols by address too, and prefers ns2 on a tie", () => {
  const joined = cqct.nsjoin(ns("@1 int tie; @4 int a; @8 int b;"), ns("@1 int wins; @32 int b;"));
  expect([1, 9, 40].map((address) => joined.symbolAt(address)?.name)).toEqual(["wins", "a", "b"]);
});

test("mknsoff wraps at pointer width, and nothing is enumerated", () => {
  const inner = names(c32le, "enum e { K = 3 }; @0x10 int a; @0xfffffff8 int z;");
  const spies = [vi.spyOn(inner, "allSymbols"), vi.spyOn(inner, "allTypes")];
  const moved = cqct.nsjoin(c32le, cqct.mknsoff(inner, 0x10));
  expect([moved.symbol("a").address, moved.symbol("z").address, moved.symbol("K").value]).toEqual([0x20n, 8n, 3n]);
  expect([0, 9, 0x21].map((address) => moved.symbolAt(address)?.name)).toEqual([undefined, "z", "a"]);
  expect(moved.type("enum e").size).toBe(4);
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
});

test("mksnoff is mknsoff, and the offset can be a value", () => {
  const domain = cqct.mkdom(sample, memoryOf(new Uint8Array(1)));
  expect(cqct.mksnoff(sample, domain.eval("&away")).symbol("home").address).toBe(0x60n);
});

test("keywords and letters that Cinquecento refuses are escaped, and come back", () => {
  const original = ns("struct größe { int default; int été; }; @4 struct größe for; enum e : int8 { if = -1 };");
  const text = toNames(original);
  expect(strictNames(clp64le, text).symbol("for$").type.fields[0].name).toBe("default$");
  expect(lostIn(ns(text), original)).toEqual([]);
  expect(toNames(ns(text))).toBe(text);
});

test("a constant that several enums have keeps its value", () => {
  const original = ns("enum z { A = 1, B = 2 }; enum m { B = 3, C = 4 }; enum a { A = 5, C = 6 };");
  const copy = strictNames(clp64le, toNames(original));
  expect(["A", "B", "C"].map((name) => copy.symbol(name).value)).toEqual([5n, 3n, 6n]);
});

test("a long parameter list is written whole, and one that explodes is refused", () => {
  const parameters = Array.from({ length: 400 }, (_, index) => `int parameter_number_${index}`);
  const copy = strictNames(clp64le, toNames(ns(`int f(${parameters});`)));
  expect(copy.symbol("f").type).toHaveProperty("parameters.length", 400);
  let type = ns(`typedef int ${"t".repeat(9999)};`).type("t".repeat(9999));
  for (let level = 0; level < 40; level++) {
    const parameter = { name: null, type };
    type = new PointerType(new FunctionType(clp64le.type("int"), [parameter, parameter]), 8);
  }
  expect(() => toNames(type)).toThrow("limit of 1 MiB");
});

test.each([
  ["struct a { int x; } v;", "struct b { int x; } v;", true, false],
  ["struct a { int x; } v;", "union a { int x; } v;", false, false],
  ["struct a { struct a *next; } v;", "struct a { struct a *next; } v;", true, true],
  ["struct a { struct i { int x; } *m; } v;", "struct a { struct i { int y; } *m; } v;", false, true],
  ["enum a { X = 1, Y = 2 } v;", "enum b { Y = 2, X = 1 } v;", true, false],
  ["typedef int t; t v;", "int v;", false, false],
  ["typedef int t; t v;", "typedef long t; t v;", false, false],
  ["int v[2];", "int v[3];", false, false],
  ["int v(int a);", "int v(int b);", true, true],
  ["int v(int);", "int v(int, int);", false, false],
])("%s against %s", (left, right, equal, sameName) => {
  const [a, b] = [left, right].map((text) => ns(text).symbol("v").type);
  expect([cqct.typeequal(a, b), cqct.typenameequal(a, b)]).toEqual([equal, sameName]);
});

test("listing types", () => {
  const seen: string[] = [];
  expect(cqct.nsiter(sample, (type) => seen.push(type.name))).toBeNull();
  expect(seen).toEqual(expect.arrayContaining(["int", "uint8", "struct station"]));
  expect(printed(() => cqct.all_types(sample))).toBe(`${seen.join("\n")}\n`);
  expect(printed(() => cqct.types_with_ptrs(sample))).toBe("struct station\nstation_t\n");
});

const before = ns("struct s { int a; short b; int gone; union { int u; }; }; enum e { A = 1 }; typedef int old;");
const after = ns("struct s { int n; int a; long b; union { int u; }; }; enum e { A = 2 }; typedef int fresh;");

test("nsdiff maps each type to its counterpart", () => {
  const text = printed(() => {
    const [only1, only2, differing] = cqct.nsdiff(before, after);
    expect([...only1.keys(), ...only2.keys()].map(String)).toEqual(["old", "fresh"]);
    expect(differing.get(before.type("struct s"))).toBe(after.type("struct s"));
  });
  expect(text).toContain("in ns1 but not ns2:\n\told\nin ns2 but not ns1:\n\tfresh\n");
  expect(text).toContain("\tenum e\n\t\t~ A  = 1 → 2\n");
  expect(printed(() => cqct.nsdiff(sample, ns(fixture("sample.names"))))).not.toContain("\t");
});

test("diff goes member by member", () => {
  const result = diff(before, after);
  const members = result.changed[1].members.map(({ name, change }) => `${name} ${change}`);
  expect(members).toEqual(["gone removed", "n added", "a moved", "b changed", "u moved"]);
  expect([result.added, result.removed].map(String)).toEqual(["fresh", "old"]);
  expect(toBundle(result)["text/plain"]).toContain("struct s  16 bytes → 24 bytes");
  expect(diff(before.type("struct s *"), after.type("struct s *")).changed.map(({ name }) => name)).toEqual([
    "struct s",
  ]);
  expect(() => diff(before, 3 as never)).toThrow(SeicentoError);
});
