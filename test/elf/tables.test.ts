import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { demangle } from "../../src/elf/demangle.js";
import { readDebugLink } from "../../src/elf/debug-links.js";
import { domains, openElf, toBundle } from "../../src/index.js";
import { scratch } from "../support/scratch.js";
import { edited, fixture, fixturePath, fromBytes, WEATHER } from "./fixtures.js";

const temporary = scratch();

describe("the sample program", () => {
  const weather = openElf(WEATHER);

  it("has its facts, and is listed as loaded", () => {
    expect(weather).toMatchObject({
      kind: "executable",
      machine: "x86-64",
      bits: 64,
      needed: ["libc.so.6"],
      warnings: [],
    });
    expect(weather.interpreter).toBe("/lib64/ld-linux-x86-64.so.2");
    expect(weather.buildId).toMatch(/^[0-9a-f]{40}$/);
    expect(domains().find({ name: WEATHER, kind: "ELF executable" })).toMatchObject({ buildId: weather.buildId });
  });

  it("names constants in every table", () => {
    expect(weather.sections.find({ name: ".text" })).toMatchObject({ type: "PROGBITS", flags: "AX" });
    expect(weather.segments.find({ type: "LOAD", flags: "RW" })!.sections).toContain(".bss");
    expect(weather.symbols.find({ name: "summit" })).toMatchObject({
      size: 104n,
      type: "OBJECT",
      binding: "LOCAL",
      section: ".data",
    });
    expect(weather.symbols.find({ name: "puts" })).toMatchObject({ version: "@GLIBC_2.2.5", section: "UND" });
    expect(weather.relocations.find({ symbol: "puts" })!.type).toBe("R_X86_64_JUMP_SLOT");
    expect(weather.dynamic.find({ tag: "FLAGS_1" })!.text).toBe("PIE");
    expect(weather.versions.at(0)).toMatchObject({ kind: "needed", name: "GLIBC_2.2.5", file: "libc.so.6" });
  });

  it("gives copies of section contents, and suggests a near name", () => {
    weather.sectionBytes(".interp").fill(0);
    expect(Buffer.from(weather.sectionBytes(weather.sections.at(1)!)).toString()).toBe(`${weather.interpreter}\0`);
    expect(() => weather.sectionBytes(".txet")).toThrow("Did you mean .text?");
    expect(() => weather.sectionBytes(".bss")).toThrow("has no bytes in the file");
    expect(() => weather.sectionBytes(999)).toThrow("no such section");
  });

  it("says so when it is closed", () => {
    const file = openElf(WEATHER);
    file.close();
    expect(() => file.sectionBytes(".text")).toThrow("is closed");
  });
});

it.each([
  ["x86-64.o", "x86-64", 64, true],
  ["i386.o", "i386", 32, true],
  ["ppc64.o", "PowerPC64", 64, false],
  ["thumb.so", "Arm", 32, true],
])("reads %s by its own class and byte order, and its structure agrees", (name, machine, bits, littleEndian) => {
  const file = fixture(name);
  expect(file).toMatchObject({ machine, bits, littleEndian, warnings: [] });
  expect(file.header.type.name).toBe(`Elf${bits}_Ehdr`);
  expect(file.header.field("e_ehsize").read()).toBe(file.header.type.size);
  const column = (array: string, member: string): bigint[] =>
    (file.structure.variable(array).toJS() as Record<string, number>[]).map((entry) => BigInt(entry[member]));
  expect(column("shdrs", "sh_size")).toEqual(file.sections.map((row) => row.size).toArray());
  expect(column("symtab", "st_size")).toEqual(
    file.symbols
      .filter({ table: ".symtab" })
      .map((row) => row.size)
      .toArray(),
  );
  expect(file.symbols.find({ name: "zeroed" })).toMatchObject({ size: 64n, type: "OBJECT", binding: "GLOBAL" });
  if (name === "thumb.so")
    expect(column("phdrs", "p_memsz")).toEqual(file.segments.map((row) => row.memorySize).toArray());
});

it("declares both classes' structures at their standard sizes", () => {
  const sizes = {
    Ehdr: [52, 64],
    Phdr: [32, 56],
    Shdr: [40, 64],
    Sym: [16, 24],
    Rel: [8, 16],
    Rela: [12, 24],
    Dyn: [8, 16],
    Chdr: [12, 24],
    Nhdr: [12, 12],
    Verdef: [20, 20],
    Vernaux: [16, 16],
  };
  for (const { structure } of [fixture("i386.o"), fixture("ppc64.o")]) {
    for (const [name, expected] of Object.entries(sizes)) {
      expect(
        [32, 64].map((bits) => structure.type(`Elf${bits}_${name}`).size),
        name,
      ).toEqual(expected);
    }
  }
});

it("shows constants and flags by name in the structure", () => {
  const { header, structure } = openElf(WEATHER);
  expect(toBundle(header)["text/plain"]).toMatch(/ET_DYN[^]*EM_X86_64/);
  expect(toBundle(structure.variable("phdrs").index(2))["text/plain"]).toMatch(/PT_LOAD[^]*PF_R \| PF_X/);
});

it.each([
  ["library.so", "no-sections.so"],
  ["high.so", "high-no-sections.so"],
])("reads %s the same with no section table", (whole, stripped) => {
  const [before, after] = [fixture(whole), fixture(stripped)];
  const exported = (file: typeof before): unknown =>
    file.symbols.filter({ table: ".dynsym" }).select("name", "version", "address", "size").toArray();
  expect(after.sections.length).toBe(0);
  expect(after.symbols.length).toBeGreaterThan(10);
  expect(exported(after)).toEqual(exported(before));
  for (const part of ["relocations", "dynamic", "versions"] as const)
    expect(after[part].toArray()).toEqual(before[part].toArray());
  expect(after.buildId).toBe(before.buildId);
});

it("finds packed symbols and the debug link in a stripped file", () => {
  const file = fixture("stripped.so");
  const helper = file.symbols.find({ name: "helper" })!;
  expect(helper.table).toBe(".gnu_debugdata");
  expect(file.domain.symbolAt(helper.address + 1n)!.name).toBe("helper");
  expect(readDebugLink(file.reader)!.name).toBe("library.debug");
});

it("reads counts that overflow into section 0", () => {
  const file = edited(WEATHER, (bytes, { sections, segments }) => {
    const first = Number(bytes.readBigUInt64LE(40));
    bytes.writeUInt32LE(sections.length, first + 32);
    bytes.writeUInt32LE(bytes.readUInt16LE(62), first + 40);
    bytes.writeUInt32LE(segments.length, first + 44);
    for (const [at, escape] of [
      [56, 0xffff],
      [60, 0],
      [62, 0xffff],
    ])
      bytes.writeUInt16LE(escape, at);
  });
  expect(file.sections.slice(1).toArray()).toEqual(openElf(WEATHER).sections.slice(1).toArray());
  expect(file.segments.toArray()).toEqual(openElf(WEATHER).segments.toArray());
});

it("reads tables that lie more than 2 GiB into a file", () => {
  const bytes = fs.readFileSync(WEATHER);
  const table = bytes.subarray(Number(bytes.readBigUInt64LE(40)));
  bytes.writeBigUInt64LE(2n ** 31n + 8n, 40);
  const path = temporary.write("sparse", bytes);
  const descriptor = fs.openSync(path, "r+");
  fs.writeSync(descriptor, table, 0, table.length, 2 ** 31 + 8);
  fs.closeSync(descriptor);
  const file = openElf(path);
  expect(file.symbols.toArray()).toEqual(openElf(WEATHER).symbols.toArray());
  file.close();
});

describe("notes", () => {
  /** A core that holds only a note segment. */
  function withNotes(alignment: number, notes: [string, number, string][]): ReturnType<typeof fromBytes> {
    const pad = (bytes: Buffer): Buffer => Buffer.concat([bytes], Math.ceil(bytes.length / alignment) * alignment);
    const body = Buffer.concat(
      notes.flatMap(([owner, type, data]) => {
        const head = Buffer.alloc(12);
        [owner.length + 1, data.length / 2, type].forEach((word, at) => head.writeUInt32LE(word, 4 * at));
        return [pad(Buffer.concat([head, Buffer.from(`${owner}\0`)])), pad(Buffer.from(data, "hex"))];
      }),
    );
    const start = Buffer.concat([fs.readFileSync(WEATHER).subarray(0, 64)], 120);
    for (const [at, value] of [
      [16, 4],
      [40, 0],
      [56, 1],
      [60, 0],
      [64, 4],
      [72, 120],
      [96, body.length],
      [112, alignment],
    ])
      start.writeUInt16LE(value, at);
    return fromBytes(Buffer.concat([start, body]));
  }

  it.each([4, 8])("are padded to %i as the segment asks, and typed by their owner", (alignment) => {
    const file = withNotes(alignment, [
      ["CORE", 1, "01020304"],
      ["GNU", 1, "00000000030000000200000000000000"],
      ["other", 3, "ff"],
    ]);
    expect(file.notes.map(({ type, description }) => [type, description]).toArray()).toEqual([
      ["NT_PRSTATUS", null],
      ["NT_GNU_ABI_TAG", "Linux 3.2.0"],
      ["0x3", null],
    ]);
    expect(file.notes.at(0)!.data).toEqual(Uint8Array.of(1, 2, 3, 4));
    expect(file).toMatchObject({ kind: "core", buildId: null, warnings: [] });
  });
});

describe("names", () => {
  it.each([
    ["_ZN6shapes6Circle4areaEi", "shapes::Circle::area(int)"],
    ["_ZdlPv@GLIBCXX_3.4", "operator delete(void*)"],
    ["_ZN4core3fmt5write17h0123456789abcdefE", "core::fmt::write"],
    ["_RNvNtCs1234_7weather7station6report", "weather::station::report"],
    ["_ZTC7Derived0_4Base", "construction vtable for Base-in-Derived"],
    ["main", null],
    ["_Znot_mangled", null],
    [`_Z1f${"P".repeat(50_000)}i`, null],
  ])("demangles case %#", (name, expected) => expect(demangle(name)).toBe(expected));

  it("keeps the raw name beside the demangled one", () => {
    expect(fixture("x86-64.o").symbols.find({ demangled: "shapes::Circle::area(int)" })!.name).toBe(
      "_ZN6shapes6Circle4areaEi",
    );
  });

  it("keeps bytes that are not UTF-8, shows them escaped and finds them", () => {
    const file = openElf(fixturePath("x86-64.o"));
    expect(toBundle(file.symbols.filter({ name: "caf\udce9" }))["text/plain"]).toContain("caf\\xe9");
    expect(file.domain.variable("caf\udce9").bytes()[0]).toBe(2);
  });
});
