import fs from "node:fs";
import { expect, test } from "vitest";
import { FileSource } from "../../src/bytes/file-source.js";
import { SliceSource } from "../../src/bytes/source.js";
import { openFile } from "../../src/targets/raw-file.js";
import { seeded } from "../support/random.js";
import { scratch } from "../support/scratch.js";

const files = scratch();

test("reads equal the file's bytes, across pages and through slices", () => {
  const random = seeded(2);
  const bytes = random.bytes(200_000);
  const slice = new SliceSource(new FileSource(files.write("random", bytes)), 1000, 190_000, "part");
  for (let round = 0; round < 100; round++) {
    const [offset, length] = [random.below(100_000), random.below(90_000)];
    expect(Buffer.compare(slice.read(offset, length), bytes.subarray(1000 + offset, 1000 + offset + length))).toBe(0);
    const block = slice.block(offset);
    expect(block.bytes[offset - block.start]).toBe(bytes[1000 + offset]);
  }
  expect(() => slice.read(189_999, 2)).toThrow(/truncated/);
});

test("a file over 2 GiB is read where it is touched", () => {
  const descriptor = fs.openSync(files.path("sparse"), "w");
  fs.writeSync(descriptor, "far", 5 * 2 ** 30);
  fs.closeSync(descriptor);
  expect(
    openFile(files.path("sparse"))
      .at(5 * 2 ** 30, "char[3]")
      .string(),
  ).toBe("far");
});

test("writes never reach the file", () => {
  const file = files.write("evidence", "abcd");
  const domain = openFile(file);
  domain.at(1, "char").write(0x58);
  expect(domain.at(0, "char[4]").string()).toBe("aXcd");
  expect(fs.readFileSync(file, "utf8")).toBe("abcd");
});

test("errors name the cause", () => {
  expect(() => openFile(files.path("absent"))).toThrow(/absent: no such file/);
  expect(() => openFile(files.folder)).toThrow(/it is a folder/);
  const domain = openFile(files.write("short", "ab"));
  expect(() => domain.at(0, "int").read()).toThrow(/0x2: it is past the end/);
  domain.close();
  expect(() => domain.at(0, "char").read()).toThrow(/is closed/);
});
