import fs from "node:fs";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { FileSource } from "../../src/bytes/file-source.js";
import { openCore } from "../../src/index.js";
import { sample } from "../support/orders.js";
import { seeded } from "../support/random.js";
import { scratch } from "../support/scratch.js";

const files = scratch();
const SIZE = 400_000;
const [READ, UNREAD] = [100_000, 250_000];
const original = Buffer.from(seeded(1).bytes(SIZE));
const other = Buffer.from(seeded(2).bytes(2 * SIZE));
const LONG_AGO = [1_000_000, 2_000_000] as const;
let stderr;
let count = 0;

beforeEach(() => void (stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true)));
afterEach(() => stderr.mockRestore());

/** An old file, open, of which one page has been read. */
function opened() {
  const file = files.write(`file-${count++}`, original);
  fs.utimesSync(file, ...LONG_AGO);
  const source = new FileSource(file);
  source.read(READ, 1);
  // Some systems keep times only to the nearest tick, so wait for the next.
  const { ctimeMs } = fs.statSync(file);
  while (fs.statSync(files.write("clock", "")).ctimeMs <= ctimeMs);
  return { file, source };
}

function patch(file, offset) {
  const descriptor = fs.openSync(file, "r+");
  fs.writeSync(descriptor, Uint8Array.of(~original[offset]), 0, 1, offset);
  fs.closeSync(descriptor);
}

test.each([
  ["renamed", (file) => fs.renameSync(file, `${file}.moved`)],
  ["unlinked", (file) => fs.rmSync(file)],
  ["replaced by a rename", (file) => fs.renameSync(files.write("new", other), file)],
  ["linked", (file) => fs.linkSync(file, `${file}.link`)],
  ["given another mode", (file) => fs.chmodSync(file, 0o400)],
  ["touched", (file) => fs.utimesSync(file, 3_000_000, 3_000_000)],
  ["appended to", (file) => fs.appendFileSync(file, other)],
])("a file that is only %s reads as before", (_, disturb) => {
  const { file, source } = opened();
  disturb(file);
  expect(source.read(UNREAD, 1)[0]).toBe(original[UNREAD]);
  expect(original.equals(source.read(0, SIZE))).toBe(true);
  expect([source.change(), stderr.mock.calls]).toEqual([null, []]);
});

test.each([
  ["overwritten by as much", (file) => fs.writeFileSync(file, other.subarray(0, SIZE))],
  ["overwritten by more", (file) => fs.writeFileSync(file, other)],
  ["overwritten by less", (file) => fs.writeFileSync(file, other.subarray(0, SIZE - 1))],
  ["emptied", (file) => fs.truncateSync(file)],
  ["patched where it has not been read", (file) => patch(file, UNREAD)],
  ["patched where it has been read, and extended", (file) => (patch(file, READ), fs.appendFileSync(file, "more"))],
  ["patched, with its times put back", (file) => (patch(file, READ), fs.utimesSync(file, ...LONG_AGO))],
])("a file that is %s gives old bytes or an error", (_, disturb) => {
  const { file, source } = opened();
  disturb(file);
  expect(() => source.read(UNREAD, 1)).toThrow(/since it was opened; open it again/);
  expect(() => source.readInto(new Uint8Array(1), READ)).toThrow(/since it was opened/);
  expect(source.read(READ, 1)[0]).toBe(original[READ]);
  expect(stderr.mock.calls).toEqual([[`Warning: ${source.change()}\n`]]);
});

test("a file that is written again as it was is no trouble, once all of it has been read", () => {
  const { file, source } = opened();
  for (let offset = 0; offset < SIZE; offset += 4096) source.block(offset);
  fs.writeFileSync(file, original);
  expect(source.change()).toBeNull();
});

test("cached pages are read without a look at the file", () => {
  const { source } = opened();
  const fstat = vi.spyOn(fs, "fstatSync");
  source.read(READ + 1, 8);
  expect(fstat).not.toHaveBeenCalled();
  source.read(UNREAD, 8);
  expect(fstat).toHaveBeenCalledOnce();
  fstat.mockRestore();
});

test("a program that is overwritten under its core is no longer matched", () => {
  const executable = files.write("orders", fs.readFileSync(sample("orders")));
  const core = openCore(sample("orders.core"), { executable });
  expect(core.modules.at(0).status).toBe("matched");
  fs.writeFileSync(executable, fs.readFileSync(sample("weather")));
  expect(core.modules.at(0).status).toBe("changed");
  expect(core.warnings[0]).toMatch(/orders has .* since it was opened; open it again/);
});

test("a file that keeps growing is not compared all over again each time", () => {
  const { file, source } = opened();
  const read = vi.spyOn(fs, "readSync");
  for (let round = 0; round < 200; round++) {
    fs.appendFileSync(file, "a record");
    source.readInto(new Uint8Array(8), 8 * round);
  }
  expect(read.mock.calls.length).toBeLessThan(4 * 200);
  read.mockRestore();
  fs.writeFileSync(file, other);
  expect(source.change()).toMatch(/overwritten/);
});
