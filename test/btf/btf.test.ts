import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { SHT } from "../../src/elf/constants.js";
import { imageOf } from "../../src/elf/made-image.js";
import { Domain, memoryOf, open, openElf } from "../../src/index.js";
import { ModuleNamespace } from "../../src/program/modules/module-namespace.js";
import { ADDED, btfOf, EVERY_KIND } from "../support/btf.js";
import { scratch } from "../support/scratch.js";

const temporary = scratch();
let files = 0;
const opened = (records, options?) => openElf(temporary.write(`${files++}.btf`, btfOf(records, options).bytes));
const INT = EVERY_KIND[0];

describe.each([true, false])("with littleEndian %s", (littleEndian) => {
  const { domain } = opened(EVERY_KIND, { littleEndian });

  test.each(["struct old", "struct new"])("the bit-fields of %s are found", (name) => {
    const bytes = littleEndian ? [0b01000101, 0b11, 0, 0, 9, 0, 0, 0] : [0b10100011, 0b01000000, 0, 0, 0, 0, 0, 9];
    const value = new Domain(domain.namespace, memoryOf(Uint8Array.from(bytes))).at(0, name);
    expect(value.toJS()).toEqual({ low: -3, high: -3, whole: 9 });
  });

  test("every other kind is read", () => {
    expect(domain.eval("LOW").read()).toBe(-(1n << 40n));
    expect(domain.type("declared").resolved.constants.map(({ name }) => name)).toEqual(["LOW", "ONE"]);
    expect(domain.eval("sizeof ((union either *)0)->next->real").read()).toBe(8);
    expect(domain.type("struct packet").fields.map(({ type, attributes }) => [type.name, attributes])).toEqual([
      ["int[0]", undefined],
      ["int", { tags: ["hot"] }],
      ["int[]", undefined],
    ]);
    expect(domain.variable("report").type.name).toBe("void (union either *restrict first, ...)");
    expect(domain.variable("counter").type.name).toBe("const volatile int");
    expect(() => domain.variable("counter").read()).toThrow("no symbol gives its address");
  });

  test("the constants of a wide enum that were cut to 32 bits are left out, with a warning", () => {
    expect(domain.type("enum cut").size).toBe(8);
    expect(() => domain.eval("HALF")).toThrow("cuts the constants of 1 64-bit enum to 32 bits");
  });
});

test("a raw file takes its pointer size from long, may be compressed, and has no ELF header", () => {
  const { bytes } = btfOf([
    ["INT", "long int", 4, [(1 << 24) | 32]],
    ["PTR", "", 0],
    ["TYPEDEF", "handle", 2],
  ]);
  const file = open(temporary.write("small.btf.gz", gzipSync(bytes)));
  expect([file.kind, file.bits, file.domain.type("handle").size]).toEqual(["raw BTF", 32, 4]);
  expect(() => file.header).toThrow("is raw BTF, so it has no ELF header");
});

test("a declaration that could mean either of two structs stays incomplete", () => {
  const twin = (member) => ["STRUCT", "twin", 4, [[member, 1, 0]]];
  const { domain } = opened([INT, twin("a"), twin("b"), ["FWD", "twin", 0], ["TYPEDEF", "which", 4]]);
  expect(domain.findTypes("struct twin")).toHaveLength(2);
  expect(domain.type("which").knownSize).toBeNull();
});

describe("split BTF", () => {
  const base = btfOf(EVERY_KIND);
  const split = btfOf(ADDED, { base }).bytes;

  test("is read with the vmlinux beside it, or in debugDirs", () => {
    temporary.write("sys/vmlinux", base.bytes);
    const beside = openElf(temporary.write("sys/driver", split));
    const apart = openElf(temporary.write("apart/driver", split), { debugDirs: [temporary.path("sys")] });
    for (const { domain } of [beside, apart]) {
      expect(domain.type("struct driver").fields.map(({ name, type }) => [name, type.name, type.module])).toEqual([
        ["whole", "struct new", "vmlinux"],
        ["next", "struct driver *", "driver"],
      ]);
      expect(domain.type("struct packet").size).toBe(4);
    }
  });

  test("needs no kernel if it carries a distilled base, whose structs are then incomplete", () => {
    const distilled = btfOf([INT, ["STRUCT", "list_head", 16]]);
    const own = btfOf(
      [
        [
          "STRUCT",
          "driver",
          24,
          [
            ["list", 2, 0],
            ["count", 1, 128],
          ],
        ],
      ],
      { base: distilled },
    );
    const image = imageOf("driver.ko", { machine: 62, wordSize: 8, littleEndian: true }, [
      { name: ".BTF", type: SHT.PROGBITS, bytes: own.bytes },
      { name: ".BTF.base", type: SHT.PROGBITS, bytes: distilled.bytes },
    ]);
    const { fields } = new ModuleNamespace(image, { name: "driver" }).type("struct driver");
    expect(fields.map(({ type, offset }) => [type.name, type.knownSize, offset])).toEqual([
      ["struct list_head", null, 0],
      ["int", 4, 16],
    ]);
  });

  test("is refused with no base, or with that of another build", () => {
    expect(() => openElf(temporary.write("alone/driver", split))).toThrow(/Put that vmlinux beside it[^]*not found/);
    temporary.write("other/vmlinux", btfOf([["TYPEDEF", "newer", 0], ...EVERY_KIND]).bytes);
    expect(() => openElf(temporary.write("other/driver", split))).toThrow("other/vmlinux: it is from another build");
  });
});

test.each([
  ["an unknown kind", [[20, "x", 0]], "a type of kind 20, which is not known"],
  ["too many members", [["STRUCT", "x", 4, 9]], "its last type is cut short"],
  ["a missing type", [["TYPEDEF", "x", 7]], "it refers to type 7"],
  [
    "a loop of tags",
    [
      ["TYPEDEF", "x", 2],
      ["TYPE_TAG", "t", 2],
    ],
    "nested deeper than the limit",
  ],
  [
    "a huge integer",
    [
      ["TYPEDEF", "x", 2],
      ["INT", "int", 2 ** 30, [32]],
    ],
    "type 2 has an impossible size",
  ],
  [
    "a wide bit-field",
    [INT, ["TYPEDEF", "x", 3], ["STRUCT", "", 4, [["a", 1, 33 << 24]], true]],
    "impossible bit-field",
  ],
])("%s is an error that says so", (_, records, message) => {
  expect(() => opened(records).domain.type("x").size).toThrow(message);
});
