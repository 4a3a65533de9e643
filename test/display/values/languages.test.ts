import { expect, it } from "vitest";
import type { Field } from "../../../src/ctypes/members.js";
import { StructType, type CType } from "../../../src/ctypes/types.js";
import { cells, domainOf } from "../scenes.js";

const domain = domainOf("");
const struct = (tag: string, size: number, ...fields: Field[]): CType =>
  new StructType("struct", tag, { size, fields });
const origin = { file: () => null, module: null, language: () => "rust", keywordless: true };
const rustStruct = (...parts: Parameters<typeof struct>): CType => Object.assign(struct(...parts), { origin });
const at = (offset: number, name: string | null, type: string): Field => ({ name, offset, type: domain.type(type) });
const slice = (tag: string, pointer: string): CType =>
  rustStruct(tag, 16, at(0, "data_ptr", pointer), at(8, "length", "long"));

it("shows a &str and a slice up to their length", () => {
  domain.at(0x1080, "char[8]").write("abcdef");
  const text = domain.at(0x1000, slice("&str", "unsigned char *"));
  text.write({ data_ptr: 0x1080, length: 2 });
  expect(String(text)).toBe('"ab"');
  const numbers = text.cast(slice("&[u16]", "unsigned short *"));
  expect(String(numbers)).toBe("{25185, 25699}");
  expect(cells(numbers).at(-1)).toBe("[1]|unsigned short|25699");
  text.write({ data_ptr: 1, length: 0 });
  expect(String(text)).toBe('""');
  text.write({ data_ptr: 1, length: 1n << 62n });
  expect(String(text)).toBe("<unreadable at 0x1>");
});

it("shows the live variant of an enum as Rust does", () => {
  const discriminant = at(0, null, "int");
  const variant = (name: string, value: bigint, ...fields: Field[]): Field => ({
    name,
    offset: 0,
    type: rustStruct(name, 8, ...fields),
    variant: { discriminant, values: [value] },
  });
  const variants = [
    variant("Dot", 0n),
    variant("Ring", 1n, at(4, "__0", "int")),
    variant("Box", 2n, at(4, "w", "int")),
  ];
  const shown = [0, 1, 2].map((tag) => {
    domain.at(0x1040, "int[2]").write([tag, 5]);
    return String(domain.at(0x1040, struct("Shape", 8, ...variants)));
  });
  expect(shown).toEqual(["Dot", "Ring(5)", "Box {w = 5}"]);
});

it("leaves out empty bases, and the keyword before a name that is not C's", () => {
  const base: Field = { name: null, type: struct("Empty", 1), offset: 0, base: "direct" };
  const value = domain.at(0x10c0, struct("geo::Kid", 4, base, at(0, "a", "int")));
  expect(String(value)).toBe("{a = 0}");
  expect(cells(value)).toEqual(["geo::Kid|at 0x10c0, 4 bytes", "name|type|offset|value", "a|int|+0x0|0"]);
});
