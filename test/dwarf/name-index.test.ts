// The name index, on units that are made by hand so that their sizes and their damage are known.
import { expect, it } from "vitest";
import { ArraySource } from "../../src/bytes/source.js";
import { DebugInfo } from "../../src/dwarf/debug-info.js";
import { BATCH_SIZE } from "../../src/dwarf/index/skimmer-abi.js";

const [ROOT, VARIABLE, WITH_BLOCK, WITH_UNKNOWN_FORM, MISSING] = [1, 2, 3, 4, 5];
const ABBREVIATIONS = [
  [ROOT, 0x11, 1, 0x13, 0x0b],
  [VARIABLE, 0x34, 0, 0x03, 0x08],
  [WITH_BLOCK, 0x34, 0, 0x02, 0x04, 0x03, 0x08],
  [WITH_UNKNOWN_FORM, 0x34, 0, 0x03, 0x7f],
].flatMap((abbreviation) => [...abbreviation, 0, 0]);

const variable = (name) => `${String.fromCharCode(VARIABLE)}${name}\0`;

/** A C unit of version 4 with these entries, whose bytes are given as text. */
function unit(entries, abbreviationOffset = 0) {
  const bytes = Buffer.concat([
    Buffer.from([0, 0, 0, 0, 4, 0, 0, 0, 0, 0, 8, ROOT, 1]),
    Buffer.from(entries, "latin1"),
  ]);
  bytes.writeUInt32LE(bytes.length - 4);
  bytes.writeUInt32LE(abbreviationOffset, 6);
  return bytes;
}

function debugInfoOf(units) {
  const sections = { ".debug_info": Buffer.concat(units), ".debug_abbrev": Uint8Array.from([...ABBREVIATIONS, 0]) };
  return new DebugInfo({
    name: "the file",
    littleEndian: true,
    sections: (name) => (sections[name] ? [new ArraySource(sections[name], name)] : []),
  });
}

it("finds the names on both sides of the end of a batch", () => {
  const names = Array.from({ length: BATCH_SIZE + 1 }, (_, index) => (index < BATCH_SIZE - 1 ? "v" : `v${index}`));
  const index = debugInfoOf([unit(names.map(variable).join(""))]).names;
  for (const name of names.slice(-2))
    expect(Array.from(index.candidates(name, "symbols"), (entry) => entry.name)).toEqual([name]);
});

it.each([
  ["uses the missing abbreviation 5", unit(String.fromCharCode(MISSING))],
  ["uses the missing abbreviation 4294967295", unit("\xff".repeat(30))],
  ["uses the unknown form 0x7f", unit(String.fromCharCode(WITH_UNKNOWN_FORM, 0))],
  ["its last entry is cut short", unit(String.fromCharCode(WITH_BLOCK, 255, 255, 255, 255))],
  ["its last entry is cut short", unit(variable("unended").slice(0, -1))],
  ["its abbreviations go past the end", unit("", 2 ** 32 - 1)],
])("loses only the unit that is damaged, among many that are scanned together: %s", (problem, damaged) => {
  const names = Array.from({ length: 100 }, (_, index) => `v${index}`);
  const units = names.map((name) => unit(`${variable(name)}\0`));
  const debugInfo = debugInfoOf(units.toSpliced(90, 0, damaged));
  expect(Array.from(debugInfo.names.entries("symbols"), (entry) => entry.name)).toEqual(names);
  expect([...debugInfo.names.names("symbols")]).toEqual(names);
  const start = Buffer.concat(units.slice(0, 90)).length.toString(16);
  expect(debugInfo.warnings).toEqual([expect.stringMatching(`^The unit at 0x${start} in .debug_info .*${problem}`)]);
});

it("gives the same entries, in the same order, once so many names have been looked up that it hashes them", () => {
  const namesIn = (step) => Array.from({ length: 200 }, (_, index) => `v${(index * step) % 150}`);
  const units = [1, 2, 7].map(namesIn);
  const index = debugInfoOf(units.map((names) => unit(names.map(variable).join("")))).names;
  const placeOf = (entry) => `${entry.unit.header.start} ${entry.offset}`;
  const all = [...index.entries("symbols")];
  expect(all.map(({ name }) => name)).toEqual(units.flat());
  for (const name of [...units[0], "missing"]) {
    const expected = all.filter((entry) => entry.name === name).map(placeOf);
    expect(Array.from(index.candidates(name, "symbols"), placeOf)).toEqual(expected);
  }
});
