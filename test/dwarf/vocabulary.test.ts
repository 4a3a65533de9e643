// Each attribute that changes what bytes mean is honoured, and anything unknown is refused by name.
import { expect, it } from "vitest";
import { ArraySource } from "../../src/bytes/source.js";
import { AT, ATE, TAG } from "../../src/dwarf/constants.js";
import { DebugInfo } from "../../src/dwarf/debug-info.js";
import { TypeReader } from "../../src/dwarf/types.js";
import { clp64le, Domain, memoryOf } from "../../src/index.js";
import { entry, valueDescribed } from "../support/dwarf-unit.js";

const [C, FORTRAN, ADA, COBOL, UNHEARD_OF] = [0x0c, 0x23, 0x0d, 0x06, 0x9999];
const MEMORY = [1, 2, 3, 4, 5, 6, 7, 8, 0xfe, 0xff];
const OBJECT = 0x97;
const FIRST_BYTE = [OBJECT, 0x94, 1];

/** An entry whose tag and attributes are given by name, or by number if we have no name for them. */
function die(tag, attributes = {}, ...children) {
  const numbered = Object.entries(attributes).map(([name, value]) => [AT[name] ?? name, value]);
  return entry(TAG[tag] ?? tag, Object.fromEntries(numbered), ...children);
}

const base = (byte_size, more = {}) => die("base_type", { name: "number", byte_size, encoding: ATE.unsigned, ...more });
const range = (attributes) => die("subrange_type", attributes);
const array = (attributes, ...ranges) => die("array_type", { type: base(1), ...attributes }, ...ranges.map(range));
const member = (name, at, more = {}) => die("member", { name, type: base(1), data_member_location: at, ...more });
const struct = (...children) => die("structure_type", { byte_size: 4 }, ...children);
const valueOf = (type, language) =>
  valueDescribed({ ArraySource, DebugInfo, TypeReader, Domain, clp64le, memoryOf }, type, language, MEMORY);

function variants(...choices) {
  const kind = member("kind", 0);
  const each = choices.map((choice, index) => die("variant", choice, member(`v${index}`, 1), member(`w${index}`, 2)));
  return struct(kind, die("variant_part", { discr: kind }, ...each));
}

it.each([
  ["the byte order of a type", base(2, { endianity: 1 }), C, 0x102],
  ["the byte order of a variable", die("variable", { type: base(2), endianity: 1 }), C, 0x102],
  ["the byte order of an enum", die("enumeration_type", { byte_size: 2, endianity: 1 }), C, 0x102],
  ["the bits of a base type", base(2, { bit_size: 4, data_bit_offset: 7 }), C, 4],
  ["those bits, counted from the top", base(2, { bit_size: 4, bit_offset: 5 }), C, 4],
  ["a binary scale", base(1, { encoding: ATE.unsigned_fixed, binary_scale: 3 }), ADA, 8],
  ["a decimal scale", base(2, { encoding: ATE.signed_fixed, decimal_scale: -2 }), COBOL, 5.13],
  ["a bias", range({ type: base(2), byte_size: 1, GNU_bias: 1000 }), ADA, 1001],
  ["the size of a pointer", die("pointer_type", { byte_size: 2 }), C, 0x201n],
  ["a lower bound of 0 by default", array({}, { upper_bound: 2 }), C, [1, 2, 3]],
  ["a lower bound of 1 by default", array({}, { upper_bound: 2 }), COBOL, [1, 2]],
  ["a count in any language", array({}, { count: 2 }), UNHEARD_OF, [1, 2]],
  ["bounds that cross", array({}, { lower_bound: 5, upper_bound: 1 }), ADA, []],
  ["a stride in bytes", array({ byte_stride: 3 }, { count: 3 }), C, [1, 4, 7]],
  ["a stride in bits", array({ bit_stride: 4 }, { count: 4 }), C, [1, 0, 2, 0]],
  [
    "a stride on one dimension",
    array({}, { count: 2, byte_stride: 4 }, { count: 2 }),
    C,
    [
      [1, 2],
      [5, 6],
    ],
  ],
  ["columns first in Fortran", array({}, { count: 1 }, { count: 2 }), FORTRAN, [[1], [2]]],
  ["rows first when that is stated", array({ ordering: 0 }, { count: 1 }, { count: 2 }), FORTRAN, [[1, 2]]],
  [
    "a padded vector",
    die("array_type", { type: array({ byte_size: 4 }, { count: 3 }) }, range({ count: 2 })),
    C,
    [
      [1, 2, 3],
      [5, 6, 7],
    ],
  ],
  ["a data location", array({ data_location: [OBJECT, 0x23, 4] }, { count: FIRST_BYTE }), FORTRAN, [5]],
  ["an array that is not allocated", array({ allocated: 0 }, { count: 2 }), FORTRAN, null],
  [
    "a string's stored length",
    die("string_type", { string_length: [OBJECT, 0x23, 1], string_length_byte_size: 1 }),
    FORTRAN,
    "\x01\x02",
  ],
  [
    "a list of discriminants",
    variants({ discr_value: 0 }, { discr_list: [0, 9, 1, 1, 3] }, {}),
    ADA,
    { kind: 1, v1: 2, w1: 3 },
  ],
  ["a default variant", variants({}, { discr_value: 2 }), ADA, { kind: 1, v0: 2, w0: 3 }],
])("honours %s", (_, type, language, right) => expect(valueOf(type, language).toJS()).toEqual(right));

it.each([
  ["DW_AT_0x2abc", base(1, { 0x2abc: 1 })],
  ["DW_AT_0x2abc", die("variable", { type: base(1), 0x2abc: 1 })],
  ["DW_AT_0x2abc", die("typedef", { name: "t", type: base(1), 0x2abc: 1 })],
  ["DW_AT_0x2abc", struct(member("a", 0, { 0x2abc: 1 }))],
  ["DW_AT_0x2abc", array({}, { count: 1, 0x2abc: 1 })],
  ["DW_TAG_0x5abc", die(0x5abc, { type: base(1) })],
  ["DW_TAG_0x5abc", struct(member("a", 0), die(0x5abc))],
  ["DW_TAG_set_type", die(0x20, { byte_size: 1 })],
  ["DW_TAG_packed_type", die(0x2d, { type: base(1) })],
  ["DW_TAG_coarray_type", die(0x44, { type: base(1) })],
  ["DW_AT_segment", die("variable", { type: base(1), 0x46: [0x31] })],
  ["DW_AT_picture_string", base(1, { 0x60: "99" })],
  ["DW_ATE_packed_decimal", base(2, { encoding: 0x0a })],
  ["DW_AT_endianity", base(2, { endianity: 0x40 })],
  ["DW_AT_endianity", die("variable", { type: struct(member("a", 0)), endianity: 1 })],
  ["DW_AT_byte_size", base(FIRST_BYTE)],
  ["DW_AT_bit_size", struct(member("a", 0, { bit_size: FIRST_BYTE }))],
  ["DW_AT_data_location", die("structure_type", { byte_size: 1, data_location: FIRST_BYTE })],
  ["DW_AT_discr_list", variants({ discr_list: [0, 1] })],
  ["DW_AT_lower_bound", array({}, { upper_bound: 2 }), UNHEARD_OF],
  ["DW_AT_upper_bound", array({}, { upper_bound: [0x91, 0] }), FORTRAN],
  ["___XP", die("typedef", { name: "bits___XP1", type: base(1) }), ADA],
])("refuses %s", (name, type, language = C) => {
  const value = valueOf(type, language);
  expect(() => value.toJS()).toThrow(name);
  expect(String(value)).toContain(name.startsWith("DW_ATE") ? "<bytes 0102>" : name);
});

it("refuses only the member that it must, and leaves its address and bytes", () => {
  const value = valueOf(struct(member("a", 0), member("b", 1, { 0x2abc: 1 })), C);
  expect([value.view.a, value.field("b").address, [...value.field("b").bytes()]]).toEqual([1, 1n, [2]]);
  expect(() => value.view.b).toThrow("DW_AT_0x2abc");
});

it("stores a number as it was read", () => {
  for (const [type, number, bytes] of [
    [base(2, { endianity: 1 }), 0x304, [3, 4]],
    [range({ type: base(2), byte_size: 1, GNU_bias: 1000 }), 1007, [7]],
    [base(1, { encoding: ATE.signed_fixed, binary_scale: -2 }), -0.5, [0xfe]],
  ]) {
    const value = valueOf(type, ADA);
    value.write(number);
    expect([value.read(), [...value.bytes()]]).toEqual([number, bytes]);
  }
});
