import fs from "node:fs";
import { expect, it } from "vitest";
import { openElf, type Domain } from "../../src/index.js";
import { attempt } from "../../src/support/errors.js";
import { seeded } from "../support/random.js";
import { scratch } from "../support/scratch.js";
import { cFixture } from "./kinds.js";

const ROUNDS = 120;
const files = scratch();

/** Uses every part, and counts what worked. Anything may fail, but only with a SeicentoError. */
function useEverything(program: Domain): number {
  const uses = [
    ...["all", "packet", "vast", "measure", "measure::calls", "GREEN", "*all.hidden", "second_node"].flatMap((text) => [
      () => String(program.eval(text)),
      () => program.eval(text).toJS(),
      () => String(program.eval(text).type.resolved),
    ]),
    () => [...program.namespace.allTypes()].map(String),
    () => program.findTypes("struct node").map(({ file }) => file),
    () => program.symbols.toArray().map(({ type, size, file }) => [type.name, size, file]),
    () => program.addressesOf("kinds.c", 28).map((at) => [program.sourceAt(at), program.symbolAt(at)?.type.name]),
  ];
  return uses.filter((use) =>
    attempt(
      () => (use(), true),
      () => false,
    ),
  ).length;
}

it.each(["gcc-5", "gcc-4-types", "powerpc-2", "split", "split.dwp"])("survives random damage to %s", (name) => {
  const random = seeded(name.length);
  const sections = openElf(cFixture(name))
    .sections.toArray()
    .filter((section) => section.name.startsWith(".debug_"));
  const main = name.replace(".dwp", "");
  for (const file of [main, "split.dwp"]) files.write(file, fs.readFileSync(cFixture(file)));
  const counts = new Set<number>();
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = fs.readFileSync(cFixture(name));
    for (let edits = 1 + random.below(6); edits > 0; edits--) {
      const { offset, size } = random.pick(sections);
      const at = Number(offset) + random.below(Number(size));
      bytes.fill(random.pick([0, 0xff, 0x80, random.below(256)]), at, at + random.pick([1, 1, 1, 4]));
    }
    files.write(name, bytes);
    const program = openElf(files.path(main)).domain;
    counts.add(useEverything(program));
    program.close();
  }
  expect(Math.max(...counts)).toBeGreaterThan(20);
  expect(counts.size).toBeGreaterThan(1);
});
