import { expect, it } from "vitest";
import { c32be, diff, Domain, memoryOf, names, openElf } from "../../src/index.js";
import { domainOf, plain } from "../display/scenes.js";

const WIDE = "typedef int wchar_t; typedef unsigned short char16_t; typedef unsigned char32_t;";

it.each([
  ["wchar_t", "L", [67, 0xe9, 0x1d11e]],
  ["char16_t", "u", [67, 0xe9, 0xd834, 0xdd1e]],
  ["char32_t", "U", [67, 0xe9, 0x1d11e]],
])("reads an array of %s, and a pointer to one, as text in either byte order", (type, prefix, codes) => {
  for (const domain of [domainOf(WIDE), new Domain(names(c32be, WIDE), memoryOf(new Uint8Array(256), 0x1000))]) {
    const array = domain.at(0x1000, `${type}[8]`);
    array.write(codes);
    const pointer = array.cast(`${type} *`);
    expect([array.string(), pointer.string(), array.contents, pointer.contents]).toEqual(Array(4).fill("Cé𝄞"));
    expect([String(array), String(pointer)]).toEqual([`${prefix}"Cé𝄞"`, `0x1000 ${prefix}"Cé𝄞"`]);
    expect([array.string(2), array.cast(`${type}[1]`).string(), array.view[1]]).toEqual(["Cé", "C", 0xe9]);
  }
});

it("shows a sign of what follows the NUL in an array", () => {
  const array = domainOf("").at(0x1000, "char[8]");
  array.write("a");
  expect(String(array)).toBe('"a"');
  array.write("a\0bc");
  expect([String(array), array.view]).toEqual(['"a" <then "\\x00bc">', "a"]);
});

it("reads past the end of a last member that has one element", () => {
  const domain = domainOf("struct bag { int first[1]; int items[1]; }; @0x1000 struct bag bag;");
  domain.at(0x1000, "int[3]").write([1, 2, 3]);
  for (const bag of [domain.variable("bag").view, domain.variable("bag").contents])
    expect([bag.items[1], bag.items.length, bag.first[1]]).toEqual([3, 1, undefined]);
});

it.each([
  ["struct string { unsigned char *str; long len; }", "ab"],
  ["struct $26_str { unsigned char *data_ptr; unsigned long length; }", "ab"],
  ["struct $5b_$5d_uint8 { unsigned char *array; long len; long cap; }", [97, 98]],
  ["struct string { char *str; int len; }", null],
  ["struct string { char *str; long len; }", null],
  ["struct string { unsigned char *str; unsigned long len; }", null],
])("reads %s, of no known language, by its shape", (declaration, expected) => {
  const domain = domainOf(`${declaration};`);
  domain.at(0x1000, "long[3]").write([0x1080, 2, 2]);
  domain.at(0x1080, "char[4]").write("abc");
  const { view } = domain.at(0x1000, declaration.split(" {")[0]);
  if (expected === null) expect(Number(view.len)).toBe(2);
  else expect(typeof view === "string" ? view : [...view]).toEqual(expected);
});

it("does not say that the types of files with no debug info are the same", () => {
  const [described, other] = ["library.so", "no-sections.so"].map((name) => openElf(`test/fixtures/elf/${name}`));
  expect(plain(diff(other, other))).toMatch(/^Warning: Neither side has debug info/);
  expect(plain(diff(described, other))).toMatch(/The second side has no debug info/);
  expect(plain(diff(described, described))).toBe("No types differ");
});
