import { expect, test } from "vitest";
import { clp64le, Domain, memoryOf } from "../../../src/index.js";
import { logLine, readLog } from "../../../src/program/printk/log.js";
import { message, recordBufferImage, ringbufferImage, TEXT } from "../../support/kernel-tables.js";

const logOf = ({ bytes, vmcoreinfo }) => readLog(new Domain(clp64le, memoryOf(bytes, TEXT)), vmcoreinfo);

test.each([
  ["the lockless log", ringbufferImage],
  ["the older log", recordBufferImage],
])("%s has what was not overwritten, wherever its ring wraps", (_, imageOf) => {
  for (let count = 1; count < 90; count++) {
    const image = imageOf(count);
    const { records, problems } = logOf(image);
    expect(problems).toEqual([]);
    expect(records.map(({ time, level, text }) => [time, level, text])).toEqual(
      image.indexes.map((index) => [index / 1000, index % 8, message(index)]),
    );
  }
});

test("the lockless log gives each record's number and caller", () => {
  expect(logOf(ringbufferImage(2)).records).toMatchObject([
    { sequence: 0, caller: "C1" },
    { sequence: 1, caller: "T1" },
  ]);
});

test("a record that is unfinished or damaged is left out, and counted", () => {
  const image = ringbufferImage(3);
  image.bytes[image.descAt + 7] &= 0x3f;
  image.bytes[image.descAt - 16] += 8;
  expect(logOf(image)).toMatchObject({
    records: [{ sequence: 0 }],
    problems: ["Left out, as still being written: 1 record.", "Left out, as damaged or lost: 1 record."],
  });
});

test("the older log ends at a damaged record, and says so", () => {
  const image = recordBufferImage(3);
  image.bytes.writeUInt16LE(4, image.lastAt + 8);
  const { records, problems } = logOf(image);
  expect([records.length, problems]).toEqual([
    2,
    ["The rest of the log is left out. A record has an impossible length."],
  ]);
});

test("each line has the time", () => {
  expect(logLine({ time: 12.000034, text: "a\nb" })).toBe("[   12.000034] a\n[   12.000034] b");
});
