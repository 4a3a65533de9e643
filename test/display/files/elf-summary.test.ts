import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { hexdump, openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { cells, markup } from "../scenes.js";

const files = scratch();
const SAMPLE = fileURLToPath(new URL("../../../notebooks/samples/weather", import.meta.url));

it("says what an ELF file is", () => {
  const file = openElf(SAMPLE);
  expect(cells(file)[0]).toBe(`${SAMPLE}|ELF 64-bit executable, x86-64, little-endian`);
  expect(cells(file)).toContain(`.sections|${fs.readFileSync(SAMPLE).readUInt16LE(0x3c)} entries`);
  expect(markup(file)).not.toContain("Warning");
});

it("shows its header with constants by name and offsets in hex", () => {
  const { header } = openElf(SAMPLE);
  expect(cells(header)).toContainEqual(expect.stringMatching(/^e_machine\|.*\|\+0x12\|EM_X86_64 \(62\)$/));
  expect(cells(hexdump(header))).toContain("e_phoff|+0x20|0x40");
});

it("shows the warnings of a damaged file", () => {
  const cut = files.write("cut", fs.readFileSync(SAMPLE).subarray(0, 2000));
  const file = openElf(cut);
  expect(cells(file)).toContain(`Warning: ${file.warnings[0]}`);
  file.close();
});
