import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { openAccounting, openLogins, toBundle } from "../../src/index.js";
import { scratch } from "../support/scratch.js";
import { linuxAccounting, packRecord } from "../support/system-records.js";

const files = scratch();
const TIME = 1_700_000_000;
let serial = 0;
const repeated = (record, count) => files.write(`log${serial++}`, Buffer.concat(Array(count).fill(record)));

describe.each([true, false])("little-endian: %s", (littleEndian) => {
  test("Linux accounting", () => {
    const log = openAccounting(repeated(linuxAccounting(littleEndian, 0xffff), 5));
    expect(log).toMatchObject({ layout: "linux", littleEndian, warnings: [] });
    const row = log.records.at(4);
    expect(row).toMatchObject({ pid: 77, elapsed: 2.5, memory: 8191 * 8 ** 7, io: 16, flags: ["ACORE", "AXSIG"] });
    expect(row.value.address).toBe(256n);
    expect(row.value.type.size).toBe(64);
  });

  test.each([0, 3, 0x83])("Solaris accounting, with a status of %i where Linux has its version", (status) => {
    const record = packRecord(40, littleEndian, [
      [0, [0x22, status]],
      ...[101, 10, 0xffffffff, TIME].map((word, index) => [4 + 4 * index, 4, word]),
      ...[150, 25, 0x2400, 0x4001, 5, 6].map((half, index) => [20 + 2 * index, 2, half]),
      [32, "sendmail"],
    ]);
    const log = openAccounting(repeated(record, 8));
    expect(log).toMatchObject({ layout: "solaris", littleEndian });
    const row = log.records.at(7);
    expect(row).toMatchObject({ command: "sendmail", uid: 101, gid: 10, tty: null, status, flags: ["ASU", "AEXPND"] });
    expect(row).toMatchObject({ userTime: 1.5, systemTime: 0.25, elapsed: 81.92, memory: 64, io: 5, blocks: 6 });
    expect(row.started).toEqual(new Date(TIME * 1000));
    expect(row.value.type.size).toBe(40);
  });

  const low = littleEndian ? 0 : 4;
  test.each([
    ["linux", 384, "NEW_TIME", [0, 4, 8, 44, 76, 340, 344]],
    ["linux-time64", 400, "NEW_TIME", [0, 4, 8, 44, 76, 344 + low, 352 + low]],
    ["solaris", 372, "OLD_TIME", [72, 68, 36, 0, 114, 80, 84]],
  ])("%s logins", (layout, size, type, [typeAt, pid, line, user, host, seconds, micros]) => {
    const record = packRecord(size, littleEndian, [
      [typeAt, 2, 3],
      [pid, 4, 321],
      [line, "pts/3"],
      [user, "u".repeat(32)],
      [host, "host.example"],
      [seconds, 4, TIME],
      [micros, 4, 250_000],
    ]);
    for (const count of [1, 2, 24, 25, 31, 32]) {
      const log = openLogins(repeated(record, count));
      expect(log).toMatchObject({ layout, littleEndian, warnings: [] });
      const row = log.records.at(-1);
      expect(row).toMatchObject({ type, pid: 321, line: "pts/3", user: "u".repeat(32), host: "host.example" });
      expect(row.time).toEqual(new Date(TIME * 1000 + 250));
      expect(row.value.type.size).toBe(size);
    }
  });
});

describe.each([
  ["pacct", openAccounting],
  ["wtmp", openLogins],
])("%s", (name, open) => {
  const sample = fs.readFileSync(`notebooks/samples/${name}`);

  test("a cut-off file gives its whole records and a warning", () => {
    const log = open(files.write(`cut-${name}`, sample.subarray(0, -10)));
    expect(log.records.length).toBe(3);
    expect(toBundle(log)["text/plain"]).toMatch(/3 \w+ records\nWarning: The file is cut off/);
    expect(open(files.write("empty", "")).records.length).toBe(0);
  });

  test("other files are refused unless a layout is given", () => {
    expect(() => open("LICENSE")).toThrow(/does not seem to hold/);
    expect(open("LICENSE", { layout: "solaris", littleEndian: false }).kind).toMatch(/Solaris.*big/);
    expect(() => open("LICENSE", { layout: "vms" })).toThrow(/"linux" or/);
  });
});
