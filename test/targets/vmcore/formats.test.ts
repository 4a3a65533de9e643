import { describe, expect, test } from "vitest";
import { decodeLzo } from "../../../src/bytes/compression/lzo.js";
import { decodeSnappy } from "../../../src/bytes/compression/snappy.js";
import { FileSource } from "../../../src/bytes/file-source.js";
import { ArraySource } from "../../../src/bytes/source.js";
import { FrameBitmap } from "../../../src/targets/vmcore/formats/frame-bitmap.js";
import { readDump } from "../../../src/targets/vmcore/formats/open-dump.js";
import { AT, builtMachine, CODINGS, elfDump, flattened, kdump, PAGE, pageFixture } from "../../support/built-dump.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";

const files = scratch();
const machine = builtMachine();
const lastPage = Math.max(...machine.pages.keys());
const open = (bytes) => readDump(new ArraySource(bytes, "vmcore"));
const sizeOf = (ranges) => Number(ranges.reduce((sum, { length }) => sum + length, 0n));

function expectAllPages({ physical }) {
  for (const [address, bytes] of machine.pages) expect(bytes.equals(physical.read(address, PAGE))).toBe(true);
  expect(sizeOf(physical.ranges())).toBe(machine.pages.size * PAGE);
}

describe.each([
  ["ELF", elfDump],
  ["flattened ELF", (...args) => flattened(elfDump(...args))],
  ["compressed", kdump],
  ["flattened", (...args) => flattened(kdump(...args))],
])("%s", (_, write) => {
  test("gives memory, VMCOREINFO and registers", () => {
    const dump = open(write(machine));
    expectAllPages(dump);
    expect(dump.vmcoreinfo.get("OSRELEASE")).toBe("6.1.0-test");
    expect(dump.cpus().map((cpu) => cpu.registers())).toMatchObject([{ rip: 0xffffffff83000000n, cr3: 0x12000n }]);
    expect(dump.warnings()).toEqual([]);
  });

  test("tells a filtered page from one that the machine did not have", () => {
    const { physical } = open(write(machine, { filtered: [AT.sample] }));
    expect(() => physical.read(AT.sample - 4, 8)).toThrow(/at 0x21000: its page was filtered out/);
    for (const address of [0x5000n, 2n ** 63n]) expect(() => physical.read(address, 1)).toThrow(/has no memory there/);
    expect(machine.page(lastPage).equals(physical.read(lastPage, PAGE))).toBe(true);
  });

  test("keeps writes out of the file", () => {
    const bytes = write(machine);
    const { physical } = open(bytes);
    physical.write(AT.text, Uint8Array.of(7));
    expect(physical.read(AT.text, 1)[0]).toBe(7);
    expect(bytes.equals(write(machine))).toBe(true);
  });

  test("names another machine", () => {
    expect(() => open(write(machine, { elfMachine: 183, uname: "aarch64" }))).toThrow(/on aarch64, .* x86-64 can/i);
  });
});

test.each([
  [elfDump, /truncated: the last 10 bytes/],
  [kdump, /truncated: it breaks off after about 9 pages of 10/],
])("a truncated dump says so, and keeps what it has", (write, warning) => {
  const dump = open(write(machine).subarray(0, -10));
  expect(dump.warnings()).toEqual([expect.stringMatching(warning)]);
  expect(() => dump.physical.read(lastPage, PAGE)).toThrow(/the dump is truncated before it/);
  expect(machine.page(AT.sample).equals(dump.physical.read(AT.sample, PAGE))).toBe(true);
});

test("a flattened file with no end mark says so", () => {
  expect(open(flattened(kdump(machine)).subarray(0, -16)).warnings()).toEqual([expect.stringMatching(/no end mark/)]);
});

test("a descriptor that was never written is no page of zeros", () => {
  const bytes = kdump(machine, { status: 8 });
  bytes.fill(0, 4 * PAGE + 24 * 9, 4 * PAGE + 24 * 10);
  const dump = open(bytes);
  expect(dump.warnings()).toEqual([expect.stringMatching(/incomplete/)]);
  expect(() => dump.physical.read(lastPage, 1)).toThrow(/incomplete, and lacks it/);
});

test("a damaged page is a fault, and the others can be read", () => {
  const bytes = kdump(machine);
  bytes[bytes.length - 2] ^= 1;
  const { physical } = open(bytes);
  expect(() => physical.read(lastPage, 1)).toThrow(/damaged: the zlib data of its page/);
  expect(physical.isMapped(AT.sample)).toBe(true);
});

test.each(Object.keys(CODINGS))("pages may be %s", (coding) => expectAllPages(open(kdump(machine, { coding }))));

test("the parts of a split dump are found beside it, and those of another dump are not", () => {
  const first = files.write("split/one", kdump(machine, { split: [0, 0x21] }));
  files.write("split/another", kdump(machine, { split: [0x21, 0x8000], cr3: 0 }));
  files.write("split/notes.txt", "hi");
  const alone = readDump(new FileSource(first));
  expect(alone.warnings()).toEqual([expect.stringMatching(/split, and the parts with 6 pages were not found/)]);
  expect(() => alone.physical.read(AT.sample, 1)).toThrow(/a part of the split dump that was not found/);
  alone.close();

  const whole = readDump(new FileSource(files.write("split/two", kdump(machine, { split: [0x21, 0x8000] }))));
  expectAllPages(whole);
  expect(whole.warnings()).toEqual([]);
  whole.close();
});

test.each([
  ["page.lzo", decodeLzo],
  ["page.lzo999", decodeLzo],
  ["page.snappy", decodeSnappy],
])("%s gives exactly one page", (name, decode) => {
  const [packed, page] = [pageFixture(name), Buffer.alloc(PAGE)];
  decode(packed, page);
  expect(page.equals(pageFixture("page"))).toBe(true);
  for (const size of [PAGE - 1, PAGE + 1]) expect(() => decode(packed, new Uint8Array(size))).toThrow();
  for (let size = 0; size < packed.length; size += 97) expect(() => decode(packed.subarray(0, size), page)).toThrow();
});

test("a bitmap counts and lists its bits across groups", () => {
  const random = seeded(1);
  const bytes = Uint8Array.from({ length: 1300 }, () => random.pick([0, 0xff, random.below(256)]));
  const bitmap = new FrameBitmap(new ArraySource(bytes, "The bitmap"), 0);
  const set = [...Array(bytes.length * 8).keys()].filter((frame) => (bytes[frame >> 3] >> (frame & 7)) & 1);
  for (const frame of [10400, 0, 4095, 4096, 4097, 9001])
    expect(bitmap.rank(frame)).toBe(set.filter((other) => other < frame).length);
  const listed = [...bitmap.runs(13, 9001)].flatMap(([first, end]) =>
    [...Array(end - first).keys()].map((n) => first + n),
  );
  expect(listed).toEqual(set.filter((frame) => frame >= 13 && frame < 9001));
});
