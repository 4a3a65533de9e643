import fs from "node:fs";
import { fileURLToPath } from "node:url";
import vm from "node:vm";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { FileSource } from "../../src/bytes/file-source.js";
import { unpackFile } from "../../src/bytes/unpack-file.js";
import { openCore, openElf } from "../../src/index.js";
import { noteInterrupt } from "../../src/support/interrupts.js";
import { sample } from "../support/orders.js";
import { scratch } from "../support/scratch.js";

const files = scratch();
const fixture = (name) => fileURLToPath(new URL(`../fixtures/compression/${name}`, import.meta.url));
const numbers = Array.from({ length: 1500 }, (_, index) => `${index + 1}\n`).join("");
const CONTENT = Buffer.concat([Buffer.from(numbers), Buffer.alloc(70_000)]);
const gzipped = (name) => gzipSync(fs.readFileSync(sample(name)));

function contentOf(file) {
  const { source, damage } = unpackFile(new FileSource(file), () => undefined);
  expect(damage).toBeNull();
  return Buffer.from(source.read(0, source.size));
}

test.each(["zst", "xz", "lzma", "lz4"])("sample.%s unpacks", (ending) => {
  expect(contentOf(fixture(`sample.${ending}`)).equals(CONTENT)).toBe(true);
});

test("gzip members unpack, up to their padding", () => {
  const members = [gzipSync(CONTENT.subarray(0, 1000)), gzipSync(CONTENT.subarray(1000)), Buffer.alloc(512)];
  expect(contentOf(files.write("gz", Buffer.concat(members))).equals(CONTENT)).toBe(true);
});

test("a compressed program is found beside its core, and says so if it is damaged", () => {
  const core = files.write("beside/core", gzipped("orders.core"));
  const packed = gzipped("orders");
  const program = files.write("beside/orders.gz", packed);
  const sound = openCore(core);
  expect([sound.modules.at(0).file, sound.modules.at(0).status]).toEqual([program, "matched"]);
  expect(sound.eval("queue->head->weight").read()).toBe(350);
  sound.close();

  fs.writeFileSync(program, packed.with(-8, packed.at(-8) ^ 1));
  expect(() => openElf(program)).toThrow(/orders.gz is damaged.*does not match its checksum.*from offset 0x0 to/);
  expect(openCore(core).modules.at(0).tried.join()).toMatch(/does not match its checksum/);
});

test("what is not ELF is refused from its start", () => {
  expect(() => openElf(files.write("text.gz", gzipSync(numbers)))).toThrow(/once decompressed, it seems to be text/);
});

test.runIf(process.platform === "linux")("an interrupt closes the half-unpacked file, and the next one unpacks", () => {
  const file = files.write("interrupted.gz", gzipSync(Buffer.alloc(8e6, 1)));
  const isOurs = (link) => link.includes(`/seicento-${process.pid}-`) || link === file;
  const descriptors = () =>
    fs.readdirSync("/proc/self/fd").filter((fd) => {
      const link = `/proc/self/fd/${fd}`;
      return fs.existsSync(link) && isOurs(fs.readlinkSync(link));
    });
  const before = descriptors();
  let hasStarted = false;
  function unpack() {
    unpackFile(new FileSource(file), () => {
      for (hasStarted = true; ;);
    });
  }
  // A time-out terminates code as an interrupt does, but may come before there is any content.
  for (let timeout = 200; !hasStarted; timeout *= 2) {
    expect(() => vm.runInNewContext("unpack()", { unpack }, { timeout })).toThrow(/timed out/);
    noteInterrupt();
  }
  expect(descriptors().filter((fd) => !before.includes(fd))).toEqual([]);
  expect(contentOf(file).length).toBe(8e6);
});
