import path from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { openElf, type CType, type Domain } from "../../../src/index.js";
import { pathTool, PROJECT_ROOT, run } from "../support/tools.js";

interface Facts {
  structs: [name: string, layout: unknown][];
  lines: [address: number, place: string | null][];
  globals: [name: string, address: number, type: string, value: string | null][];
}

const SCRIPT = path.join(PROJECT_ROOT, "test/interop/dwarf/gdb-facts.py");

function layoutOf(type: CType): unknown {
  const members = type.fields.map((field) => [field.name, field.bitOffset ?? field.offset! * 8, field.bitSize ?? 0]);
  return [type.size, members];
}

/** gdb spaces types differently, and leaves out the names of parameters. */
const outline = (type: string): string => type.replace(/\)\(.*/, ")").replace(/\s/g, "");

describe.each([
  ["python3.11-dbg", () => pathTool("python3.11d")],
  ["libc6-dbg", () => run("gcc", ["-print-file-name=libc.so.6"]).trim()],
])("%s agrees with gdb", (_, locate) => {
  let facts: Facts;
  let program: Domain;
  beforeAll(() => {
    const settings = ["set debuginfod enabled off", "set auto-load off"].flatMap((line) => ["-iex", line]);
    facts = JSON.parse(run("gdb", ["-nx", "-batch", ...settings, "-x", SCRIPT, locate()]));
    program = openElf(locate()).domain;
  });

  test("on the size and members of every struct and union", () => {
    expect(facts.structs.length).toBeGreaterThan(200);
    for (const [name, layout] of facts.structs)
      expect.soft(program.findTypes(name).map(layoutOf), name).toContainEqual(layout);
  });

  test("on source lines", () => {
    expect(facts.lines.filter(([, place]) => place).length).toBeGreaterThan(2000);
    const differences = facts.lines.flatMap(([address, theirs]) => {
      const source = program.sourceAt(address);
      const ours = source && `${path.basename(source.file)}:${source.line}`;
      return ours === theirs ? [] : [`${address.toString(16)}: ${ours}, not ${theirs}`];
    });
    expect(differences).toEqual([]);
  });

  test("on the addresses, types and values of globals", () => {
    expect(facts.globals.length).toBeGreaterThan(100);
    const ours = facts.globals.map(([name, , , number]) => {
      const value = program.variable(name);
      return [name, Number(value.address), outline(String(value.type)), number && String(value.toJS())].join();
    });
    expect(ours).toEqual(
      facts.globals.map(([name, address, type, number]) => [name, address, outline(type), number].join()),
    );
  });
});
