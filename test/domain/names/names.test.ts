import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { c32le, clp64le } from "../../../src/ctypes/roots.js";
import { loadNames, names } from "../../../src/domain/names/names.js";
import { Domain } from "../../../src/domain/domain.js";
import { memoryOf } from "../../../src/memory/array-memory.js";
import { SeicentoError } from "../../../src/support/errors.js";
import { scratch } from "../../support/scratch.js";
import { l1Fixture, weatherDomain } from "../../support/weather.js";

const files = scratch();
const offsets = (type) => type.fields.map((field) => field.bitOffset ?? field.offset);

describe("the recorded sample", () => {
  const { namespace } = weatherDomain();

  test("keeps offsets, attributes and spellings", () => {
    expect(offsets(namespace.type("struct reading"))).toEqual([0, 2, 32, 33, 38, 8]);
    expect(namespace.type("struct reading").fields[5].attributes).toEqual({ unit: "hPa", scale: 10 });
    expect(String(namespace.type("handler_t").target)).toBe("int (*)(station_t *s, enum sky)");
    expect(namespace.type("struct empty").size).toBe(0);
    expect(namespace.symbol("archive")).toMatchObject({ address: 2n ** 32n, size: 2n ** 20n });
    expect(namespace.warnings).toEqual([expect.stringMatching(/:22:15: struct vendor is used but never defined/)]);
  });

  test("finds symbols by address, leaving constants out", () => {
    expect([namespace.symbolAt(11), namespace.symbolAt(0x3ff).name]).toEqual([null, "journal"]);
  });

  test.each([
    ["a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
    ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
    ["UTF-16LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16BE with no mark", (text) => Buffer.from(text, "utf16le").swap16()],
  ])("reads the same with %s", (_, encode) => {
    const file = files.write("variant.names", encode(fs.readFileSync(l1Fixture("sample.names"), "utf8")));
    expect(loadNames(file, clp64le).symbols().toCSV()).toBe(namespace.symbols().toCSV());
  });
});

test("plain declarations are laid out by the root's ABI", () => {
  const text = "struct s { char c; double d; unsigned a : 3, : 0, b : 9; uint16_t h; void *p; char tail[]; };";
  expect(offsets(names(clp64le, text).type("struct s"))).toEqual([0, 8, 128, 160, 22, 24, 32]);
  expect(offsets(names(c32le, text).type("struct s"))).toEqual([0, 4, 96, 128, 18, 20, 24]);
  expect(names(clp64le, "struct p { char c; int i; } __attribute__((packed));").type("struct p").size).toBe(5);
  expect(
    names(clp64le, "typedef int t; enum e : uint16 { A = sizeof(t) }; struct s { enum e x[A]; };").type("struct s")
      .size,
  ).toBe(8);
});

test("a missing offset or size fails only when it is needed", () => {
  const domain = new Domain(
    names(clp64le, "struct s { public: @0 char a, b; }; int nowhere;"),
    memoryOf(Uint8Array.of(7)),
  );
  expect(domain.at(0, "struct s").field("a").read()).toBe(7);
  expect(() => domain.at(0, "struct s").field("b")).toThrow(/has no offset/);
  expect(() => domain.type("struct s").size).toThrow(/no size/);
  expect(() => domain.variable("nowhere").read()).toThrow(/no address/);
});

test("the first type wins, the last symbol wins, and a child hides its parent", () => {
  const parent = names(clp64le, "typedef char t; typedef int t; @1 t x; @2 t x; @8 t y;");
  const child = names(parent, "typedef long t; @4 t y;");
  expect([child.symbol("x").address, child.symbol("x").type.size, child.type("t").size]).toEqual([2n, 1, 8]);
  expect(child.symbolAt(9).address).toBe(4n);
});

test("a template takes numbers and types as values, never as text", () => {
  const namespace = names(clp64le)`@(${0x100n} + 4) ${clp64le.type("short")} table[${3}];`;
  expect(namespace.symbol("table")).toMatchObject({ address: 0x104n, size: 6n });
  expect(() => names(clp64le)`${"int x;"}`).toThrow(/interpolated/);
  expect(names(clp64le, "@(base + 4) int x; @(base) int y;", { variables: { base: 8 } }).symbol("x").address).toBe(12n);
});

test("includes nest, relative to the including file", () => {
  files.write("sub/inner.names", "typedef short t;");
  files.write("sub/outer.names", '@include "inner.names"');
  expect(loadNames(files.write("top.names", '@include "sub/outer.names"\nt x;'), clp64le).symbol("x").size).toBe(2n);
  expect(names(clp64le, "@include <inner.names>", { includeDirs: [files.path("sub")] }).type("t").size).toBe(2);
  expect(() => loadNames(files.write("loop.names", '@include "loop.names"'), clp64le)).toThrow(/includes itself/);
});

test.each([
  ["int x;\n@0 int y = 1;", /initialiser.*\nat line 2, column 10/],
  ["int x;)", /Expected a type.*\nat line 1, column 7/],
  ["struct s { @0 int x : 3; };", /@@8/],
  ["struct s { @@0 int : 3; };", /needs a name/],
  ["struct s { struct s inner; };", /in terms of itself/],
  ["typedef a b; typedef b a;", /limit of 256/],
  ["enum e { A = B, B };", /no symbol called B/],
  ["#define X 1", /no preprocessor/],
  ["/* open", /never closed/],
  ["@(process.exit(1)) int x;", /no symbol called process/],
  ["enum { A }; @(A(1)) int x;", /cannot be called/],
  ["int x[-1];", /whole number/],
  [`int x[${"(".repeat(300)}1${")".repeat(300)}];`, /limit of 256/],
])("refuses %j", (text, message) => {
  expect(() => names(clp64le, text)).toThrow(message);
  expect(() => names(clp64le, text)).toThrow(SeicentoError);
});

test("what real names files hold is accepted", () => {
  const text = `struct shape {
    @["offset": 0, "range": [1, "two", ["low": 3]], "none": [:]] int sides;
    @@32 colour_t colour : 3;
    signals: @0 void shape::shape(); @0 shape::~shape(); @0 int shape::area(int) const; @0 int static, auto, asm;
    @8;
  };`;
  const { fields } = names(clp64le, text).type("struct shape");
  expect(fields.map(({ name }) => name).join(" ")).toBe(
    "sides colour shape::shape shape::~shape shape::area static auto asm",
  );
  expect(fields[0].attributes).toEqual({ range: [1, "two", { low: 3 }], none: {} });
  expect(fields[1]).toMatchObject({ bitOffset: 32, bitSize: 3 });
});

test.each(["int (*)(int)", "char *(*[2])(void)", "void (*)(char *name, ...)", "int (*)[3]"])(
  "a namespace knows the type %s by its own name",
  (name) => expect(clp64le.type(name).name).toBe(name),
);
