// Holds the released exports, declared types and flags. They may grow and widen, but nothing may go or narrow.
import fs from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { commandBreaks, gatherCommands, seicentoOf } from "./surface/commands.js";
import { runTimeBreaks, typeBreaks } from "./surface/compatibility.js";
import { ENTRY_POINTS, entryFile, programOf, resolved } from "./surface/declarations.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const CHECKOUT = here("../..");
const RELEASED = here("surface/0.1.0.d.ts");
const ENTRIES = Object.keys(ENTRY_POINTS);
const releasedCommands = JSON.parse(fs.readFileSync(here("surface/0.1.0-commands.json"), "utf8"));

function load(files, texts?) {
  const program = programOf([RELEASED, ...files], texts);
  const checker = program.getTypeChecker();
  const moduleOf = (file) => checker.getSymbolAtLocation(program.getSourceFile(file));
  const entryIn = (file, entry) => resolved(checker, checker.tryGetMemberInModuleExports(entry, moduleOf(file)));
  return { program, checker, moduleOf, entryIn };
}

describe("this build", () => {
  const typesOf = (entry) => entryFile(CHECKOUT, entry, "types");
  const { program, checker, moduleOf, entryIn } = load(ENTRIES.map(typesOf));

  test("is compared with a snapshot in which every name resolves", () => {
    expect(program.getSemanticDiagnostics(program.getSourceFile(RELEASED)).map((one) => one.messageText)).toEqual([]);
  });

  test("declares all that was released, with compatible types", () => {
    const pairs = ENTRIES.map((entry) => [entry, entryIn(RELEASED, entry), moduleOf(typesOf(entry))]);
    expect(typeBreaks(checker, pairs)).toEqual([]);
  });

  test.each(ENTRIES)("has the released values of %s at run time", async (entry) => {
    const exports = await import(pathToFileURL(entryFile(CHECKOUT, entry, "default")).href);
    const breaksOf = (value) => runTimeBreaks(checker, entryIn(RELEASED, entry), value, entry);
    expect(breaksOf(exports)).toEqual([]);
    expect(breaksOf({ ...exports, refine: undefined })).toEqual([`${entry}.refine is gone at run time`]);
  });

  test("takes the released commands and flags", () => {
    expect(commandBreaks(releasedCommands, gatherCommands(CHECKOUT))).toEqual([]);
    expect(seicentoOf(CHECKOUT, ["--version"])).toMatch(/^\d+\.\d+\.\d+/);
  });
});

describe("the guard", () => {
  function breaksAfter(edits) {
    let text = fs.readFileSync(RELEASED, "utf8");
    for (const [from, to] of edits) {
      expect(text.replace(from, to) !== text, `${from} is in the snapshot`).toBe(true);
      text = text.replace(from, to);
    }
    const edited = here("surface/edited.d.ts");
    const { checker, entryIn } = load([edited], { [edited]: text });
    return typeBreaks(
      checker,
      ENTRIES.map((entry) => [entry, entryIn(RELEASED, entry), entryIn(edited, entry)]),
    );
  }

  test("reports what has gone or narrowed", () => {
    const cases = [
      ["    hexdump,\n", "", "seicento.hexdump is gone"],
      ["    type Stop,\n", "", "seicento.Stop is gone"],
      ["    RangeSet,\n", "    type RangeSet,\n", "seicento.RangeSet is gone"],
      ["  addressOf(): Value;\n", "", "Value.addressOf is gone"],
      ["  EO_HEAD: 0;\n", "", "seicento.exacct.EO_HEAD is gone"],
      [/\bparseUri,/, "", "seicento.pkcs11.parseUri is gone"],
      ["cast(type: CType | string)", "cast(type: CType)", "Value.cast(type) was"],
      ["string(maxLength?: number)", "string(maxLength: number)", "Value.string() needs more arguments"],
      ["toCSV(): string;", "toCSV(): string | null;", "Table.toCSV() was"],
      ['order?: "asc" | "desc"', 'order?: "asc"', "Table.sortBy(order) was"],
      [/interface ProgramOptions[^{]*\{/, "$& needed: string;", "ProgramOptions.needed is now required"],
      [/(findSymbol\(\s*name: string,\s*options\?: \{)\s*file\?: string;?/, "$1", "Namespace.findSymbol(options) was"],
    ];
    const breaks = breaksAfter(cases).join("\n");
    for (const [, , expected] of cases) expect(breaks).toContain(expected);
  });

  test("allows additions, widening and the renaming of what is not exported", () => {
    const edits = [
      ["    hexdump,\n", "    hexdump, hexdump as dump,\n"],
      ["type Module,", "Module,"],
      ["read(): number | bigint;", "read(): any; dynamic(): Value;"],
      ["field(name: string)", "field(name: string | number, options?: { deep?: boolean })"],
      ["toCSV(): string;", "toCSV(path: string): void; toCSV(): string;"],
      [/interface ProgramOptions[^{]*\{/, "$& extra?: string;"],
      ["interface CSymbol {", "$& readonly language: string;"],
      ['"variable" | "function" | "constant"', '$& | "label"'],
      [/\bAbi\b/g, "DataModel"],
    ];
    expect(breaksAfter(edits)).toEqual([]);
  });

  test("reports a lost command, flag or operand", () => {
    const { install, run, snames } = releasedCommands;
    const flags = run.flags.filter((flag) => flag !== "-o VALUE");
    const current = { install, run: { ...run, flags: [...flags, "--new"] }, snames: { ...snames, operands: "" } };
    expect(commandBreaks(releasedCommands, current)).toEqual([
      "seicento uninstall is gone",
      "seicento run -o VALUE is gone",
      "seicento snames takes other operands",
    ]);
  });
});
