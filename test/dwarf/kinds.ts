import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import type { Domain } from "../../src/index.js";

/** The path of a file in test/fixtures/dwarf/c. */
export function cFixture(name: string): string {
  return fileURLToPath(new URL(`../fixtures/dwarf/c/${name}`, import.meta.url));
}

const VALUES = {
  "all.tiny": "-5",
  "all.huge": "18364758544493064720",
  "all.single": "1.5",
  "all.twice": "-2.25",
  "all.extended": "3.125",
  "all.wave.real": "1",
  "all.wave.imag": "2",
  "all.colour": "-3",
  "all.wide": "4294967280",
  "all.grid[1][2]": "6",
  "all.corner.x": "-7",
  "all.tag": "9",
  "all.inner": "10",
  "all.word.parts[3]": "1",
  "all.bits.low": "5",
  "all.bits.negative": "-9",
  "all.bits.big": "-123456789012",
  "all.bits.flag": "1",
  "all.tight.lead": "100",
  "all.tight.across": "-77777",
  "all.tight.after": "42",
  "all.guarded": "12",
  "all.text[1]": "101",
  "(*all.row)[0]": "4",
  "all.self->self->corner.y": "8",
  "packet.tail[1]": "107",
  "measure::calls": "3",
  "'kinds.c'::count": "11",
  GREEN: "200",
  TOP: "4294967280",
};

const TYPES = {
  "all.grid": "int[2][3]",
  "all.corner": "point",
  "all.colour": "enum colour",
  "all.word": "union word",
  "all.huge": "unsigned long long",
  "all.text": "const char *",
  "all.callback": "int (*)(int, ...)",
  "all.row": "int (*)[3]",
  "packet.tail": "char[]",
  measure: "long (const point *where, byte scale, ...)",
  main: "int (void)",
};

function mapKeys(table: object, answer: (key: string) => string): Record<string, string> {
  return Object.fromEntries(Object.keys(table).map((key) => [key, answer(key)]));
}

function expectLine(program: Domain, file: string, name: string): void {
  const lines = fs.readFileSync(cFixture(file), "utf8").split("\n");
  const line = lines.findIndex((text) => text.includes(`${name}'s line`)) + 1;
  const addresses = program.addressesOf(file, line);
  expect(addresses).not.toEqual([]);
  for (const address of addresses) expect(program.symbolAt(address)?.name).toBe(name);
  expect(addresses.map((address) => program.sourceAt(address))).toContainEqual(
    expect.objectContaining({ file: expect.stringContaining(file), line }),
  );
}

/** Checks what kinds.c defines, however it was compiled. */
export function expectKinds(program: Domain): void {
  expect(mapKeys(VALUES, (text) => String(program.eval(text).read()))).toEqual(VALUES);
  expect(mapKeys(TYPES, (text) => program.eval(text).type.name)).toEqual(TYPES);
  const sizes = ["struct everything", "struct bits", "struct tight", "struct packet", "long double"];
  const members = ["huge", "extended", "wave", "grid", "inner", "bits", "tight", "lost"];
  const all = program.variable("all");
  expect([
    ...sizes.map((name) => program.type(name).size),
    ...members.map((name) => Number(all.field(name).address! - all.address!)),
  ]).toEqual(program.variable("layout").toJS());
  expect(program.type("point").fields.map(({ name }) => name)).toEqual(["x", "y"]);
  expect(() => all.field("lost").deref().type.size).toThrow("incomplete");
  if (program.type("void *").size === 8) expect(program.variable("vast").read()).toBe(-(2n ** 100n));
  expectLine(program, "kinds.c", "measure");
  expect(program.namespace.warnings).toEqual([]);
}

/** Checks kinds.c linked with other.c. */
export function expectProgram(program: Domain): void {
  expectKinds(program);
  expect(program.eval("all.hidden->answer").read()).toBe(42);
  expect(() => program.variable("count")).toThrow(/kinds\.c[^]*other\.c|other\.c[^]*kinds\.c/);
  expect(program.variable("count", { file: "other.c" }).read()).toBe(22);
  const nodes = program.findTypes("struct node").map(({ file, fields }) => `${file?.slice(-7)} ${fields[0].name}`);
  expect(nodes.sort()).toEqual(["kinds.c key", "other.c weight"]);
  expect(program.findTypes("struct everything")).toHaveLength(1);
  expect(program.eval("second_node.weight").read()).toBe(0.5);
  expectLine(program, "other.c", "other");
  expect(program.namespace.warnings).toEqual([]);
}
