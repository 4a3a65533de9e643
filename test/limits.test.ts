// The documented limits. Frames are in program/frame-limit.test.ts, and gdb's packets in targets/gdb/wire.test.ts.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { expect, it } from "vitest";
import { calculate } from "../src/dwarf/expression.js";
import { clp64le, Domain, exacct, memoryOf, names, openCore, table, toBundle } from "../src/index.js";
import { MessageSplitter } from "../src/snames/wire.js";
import { LIMITS } from "../src/support/limits.js";
import { cFixture } from "./dwarf/kinds.js";
import { code, CONTEXT } from "./dwarf/machine.js";
import { edited, fixturePath } from "./elf/fixtures.js";
import { ownKernel, run } from "./jupyter/helpers.js";
import { coreBuilder, MACHINES } from "./support/built-core.js";
import { scratch } from "./support/scratch.js";

const [MiB, GiB] = [2 ** 20, 2 ** 30];
const files = scratch();

/** A core whose one segment, at 1 TiB, is a hole in the file but for its last byte. */
function sparseCore(size: number): string {
  const { build, thread } = coreBuilder(MACHINES["x86-64"]);
  const head = build([thread(1, 11)], [{ start: 2 ** 40, stored: size }]);
  const file = files.write(`${size}.core`, head);
  fs.truncateSync(file, head.length + size - 1);
  fs.appendFileSync(file, Uint8Array.of(42));
  return file;
}

it("has the documented values", () => {
  expect(LIMITS).toMatchObject({
    pageCacheBytes: 256 * MiB,
    expressionSteps: 1e6,
    frames: 1e6,
    messageBytes: 64 * MiB,
  });
});

it("reads the end of a core of over 4 GiB, but not all of it at once", () => {
  const core = openCore(sparseCore(5 * GiB));
  expect([...core.memory.read(2 ** 40 + 5 * GiB - 2, 2)]).toEqual([0, 42]);
  expect(() => core.memory.read(2 ** 40, 5 * GiB)).toThrow("limit of 4 GiB");
  core.close();
});

it("keeps the pages of all open files within one cache of 256 MiB", () => {
  const script = `
    const { openCore } = await import(process.argv[1]);
    const cores = [0, 1].map(() => openCore(process.argv[2]));
    const held = () => (gc(), gc(), process.memoryUsage().arrayBuffers);
    const before = held();
    let most = 0;
    for (let at = 0; at < 320 * 2 ** 20; at += 2 ** 16) {
      for (const core of cores) core.memory.read(2 ** 40 + at, 8);
      if (at % 2 ** 23 === 2 ** 23 - 2 ** 18) most = Math.max(most, held() - before);
    }
    console.log(most);`;
  const library = new URL("../dist/bundle/index.js", import.meta.url).href;
  const args = [
    "--expose-gc",
    "--single-threaded-gc",
    "--input-type=module",
    "-e",
    script,
    library,
    sparseCore(320 * MiB),
  ];
  const most = Number(execFileSync(process.execPath, args, { encoding: "utf8" }));
  expect(most).toBeGreaterThan(128 * MiB);
  expect(most).toBeLessThanOrEqual(256 * MiB);
});

it("refuses a section that would decompress to over 4 GiB", () => {
  const file = edited(fixturePath("zlib.o"), (bytes, { sections }) =>
    bytes.writeBigUInt64LE(2n ** 32n + 1n, Number(sections.find({ name: ".debug_info" })!.offset) + 8),
  );
  expect(() => file.sectionBytes(".debug_info")).toThrow("limit of 4 GiB");
});

/** A type inside `depth` namespaces, written over a fixture's DWARF. */
function nestedEntries(depth: number): unknown {
  const abbreviations = code("01 11 01 130b 0000  02 39 01 0308 0000  03 24 00 0308 0b0b 3e0b 0000  00");
  const entries = code(
    `00000000 0400 00000000 08  01 04 ${"026e00".repeat(depth)} 03 7400 04 05 ${"00".repeat(depth + 1)}`,
  );
  const file = edited(cFixture("gcc-5"), (bytes, { sections }) => {
    const [abbrev, info] = [".debug_abbrev", ".debug_info"].map((name) => sections.find({ name })!);
    bytes.set(abbreviations, Number(abbrev.offset));
    bytes.fill(0, Number(info.offset), Number(info.offset + info.size)).set(entries, Number(info.offset));
    bytes.writeUInt32LE(Number(info.size) - 4, Number(info.offset));
  });
  return file.domain.type(`${"n::".repeat(depth)}t`).size;
}

const empty = new Domain(clp64le, memoryOf(new Uint8Array(8)));
const repeat = <T>(depth: number, first: T, wrap: (inner: T, index: number) => T): T =>
  Array.from({ length: depth }).reduce<T>((inner, _, index) => wrap(inner, index), first);

it.each<[string, (depth: number) => unknown]>([
  ["parentheses", (depth) => empty.eval(`${"(".repeat(depth)}1${")".repeat(depth)}`)],
  ["unary operators", (depth) => empty.eval(`${"!".repeat(depth)}1`)],
  ["structs in C text", (depth) => names(clp64le, `${"struct { ".repeat(depth)}int a;${" } a;".repeat(depth)}`)],
  ["array types", (depth) => empty.type(`char${"[1]".repeat(depth)}`).size],
  ["pointer types", (depth) => String(empty.type(`char ${"*".repeat(depth)}`))],
  ["DWARF entries", nestedEntries],
  ["exacct groups", (depth) => repeat(depth, new exacct.Group(1), (inner) => new exacct.Group(1, inner))],
])("nests %s, but not past 256", (_, nest) => {
  expect(nest(60)).toBeTruthy();
  expect(() => nest(300)).toThrow("limit of 256");
});

it("runs a DWARF expression for 1,000,000 steps and no more", () => {
  // Each turn of this countdown is four steps.
  const countdown = (turns: bigint) => calculate(code("31 1c 12 28 faff"), CONTEXT, null, turns);
  expect(countdown(250_000n)).toBe(0n);
  expect(() => countdown(250_001n)).toThrow("limit of 1,000,000 steps");
});

it("refuses a names message of over 64 MiB from its length alone", () => {
  const frames = (length: number) => [
    ...new MessageSplitter().add(Buffer.from(BigUint64Array.of(BigInt(length)).buffer)),
  ];
  expect(frames(64 * MiB)).toEqual([]);
  expect(() => frames(64 * MiB + 1)).toThrow("64 MiB");
});

it("refuses to send the kernel a cell of over 64 MiB, and carries on", async () => {
  const kernel = await ownKernel();
  await expect(kernel.execute(" ".repeat(64 * MiB))).rejects.toThrow("limit of 64 MiB");
  expect((await run(kernel, "6 * 7")).result).toBe("42");
});

it.each([
  ["text", { toBundle: () => ({ "text/plain": "é\n".repeat(MiB) }) }, /limit of 1 MiB/],
  ["a table", table(Array(5000).fill({ text: "<".repeat(5000) })), /slice|limit of 1 MiB/],
])("cuts the display of %s at 1 MiB, with a note", (_, subject, note) => {
  const bundle = toBundle(subject);
  expect(Buffer.byteLength(JSON.stringify(bundle))).toBeLessThanOrEqual(MiB);
  expect(bundle["text/plain"].slice(-300)).toMatch(note);
});
