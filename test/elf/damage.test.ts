import fs from "node:fs";
import { expect, it } from "vitest";
import { openElf } from "../../src/index.js";
import { attempt } from "../../src/support/errors.js";
import { edited, fixturePath, fromBytes, WEATHER } from "./fixtures.js";

it.each([
  ["", "it seems to be empty"],
  ["#!/bin/sh\necho", 'a script for "/bin/sh"'],
  ["MZ\x90\0", "Windows"],
  ["\xcf\xfa\xed\xfe", "Mach-O"],
  ["!<arch>\n", "ar archive"],
  ["\x1f\x8b\x08", "gzip"],
  ["/* GNU ld script */", "linker script"],
  ["some words", "seems to be text"],
  ["\0\x01\x02\x03", "00 01 02 03"],
  ["\x7fELF\x02\x01", "ends inside the ELF header"],
  ["\x7fELF\x09".padEnd(64, "\0"), "its class (byte 4) is 9"],
])("refuses %j", (content, message) => {
  expect(() => fromBytes(Buffer.from(content, "latin1"))).toThrow(message);
});

it("refuses what is not a path", () => {
  expect(() => openElf(undefined as never)).toThrow("needs a path");
  expect(() => openElf("no-such-file")).toThrow("no such file");
});

it("reads what a truncated file still has", () => {
  const file = fromBytes(fs.readFileSync(WEATHER).subarray(0, 0x1020));
  expect(file.symbols.map((row) => row.name).toArray()).toContain("printf");
  expect(file.warnings.join("\n")).toMatch(/holds 0 of its \d+ section headers/);
  expect(() => file.domain.memory.read(openElf(WEATHER).domain.variable("stations").address!, 1)).toThrow("truncated");
});

it("lists the other symbols when one name is out of range", () => {
  const file = edited(WEATHER, (bytes, { sections }) =>
    bytes.writeUInt32LE(0xffffff, Number(sections.find({ name: ".symtab" })!.offset) + 24),
  );
  expect(file.symbols.map((row) => row.name).toArray()).toEqual(
    expect.arrayContaining(["<no name at 0xffffff>", "main"]),
  );
  expect(file.warnings).toEqual(["Some of the names of .symtab are outside their string table"]);
});

it.each([
  [2n ** 40n, "over the limit of 4 GiB"],
  [2n ** 31n, "not the 2147483648 declared"],
  [3n, "is damaged"],
])("refuses a compressed section that claims %i bytes", (size, message) => {
  for (const name of ["zlib.o", "zstd.o"]) {
    const file = edited(fixturePath(name), (bytes, { sections }) =>
      bytes.writeBigUInt64LE(size, Number(sections.find({ name: ".debug_info" })!.offset) + 8),
    );
    expect(() => file.sectionBytes(".debug_info")).toThrow(message);
    // The same error shows that it was not unpacked again.
    const failure = () =>
      attempt(
        () => file.sectionBytes(".debug_info"),
        (error) => error,
      );
    expect(failure()).toBe(failure());
  }
});
