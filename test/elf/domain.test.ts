import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { Cursor, stringAt } from "../../src/bytes/cursor.js";
import { SliceSource } from "../../src/bytes/source.js";
import { loadedMemory } from "../../src/elf/loaded-memory.js";
import { ElfSymbolNamespace } from "../../src/elf/symbol-namespace.js";
import { Domain, MemoryFault, openElf } from "../../src/index.js";
import { edited, fixture, pointer, WEATHER } from "./fixtures.js";

it.each(["library.so", "high.so", "thumb.so", "x86-64.o", "i386.o", "ppc64.o", "riscv64.o", "zstd.o"])(
  "loads %s with its pointers relocated",
  (name) => {
    const file = fixture(name);
    const { domain } = file;
    expect(domain.variable("counter").type.name).toBe("int");
    expect(pointer(file, "counter_pointer")).toBe(domain.variable("counter").address);
    expect(domain.at(pointer(file, "counter_pointer") as bigint, "int").read()).toBe(0x11223344);
    expect(domain.at(pointer(file, "hidden_pointer") as bigint, "int").read()).toBe(7);
    expect(domain.at(domain.variable("greeting").address!, "char *").string()).toBe("hello");
    expect(pointer(file, "imported_pointer")).toBe(0n);
    expect(file.warnings).toEqual([]);
  },
);

describe("a library", () => {
  const file = fixture("library.so");
  const { namespace } = file.domain;
  const bias = 0x7f00_0000_0000n;
  const moved = new Domain(new ElfSymbolNamespace(file.reader, { bias }), loadedMemory(file.reader, bias));

  it("has a zero on disk where lld left the value to a relocation", () => {
    const at = Number(namespace.symbol("hidden_pointer").address! - file.sections.find({ name: ".data" })!.address);
    expect(file.sectionBytes(".data").slice(at, at + 8)).toEqual(new Uint8Array(8));
  });

  it("moves addresses and pointers by a load bias, but not absolute or thread-local symbols", () => {
    const target = namespace.symbol("hidden_total").address! + bias;
    expect(moved.at(moved.variable("hidden_pointer").address!, "int *").read()).toBe(target);
    expect(moved.symbolAt(target)).toMatchObject({ name: "hidden_total", external: false, file: "library.c" });
    expect(moved.variable("magic").read()).toBe(0x1234n);
    expect(() => moved.variable("per_thread").bytes()).toThrow("thread-local");
    expect([0n, 0x1234n].map((address) => namespace.symbolAt(address))).toEqual([null, null]);
    expect(namespace.findSymbol("imported")).toBeNull();
  });

  it("keeps every version, and takes the default for a bare name", () => {
    const address = (name: string): bigint | null => namespace.symbol(name).address;
    expect(
      file.symbols
        .filter({ name: "copy", table: ".dynsym" })
        .map((row) => row.version)
        .toArray()
        .sort(),
    ).toEqual(["@@V2", "@V1"]);
    expect(["copy", "copy@@V2", "copy@V2", "copy@V1"].map(address)).toEqual(
      ["copy_new", "copy_new", "copy_new", "copy_old"].map(address),
    );
  });

  it("reads .bss as zeros, and takes writes without changing the file", () => {
    const { domain, path } = fixture("library.so");
    const before = fs.readFileSync(path);
    expect(domain.variable("zeroed").bytes()).toEqual(new Uint8Array(64));
    domain.at(domain.variable("counter").address!, "int").write(1);
    expect(domain.variable("counter").bytes()).toEqual(Uint8Array.of(1, 0, 0, 0));
    expect(fs.readFileSync(path)).toEqual(before);
  });

  it("does not stretch a symbol past its size", () => {
    const { domain } = fixture("no-sections.so");
    const { address, size } = domain.namespace.symbol("twice");
    expect(domain.symbolAt(address! + size! - 1n)!.name).toBe("twice");
    expect(domain.symbolAt(address! + size!)).toBeNull();
  });
});

it("keeps addresses above 2^53 exact", () => {
  const { domain } = fixture("high.so");
  const address = domain.variable("counter").address!;
  expect(address >> 16n).toBe(0xffffffffff60n);
  expect(domain.symbolAt(address + 3n)!.name).toBe("counter");
  expect(domain.symbolAt(address - 1n)?.name).not.toBe("counter");
});

it("gives a common symbol no address", () => {
  const file = fixture("x86-64.o");
  expect(file.symbols.find({ name: "tentative" })!.section).toBe("COM");
  expect(() => file.domain.variable("tentative").bytes()).toThrow("common symbol");
});

it("clears the Thumb bit and passes over mapping symbols", () => {
  const { symbols, domain } = fixture("thumb.so");
  const stored = symbols.find({ name: "twice" })!.address;
  expect(stored & 1n).toBe(1n);
  expect(domain.variable("twice").address).toBe(stored - 1n);
  const marks = symbols.filter(({ name }) => name.startsWith("$")).toArray();
  expect(marks.length).toBeGreaterThan(0);
  for (const { address } of marks) expect(domain.symbolAt(address)?.name ?? "").not.toMatch(/^\$/);
});

it("never reads what a debug file or a core leaves out as zeros", () => {
  const debug = fixture("library.debug");
  expect(debug).toMatchObject({ kind: "debug file", warnings: [] });
  expect(() => debug.domain.variable("counter").bytes()).toThrow("only debug info");
  expect(() => debug.sectionBytes(".eh_frame")).toThrow("only debug info");
  const core = edited(WEATHER, (bytes) => bytes.writeUInt16LE(4, 16));
  expect(() => core.domain.variable("reports_printed").bytes()).toThrow(MemoryFault);
});

describe("section contents", () => {
  it.each(["zlib.o", "zlib-gnu.o", "zstd.o"])("are decompressed, then relocated, in %s", (name) => {
    const [packed, plain] = [fixture(name), fixture("x86-64.o")];
    expect(packed.reader.section(".debug_info")!.size).toBeLessThan(plain.reader.section(".debug_info")!.size);
    for (const section of [".debug_info", ".debug_str_offsets", ".debug_line"])
      expect(packed.sectionBytes(section)).toEqual(plain.sectionBytes(section));
  });

  it.each(["x86-64.o", "i386.o", "ppc64.o", "riscv64.o"])("of %s have distinct names once relocated", (name) => {
    const file = fixture(name);
    const offsets = new Cursor(file.sectionBytes(".debug_str_offsets"), file.littleEndian, "offsets", 8);
    const names = Array.from({ length: offsets.remaining / 4 }, () =>
      stringAt(file.sectionBytes(".debug_str"), offsets.u32()),
    );
    expect(names).toEqual(expect.arrayContaining(["hidden_total", "counter", "twice"]));
  });

  it("hold RISC-V lengths, which are pairs of relocations", () => {
    const file = fixture("riscv64.o");
    const frames = Buffer.from(file.sectionBytes(".debug_frame"));
    const pairs = file.relocations.filter({ table: ".rela.debug_frame", type: "R_RISCV_SUB64" });
    const sizes = ["twice", "helper"].map((name) => file.symbols.find({ name })!.size);
    expect(pairs.map(({ offset }) => frames.readBigUInt64LE(Number(offset))).toArray()).toEqual(sizes);
  });

  it("are a slice of the file when nothing has to be done", () => {
    expect(openElf(WEATHER).reader.sectionSource(".debug_info")).toBeInstanceOf(SliceSource);
  });
});
