import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { ArraySource } from "../../src/bytes/source.js";
import { typeEntries } from "../../src/dwarf/index/lookup.js";
import { expectSameAnswers, isTable, readersOf, unitsScannedFor } from "./name-tables.js";

describe.each(["llvm-names", "lld-index", "gdb-names"])("the table of %s", (name) => {
  const open = readersOf(fileURLToPath(new URL(`../fixtures/dwarf/tables/${name}`, import.meta.url)));

  it("changes no answer", () => expectSameAnswers(open));

  it("leads past most of the units", () => expect(unitsScannedFor(open, 8)).toEqual([3, 3]));

  it("is done without, with a warning, if it is cut short", () => {
    const cut = (source) => new ArraySource(source.read(0, 30), source.name);
    const debugInfo = open((section, sources) => (isTable(section) ? sources.map(cut) : sources));
    expect(Array.from(typeEntries(debugInfo, "struct record8"), (entry) => entry.name)).toEqual(["record8"]);
    expect(debugInfo.warnings).toEqual([expect.stringMatching(/(gdb_index|debug_names).* damaged/)]);
  });
});
