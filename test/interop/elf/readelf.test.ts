import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { openElf, type ElfFile } from "../../../src/index.js";
import { fromBytes, WEATHER } from "../../elf/fixtures.js";
import * as readelf from "./readelf.js";

const TRIPLES = [
  "aarch64-linux-gnu",
  "arm-linux-gnueabihf",
  "i686-linux-gnu",
  "m68k-linux-gnu",
  "mips-linux-gnu",
  "mips64el-linux-gnuabi64",
  "powerpc-linux-gnu",
  "powerpc64-linux-gnu",
  "powerpc64le-linux-gnu",
  "riscv64-linux-gnu",
  "s390x-linux-gnu",
  "sparc64-linux-gnu",
];

function librariesOf(triple: string): string[] {
  const folder = `/usr/${triple}/lib`;
  if (!fs.existsSync(`${folder}/libc.so.6`)) throw new Error(`${folder} has no libc; run scripts/install-tools.sh`);
  const entries = fs.readdirSync(folder, { withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile() && /\.so\.\d/.test(entry.name))
    .map(({ name }) => `${folder}/${name}`);
}

function lines<Row>(rows: Iterable<Row>, cells: (row: Row) => unknown[]): string[] {
  return Array.from(rows, (row) => cells(row).join(" "));
}

function expectSameDynamic(file: ElfFile): void {
  const expected = readelf.dynamic(file.path);
  expect(file.dynamic.map((row) => row.tag).toArray()).toEqual(expected.map(([tag]) => tag));
  expected.forEach(([tag, shown], index) => {
    const { value, text } = file.dynamic.at(index)!;
    const number = /^(0x\w+|\d+)/.exec(shown);
    if (text !== null) expect(shown.replace(/^.*: \[?|\]$/g, ""), tag).toBe(text);
    else if (number) expect(value, tag).toBe(BigInt(number[0]));
  });
}

function expectSameAsReadelf(path: string): void {
  const file = openElf(path);
  expect(
    lines(file.sections, (s) => [
      s.index,
      s.name,
      s.type,
      s.address,
      s.offset,
      s.size,
      s.entrySize,
      s.flags,
      s.link,
      s.info,
      s.alignment,
    ]),
    path,
  ).toEqual(readelf.sections(path));
  expect(
    lines(file.segments, (s) => [
      s.type.slice(0, 14),
      s.offset,
      s.address,
      s.physicalAddress,
      s.fileSize,
      s.memorySize,
      s.alignment,
      s.flags,
      s.sections.join(" "),
    ]),
    path,
  ).toEqual(readelf.segments(path));
  expect(
    lines(file.symbols, (s) => [
      s.index,
      s.address,
      s.size,
      s.type,
      s.binding,
      s.visibility,
      s.sectionIndex ?? s.section,
      s.name + (s.version ?? ""),
    ]),
    path,
  ).toEqual(readelf.symbols(path));
  expect(
    lines(file.relocations, (r) =>
      r.table === ".relr.dyn" ? [r.offset] : [r.offset, r.type, (r.symbol ?? "") + (r.version ?? ""), r.addend],
    ),
    path,
  ).toEqual(readelf.relocations(path));
  expect(
    lines(file.notes, (n) => [n.owner, n.size, n.type]),
    path,
  ).toEqual(readelf.notes(path));
  expect(
    lines(file.versions, (v) => [v.index, v.name]),
    path,
  ).toEqual(readelf.versions(path));
  expectSameDynamic(file);
  expect(file.buildId).toBe(readelf.buildId(path));
  expect(file.warnings).toEqual([]);
  file.close();
}

describe.each(TRIPLES)("Debian's C library for %s", (triple) => {
  const libc = `/usr/${triple}/lib/libc.so.6`;

  it("reads as readelf reads it", () => librariesOf(triple).forEach(expectSameAsReadelf));

  it("has the same symbols and relocations with its section table removed", () => {
    const whole = openElf(libc);
    const bytes = fs.readFileSync(libc);
    const tableOffset = whole.header.field("e_shoff");
    const stripped = fromBytes(
      bytes.fill(0, Number(tableOffset.address), Number(tableOffset.address) + tableOffset.type.size),
    );
    const named = (file: ElfFile): string[] =>
      lines(file.symbols, (s) => [s.type === "SECTION" || s.name, s.version, s.address]);
    const placed = (file: ElfFile): string[] => lines(file.relocations, (r) => [r.offset, r.type, r.addend]);
    expect(stripped.sections.length).toBe(0);
    expect(named(stripped)).toEqual(named(whole));
    expect(placed(stripped)).toEqual(placed(whole));
  });

  it("loads with stdout pointing at its FILE, and code in .text", () => {
    const { domain, sections } = openElf(libc);
    expect(domain.at(domain.variable("stdout").address!, "void *").read()).toBe(
      domain.variable("_IO_2_1_stdout_").address,
    );
    const text = sections.find({ name: ".text" })!;
    const qsort = domain.variable("qsort").address!;
    expect(qsort >= text.address && qsort < text.address + text.size).toBe(true);
    expect(domain.symbolAt(qsort)!.name).toBe("qsort");
  });
});

it.each([WEATHER, "/bin/ls"])("reads %s as readelf reads it", expectSameAsReadelf);
