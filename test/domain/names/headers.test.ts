// The right values here are gcc's. test/interop/headers compares with gcc itself.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { c32le, c64le, cllp64le, clp64le, rootNamespace } from "../../../src/ctypes/roots.js";
import { DeclaredNamespace } from "../../../src/ctypes/declared-namespace.js";
import { unknownType } from "../../../src/ctypes/untyped.js";
import { loadNames, names } from "../../../src/domain/names/names.js";
import { SeicentoError } from "../../../src/support/errors.js";
import { scratch } from "../../support/scratch.js";

const files = scratch();
const RADIO = fs.readFileSync(new URL("../../fixtures/headers/radio.i", import.meta.url), "utf8");
const offsets = (type) => type.fields.map((field) => field.bitOffset ?? field.offset);
const sizeOf = (text, root = clp64le) => names(root, text).type("struct s").size;

describe("a preprocessed header", () => {
  const radio = names(clp64le, RADIO);

  test("gives its types", () => {
    expect(offsets(radio.type("struct frame"))).toEqual([0, 2, 80, 12, 14, 18]);
    expect(offsets(radio.type("struct station"))).toEqual([0, 8, 16, 24, 32, 40, 48, 64, 80, 96, 120]);
    expect(radio.type("enum flags").constants.map(({ value }) => value)).toEqual([8n, 255n, 0x201n]);
    expect(radio.warnings).toEqual([]);
  });

  test("gives its declarations as symbols with no address", () => {
    expect(radio.symbol("stations")).toMatchObject({ address: null, size: 512n });
    expect(radio.symbol("radio_log").type.name).toBe("int (char *__format, ...)");
    expect(radio.findSymbol("radio_swap")).toBe(null);
  });

  test("is blamed by its own file and line", () => {
    expect(() => names(clp64le, RADIO.replace("long double power", "long float power"))).toThrow(/at radio\.h:27:3:/);
    expect(() => names(clp64le, RADIO.replace("int word_t", "int 4"))).toThrow(/include\/radio\/types\.h:3:13:/);
  });

  test("can be included in a names file, whose own enums stay Cinquecento's", () => {
    files.write("radio.i", RADIO);
    const text = '@0x40 struct station stations[2];\n@include "radio.i"\nenum wide { WIDE = 1ULL };';
    const namespace = loadNames(files.write("radio.names", text), clp64le);
    expect(namespace.symbol("stations")).toMatchObject({ address: 0x40n, size: 256n });
    expect(["enum flags", "enum wide"].map((name) => namespace.type(name).size)).toEqual([4, 8]);
  });
});

test.each([
  ["enum __attribute__((packed)) e {A,B}; struct s {enum e a; char b;};", 2, 2],
  ["enum e {A = -1, B = 200} __attribute__((packed)); struct s {enum e a;};", 2, 2],
  ["enum e {A = 1UL}; typedef enum e t[2]; struct s {t a;};", 8, 8],
  ["enum e {A = -1, B = 0x80000000}; struct s {enum e a;};", 8, 8],
  ["enum e {A = ~0UL}; struct s {enum e a;};", 8, 4],
  ["struct s {struct t {int a;}; int b;};", 4, 4],
  ["typedef struct {int a;} t; struct s {t; enum {A}; int; char b;};", 1, 1],
  ["struct p {int a,b;}; struct s {char a; _Atomic struct p b;};", 16, 16],
  ["struct p {int a,b;}; struct s {char a; _Atomic(struct p) b[1];};", 12, 12],
  ["struct p {_Atomic long long a;}; struct s {char a; struct p b; _Atomic struct s *next;};", 24, 16],
  ["typedef int t __attribute__((aligned(1))); struct s {char a; t b;};", 5, 5],
  ["struct s {char a; __attribute__((packed)) int b, c;};", 9, 9],
  ["struct s {char a; int b : 3 __attribute__((aligned(4)));};", 8, 8],
  ["struct [[gnu::packed]] s {char a; int b; alignas(8) char c;};", 16, 16],
  ["struct s {char a[__alignof__(double)], b[_Alignof(double)], c[sizeof 'a'], d[2 ?: 3];};", 22, 18],
  ["typedef const long long t __attribute__((aligned(2))); struct s {char a; t b[1];};", 16, 12],
  ["typedef int t __attribute__((aligned(2))); struct s {char a; __typeof__((t)1) b;};", 8, 8],
  ["extern void f(struct s {char a;} x); struct s {int a; char b[sizeof 1.0L];};", 20, 16],
  ["struct s {char a; long double b;};", 32, 16],
  ["struct s {intmax_t a; uint_least16_t b; uint_fast8_t c; int_fast16_t d; wchar_t e;};", 32, 20],
  ["extern int x; enum {n = 3}; struct s {char n; char a[n]};", 4, 4],
  ["#pragma pack(push, outer, 1)\n#pragma pack(push, 2)\n#pragma pack(pop, outer)\nstruct s {char a; int b;};", 8, 8],
])("%j is laid out as by gcc", (text, wide, narrow) => {
  expect([sizeOf(text), sizeOf(text, c32le)]).toEqual([wide, narrow]);
});

test("an enum that is a bit-field is unsigned if gcc's is, and one that C cannot spell is left alone", () => {
  const namespace = names(
    clp64le,
    "enum a {A = 3}; enum b {B = 3}; enum c {C = 4K}; struct s {enum a x : 2; enum b y; enum c z;};",
  );
  expect(["a", "b", "c"].map((tag) => namespace.type(`enum ${tag}`).underlying.name)).toEqual([
    "unsigned int",
    "int",
    "unsigned long long",
  ]);
});

test("for Windows, only a header has Microsoft's bit-fields", () => {
  const text = "struct s {char a : 2; int b : 2;};";
  expect([sizeOf(text, cllp64le), sizeOf(`# 1 "w.h"\n${text}`, cllp64le)]).toEqual([4, 8]);
});

test("a struct is refused where machines with the same sizes disagree", () => {
  const aarch64OrRiscv = rootNamespace({
    ...clp64le.abi,
    charSigned: false,
    longDouble: { format: "binary128", size: 16 },
  });
  expect(sizeOf("struct s {int a; int : 3;};", aarch64OrRiscv)).toBe(8);
  expect(() => sizeOf("struct s {char a; int : 3;};", aarch64OrRiscv)).toThrow(/differ on where such bit-fields go/);
  expect(() => sizeOf("struct s {int a;} __attribute__((aligned));", c64le)).toThrow(/needs a number/);
});

test.each([
  ["#include <stdint.h>", /preprocess: true/],
  ["struct s {int a __attribute__((squeezed));};", /attribute squeezed is not supported/],
  ["typedef int t __attribute__((ext_vector_type(4)));", /ext_vector_type is not supported/],
  ["struct s {int *__attribute__((address_space(1))) a;};", /address_space is not supported/],
  ["enum __attribute__((aligned(8))) e {A};", /aligned is not supported/],
  ["typedef float t __attribute__((mode(V4SF)));", /mode\(V4SF\)/],
  ["typedef int t; typedef int t __attribute__((aligned(8)));", /declared again/],
  ['struct s {int a;} __attribute__((scalar_storage_order("big-endian")));', /root of that byte order/],
  ["#pragma scalar_storage_order big-endian", /root of that byte order/],
  ["#pragma options align=mac68k", /may change how structs are laid out/],
  ['#pragma GCC optimize("short-enums")', /may change how structs are laid out/],
  ["typedef _Atomic struct p t; struct p {int a, b;};", /Define struct p before/],
  ["typedef float v __attribute__((vector_size(32))); extern int x; enum {A = _Alignof(v)};", /flags/],
  ["#pragma pack(3)", /1, 2, 4, 8 or 16/],
  ["#pragma pack(pop)", /no matching/],
  ['_Static_assert(sizeof(long) == 4, "ILP32 only");', /assertion fails under this root: ILP32 only/],
  ["struct t {int a;}; struct s {char a[__alignof__(((struct t *)0)->a)];};", /needs a type/],
  ['extern "C" { int x; }', /is C\+\+/],
  ["struct s {__declspec(align(8)) int a;};", /__declspec is not supported/],
  ["static int f(void) { if (1) {", /never closed/],
])("refuses %j", (text, message) => {
  expect(() => names(clp64le, text)).toThrow(message);
  expect(() => names(clp64le, text)).toThrow(SeicentoError);
});

test.each([
  ["typedef struct s {char a; int b;} t __attribute__((packed));", /packed has no effect here/],
  ["__attribute__((packed)) struct s {char a; int b;};", /packed has no effect here/],
  ["struct s {char a; int b;} __packed;", /__packed is not a macro here/],
  ["#pragma swift\nstruct s {char a; int b;};", /#pragma swift is not known/],
  ["struct s {char a; int b;}; void f(void) __attribute__((swift));", /swift is not understood/],
  ["struct t {int x;}; struct s {char a; struct t; int b;};", /struct t .* declares nothing/],
])("warns of what has no effect in %j", (text, message) => {
  const namespace = names(clp64le, text);
  expect([namespace.type("struct s").size, ...namespace.warnings]).toEqual([8, expect.stringMatching(message)]);
});

test("a refusal in a system header spoils only the types that need it", () => {
  const system =
    '# 1 "/usr/include/x.h" 3\ntypedef unsigned long uint64_t; struct odd {int a __attribute__((odd));};\n# 1 "a.h"\n';
  const namespace = names(c32le, `${system}struct s {struct odd *a;};`);
  expect(["struct s", "struct odd", "uint64_t"].map((name) => namespace.type(name).knownSize)).toEqual([4, null, null]);
  expect(namespace.warnings).toEqual([
    expect.stringMatching(/x\.h:1:23: uint64_t is left undefined: .* preprocessed for another machine/),
    expect.stringMatching(/struct odd is left undefined: the attribute odd/),
  ]);
  expect(() => names(c32le, `${system}struct s {uint64_t a[2];};`)).toThrow(/for another machine.*\nat a\.h:1:20/);
});

test("a declaration gives its type to a parent's symbol that has none, and hides no other", () => {
  const bare = {
    name: "count2",
    kind: "variable",
    type: unknownType("count2", 4),
    address: 8n,
    size: 4n,
    external: true,
  };
  const stripped = new DeclaredNamespace(clp64le.abi, clp64le, {
    types: new Map(),
    symbols: new Map([["count2", bare]]),
  });
  const namespace = names(names(stripped, "@16 long total;"), 'extern int count __asm__("count2"), total;');
  const summary = (name) => [namespace.symbol(name).address, namespace.symbol(name).type.name];
  expect([summary("count"), summary("total")]).toEqual([
    [8n, "int"],
    [16n, "long"],
  ]);
});

test("Latin-1 may be in a comment or a header's string, but not where its meaning matters", () => {
  const load = (text) => loadNames(files.write("latin1.names", Buffer.from(text, "latin1")), clp64le);
  expect(load('/* café */ static char s[] = "é"; // é').symbol("s").size).toBe(2n);
  expect(() => load("int café;")).toThrow(/not UTF-8.*\n.*:1:8/);
  expect(() => load('@["unit": "°C"] int t;')).toThrow(/not UTF-8/);
  expect(names(clp64le, "int caf\\U000000e9;").symbol("café").size).toBe(4n);
});
