import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { layout, openElf, type Domain } from "../../../src/index.js";
import { plain } from "../../display/scenes.js";
import { run } from "../support/tools.js";

const MEMBERS = [
  "char @",
  "short @",
  "long @",
  "long double @",
  "char @[5]",
  "int (*@)(char *)",
  "unsigned @ : 3",
  "unsigned long @ : 37",
  "union { int @_i; char @_c[6]; }",
  "struct { char c; double d; } @[2]",
  "enum { @_A, @_B } @",
  "int @ __attribute__((aligned(32)))",
  "char @; int : 5; char @_b : 2",
];
/** Every pair of members, alone and before a char, with and without packing. */
const SOURCES = MEMBERS.flatMap((first) => MEMBERS.map((second) => [first, second]))
  .flatMap((pair) => [pair, [...pair, "char @"]])
  .flatMap((members) => ["", "__attribute__((packed))"].map((attribute) => ({ members, attribute })))
  .map(({ members, attribute }, index) => {
    const body = members.map((member, at) => `${member.replaceAll("@", `m${index}_${at}`)};`).join(" ");
    return `struct s${index} { ${body} } ${attribute};`;
  });

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-layout-"));
let original: Domain;

function compile(name: string, definitions: string[]): string {
  const file = path.join(folder, name);
  fs.writeFileSync(`${file}.c`, definitions.map((text, index) => `${text}\nstruct s${index} v${index};\n`).join(""));
  run("gcc", ["-g", "-w", "-shared", "-nostdlib", "-o", file, `${file}.c`]);
  return file;
}

beforeAll(() => {
  original = openElf(compile("original", SOURCES)).domain;
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

it("holes and padding are pahole's", () => {
  const report = run("pahole", [path.join(folder, "original")]);
  const structs = [...report.matchAll(/^struct s(\d+) \{.*?^\}/gms)];
  expect(structs.length).toBe(SOURCES.length);
  for (const [text, index] of structs) {
    const totals = text.slice(text.lastIndexOf("/* size:"));
    const count = (label: string): number => Number(new RegExp(`[*,] ${label}: (\\d+)`).exec(totals)?.[1] ?? 0);
    expect(layout(original.type(`struct s${index}`)).totals, text).toMatchObject({
      size: count("size"),
      holeBytes: count("sum holes") + count("sum bit holes") / 8,
      paddingBytes: count("padding") + count("bit_padding") / 8,
    });
  }
});

it("printed definitions compile to the same sizes and offsets", () => {
  const printed = SOURCES.map((_, index) => plain(original.type(`struct s${index}`)));
  const copy = openElf(compile("copy", printed)).domain;
  for (const [index, text] of printed.entries()) {
    const [before, after] = [original, copy].map((domain) => {
      const { rows, totals } = layout(domain.type(`struct s${index}`));
      const members = rows.toArray().filter(({ name }) => name && !name.startsWith("__gap"));
      return [totals.size, members.map(({ name, offset, bit, size }) => [name, offset, bit, size])];
    });
    expect(after, text).toEqual(before);
  }
});
