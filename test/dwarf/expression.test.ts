import { expect, it } from "vitest";
import { AT, TAG } from "../../src/dwarf/constants.js";
import { calculate, locate } from "../../src/dwarf/expression.js";
import type { Unit } from "../../src/dwarf/unit.js";
import { openElf } from "../../src/index.js";
import type { ModuleNamespace } from "../../src/program/modules/module-namespace.js";
import { cFixture } from "./kinds.js";
import { code, CONTEXT } from "./machine.js";

it.each<[string, string, number | bigint]>([
  ["lit31", "4f", 31],
  ["addr", "03 1000000000000000", 0x1010],
  ["const1u", "08 ff", 255],
  ["const1s", "09 ff", -1],
  ["const2u", "0a feff", 0xfffe],
  ["const2s", "0b feff", -2],
  ["const4u", "0c fdffffff", 0xfffffffd],
  ["const4s", "0d fdffffff", -3],
  ["const8u", "0e 0100000000000040", 2n ** 62n + 1n],
  ["const8s", "0f fcffffffffffffff", -4],
  ["constu", "10 8001", 128],
  ["consts", "11 7b", -5],
  ["dup", "33 12 22", 6],
  ["drop", "31 32 13", 1],
  ["over", "31 32 14", 1],
  ["pick", "31 32 33 15 02", 1],
  ["swap", "31 35 16 1c", 4],
  ["rot, top", "31 32 33 17", 2],
  ["rot, bottom", "31 32 33 17 13 13", 3],
  ["abs", "11 7b 19", 5],
  ["and", "3c 3a 1a", 8],
  ["div, which is signed", "11 79 32 1b", -3],
  ["minus", "31 33 1c", -2],
  ["mod, which is unsigned", "11 7f 3a 1d", 5],
  ["mul", "33 34 1e", 12],
  ["neg", "33 1f", -3],
  ["not", "30 20", -1],
  ["or", "3c 3a 21", 14],
  ["plus_uconst", "31 23 8001", 129],
  ["shl", "31 34 24", 16],
  ["shl by too much", "31 11 7f 24", 0],
  ["shr", "11 7f 08 3c 25", 15],
  ["shra", "11 70 32 26", -4],
  ["xor", "3c 3a 27", 6],
  ["eq", "31 31 29", 1],
  ["ge", "11 7f 31 2a", 0],
  ["gt", "31 11 7f 2b", 1],
  ["le", "31 31 2c", 1],
  ["lt", "31 31 2d", 0],
  ["ne", "31 31 2e", 0],
  ["skip", "31 2f 0100 32", 1],
  ["bra, in a loop", "33 31 1c 12 28 faff", 0],
  ["nop and GNU_uninit", "31 96 f0", 1],
  ["deref", "31 06", 0x0807060504030201n],
  ["deref_size", "31 94 02", 0x0201],
  ["reg5", "55", 0x105],
  ["regx", "90 21", 0x121],
  ["breg7", "77 7f", 0x106],
  ["bregx", "92 21 02", 0x123],
  ["fbreg", "91 70", 0x4f0],
  ["call_frame_cfa", "9c", 0x600],
  ["form_tls_address", "38 9b", 0x708],
  ["GNU_push_tls_address, with no bias", "03 0800000000000000 e0", 0x708],
  ["entry_value", "a3 01 55 9f", 0x805],
  ["GNU_entry_value of memory", "f3 03 75 00 06 9f", 0x905],
])("runs %s", (_, text, expected) => {
  expect(calculate(code(text), CONTEXT, null)).toBe(BigInt.asUintN(64, BigInt(expected)));
});

const [real] = (openElf(cFixture("gcc-5")).domain.namespace as ModuleNamespace).debugInfo!.units();
const base = (name: string): unknown =>
  [...real.root.children()].find((entry) => entry.tag === TAG.base_type && entry.name === name);
const callee = { block: (attribute: number) => (attribute === AT.location ? code("32 1e") : null) };
const entries = [null, base("float"), base("signed char"), callee];
/** A unit with a float at offset 1, a signed char at 2, and at 3 a procedure that doubles. */
const unit = {
  header: real.header,
  entry: (offset: number) => entries[offset],
  indexedAddress: (index: number) => BigInt(index * 16),
  file: { debugInfo: { container: {} }, info: { entryAt: (offset: number) => entries[offset] } },
} as unknown as Unit;

it.each([
  ["addrx", "a1 02", 0x1020n],
  ["constx", "a2 02", 0x20n],
  ["call2 and call4", "33 98 0300 99 03000000", 12n],
  ["const_type and convert", "a4 01 04 0000c03f 12 22 a8 00", 3n],
  ["reinterpret", "0c 0000c03f a9 01 12 1e 9f", 0x40100000n],
  ["deref_type", "08 fe a6 01 02 19", 2n],
  ["regval_type", "a5 05 02", 5n],
  ["GNU_parameter_ref", "fa 03000000", 0xa00n],
  ["GNU_variable_value", "fd 03000000", 0xb00n],
])("runs %s in a unit", (_, text, expected) => {
  expect(calculate(code(text), CONTEXT, unit)).toBe(expected);
});

it("describes each piece", () => {
  expect(locate(code("50 9301 9302 9e01aa 9d0302 a0 03000000 04 9308"), CONTEXT, unit)).toEqual([
    { kind: "register", number: 0, bitSize: 8 },
    { kind: "nowhere", bitSize: 16 },
    { kind: "bytes", bytes: code("aa"), bitSize: 3, bitOffset: 2 },
    { kind: "pointer", target: callee, offset: 4, bitSize: 64 },
  ]);
});

it("starts with the value it is given, and wraps at the size of an address", () => {
  expect(calculate(code("23 02"), { ...CONTEXT, abi: { ...CONTEXT.abi, pointerSize: 4 } }, null, 0xffffffffn)).toBe(1n);
});

it.each([
  ["2f fdff", "limit of"],
  ["31 22", "more values than it has"],
  ["31 30 1b", "divides by zero"],
  ["92 63 00", "optimised out"],
  ["01", "unknown DWARF operation"],
  ["0c 01", "A DWARF expression"],
  ["2f 00f0", "A DWARF expression"],
])("refuses %s", (text, message) => {
  expect(() => calculate(code(text), CONTEXT, null)).toThrow(message);
});
