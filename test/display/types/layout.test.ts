import { expect, it } from "vitest";
import type { Field } from "../../../src/ctypes/members.js";
import { StructType, type CType } from "../../../src/ctypes/types.js";
import { clp64le, layout, names, table, toBundle } from "../../../src/index.js";
import { cells, isBalanced, markup, packet, plain } from "../scenes.js";

const [char, int, pointer] = ["char", "int", "void *"].map((name) => clp64le.type(name));
const typeIn = (source: string, name = "struct s"): CType => names(clp64le, source).type(name);
const classOf = (tag: string, size: number, fields: Field[]): CType => new StructType("class", tag, { size, fields });
const at = (offset: number, name: string, type: CType): Field => ({ name, type, offset });
const code = (type: CType): string[] => cells(type).map((line) => line.replace("|", " "));

const shape = classOf("Shape", 16, [at(8, "id", int), at(0, "_vptr.Shape", pointer)]);
const circle = classOf("Circle", 24, [
  { name: null, type: shape, offset: 0, base: "direct" },
  { name: null, type: classOf("Empty", 1, []), offset: 0, base: "direct" },
  at(16, "radius", int),
  at(12, "filled", char),
]);
const tag: Field = { name: null, type: char, offset: 0 };
const option = classOf("Option", 8, [
  { ...at(0, "None", classOf("None", 8, [])), variant: { discriminant: tag, values: [0n] } },
  { ...at(0, "Some", classOf("Some", 8, [at(4, "__0", int)])), variant: { discriminant: tag, values: null } },
]);

it("lists bit-fields, holes, padding and cache lines", () => {
  const shown = layout(typeIn("struct s { char a; unsigned b : 3; long c; char d[20]; short e; };"), { cacheLine: 32 });
  expect(cells(shown)).toEqual([
    "struct s|40 bytes, 2 cache lines of 32",
    "31 bytes 3 bits used, 6 bytes 5 bits in 1 hole, 2 bytes of padding",
    "offset|size|member|type",
    "0|1 byte|a|char",
    "1.0|3 bits|b|unsigned int",
    "1.3|6 bytes 5 bits|(hole)",
    "8|8 bytes|c|long",
    "16|20 bytes|d|char[20]|spans 2 cache lines",
    "32|── cache line 1 ──",
    "36|2 bytes|e|short",
    "38|2 bytes|(padding)",
  ]);
  expect(shown.totals).toEqual({
    size: 40,
    usedBytes: 31.375,
    holes: 1,
    holeBytes: 6.625,
    paddingBytes: 2,
    innerBytes: 0,
  });
  expect(shown.rows.find({ kind: "hole" })).toMatchObject({ offset: 1, bit: 3, size: 6.625 });
});

it("counts bases and the vtable pointer, and lets members use a base's padding", () => {
  expect(cells(layout(circle)).slice(3)).toEqual([
    "0|12 bytes|(base)|class Shape",
    "0|8 bytes|(vtable pointer)",
    "8|4 bytes|id|int",
    "0|0 bytes|(base)|class Empty|empty",
    "12|1 byte|filled|char",
    "13|3 bytes|(hole)",
    "16|4 bytes|radius|int",
    "20|4 bytes|(padding)",
  ]);
});

it("does not take the room of a virtual base for padding, even an indirect one", () => {
  const left = classOf("Left", 24, [
    { name: null, type: shape, offset: null, base: "virtual" },
    at(0, "_vptr$Left", pointer),
  ]);
  const shown = layout(classOf("Leaf", 24, [{ name: null, type: left, offset: 0, base: "direct" }]));
  expect(shown.totals).toMatchObject({ holes: 0, paddingBytes: 0 });
  expect(cells(shown).slice(-2)).toEqual([
    "?|(virtual base)|class Shape|no fixed offset",
    "8|16 bytes|(virtual bases)",
  ]);
});

it("opens anonymous members, and marks a flexible array", () => {
  const shown = layout(typeIn("struct s { union { struct { char a; int b; }; short c; }; char tail[]; };"));
  expect(shown.totals).toMatchObject({ size: 8, holes: 0, innerBytes: 2 });
  expect(cells(shown).at(-1)).toBe("8|tail|char[]|flexible array");
  expect(plain(shown)).not.toContain("$anon");
});

it("finds the bytes that no variant of a Rust enum uses", () => {
  expect(layout(option).totals).toMatchObject({ holes: 1, holeBytes: 3, paddingBytes: 0 });
  expect(markup(layout(option))).toContain(">Some.0<");
});

it("takes a value, a view or a pointer, and refuses the rest", () => {
  const value = packet();
  for (const subject of [value, value.view, value.field("next")])
    expect(plain(layout(subject))).toBe(plain(layout(value.type)));
  expect(() => layout(int)).toThrow("int is not a struct");
  expect(() => layout({})).toThrow("layout() needs a type");
  expect(() => layout(new StructType("struct", "s", null))).toThrow("incomplete");
  for (const cacheLine of [0, 48]) expect(() => layout(value, { cacheLine })).toThrow("power of two");
});

it("keeps huge types within the bundle limit, and names as text", () => {
  const fields = Array.from({ length: 20_000 }, (_, index) => at(index * 8, `<m${index}>`, int));
  const huge = classOf("huge", 160_000, fields);
  const laidOut = layout(huge);
  expect(laidOut.rows.length).toBe(40_000);
  for (const subject of [laidOut, huge, layout(typeIn("struct s { char a[1000000000000]; int b; };"))]) {
    const bundle = toBundle(subject);
    expect(JSON.stringify(bundle).length).toBeLessThan(2 ** 20);
    expect(bundle["text/html"]).not.toContain("Cut at");
    expect(isBalanced(bundle["text/html"]!)).toBe(true);
  }
});

it("refuses a struct that contains itself", () => {
  const loop: CType = new StructType("struct", "loop", () => ({
    size: 4,
    fields: [{ name: null, type: loop, offset: 0 }],
  }));
  expect(() => layout(loop)).toThrow("nested deeper");
});

it("shows a typedef, then the definition it names, with anonymous types in place", () => {
  const type = typeIn("struct s { int n : 3; union { char c; } u[2]; int (*f)(void); }; typedef struct s T;", "T");
  expect(code(type)).toEqual([
    "typedef struct s T; /* 16 bytes */",
    "",
    "struct s { /* 16 bytes */",
    "int n : 3; /* +0.0 */",
    "union { /* +1 */",
    "char c; /* +1 */",
    "} u[2];",
    "int (*f)(void); /* +8 */",
    "};",
  ]);
  expect(plain(table(type.fields))).not.toContain("$anon");
});

it("shows enums, classes, Rust enums, functions and incomplete types", () => {
  expect(code(typeIn("enum e { A, B = 7 };", "enum e"))).toEqual(["enum e { /* 4 bytes */", "A = 0,", "B = 7,", "};"]);
  expect(code(circle)[0]).toBe("class Circle : Shape, Empty { /* 24 bytes */");
  expect(code(option).slice(1, -1)).toEqual([
    "/* tag: char at +0 */",
    "None, /* tag 0 */",
    "Some(int), /* any other tag */",
  ]);
  expect(code(typeIn("typedef int f(char *s);", "f"))).toEqual(["typedef int f(char *s);"]);
  expect(code(new StructType("struct", "s", null))).toEqual(["struct s; /* incomplete: declared but not defined */"]);
});
