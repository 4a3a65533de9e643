import { expect, test } from "vitest";
import { openAccounting, openLogins } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { linuxAccounting } from "../../support/system-records.js";
import { run } from "../support/tools.js";

const files = scratch();
const env = { ...process.env, TZ: "UTC", LC_ALL: "C", PATH: `${process.env.PATH}:/usr/sbin` };

test.each([true, false])("accounting agrees with dump-acct, little-endian: %s", (littleEndian) => {
  const packed = [0, 1, 0x1fff, 0x2400, 0x4abc, 0x7fff, 0x9001, 0xa400];
  const path = files.write(
    `pacct-${littleEndian}`,
    Buffer.concat(packed.map((number, index) => linuxAccounting(littleEndian, number, 100 + index))),
  );
  const theirs = run("dump-acct", [path], { env })
    .trim()
    .split("\n")
    .map((line) => line.split("|").map((cell) => cell.trim()))
    .map(([command, , ...rest]) => [command, ...rest.slice(0, 9).map(Number), new Date(`${rest.at(-1)} UTC`)]);
  const ours = openAccounting(path).records.map((row) => [
    row.command,
    ...[row.userTime, row.systemTime, row.elapsed].map((seconds) => Math.round(seconds * 100)),
    ...[row.uid, row.gid, row.memory, row.io, row.pid, row.ppid, row.started],
  ]);
  expect(ours.toArray()).toEqual(theirs);
});

function expectLoginsOfUtmpdump(path) {
  const theirs = run("utmpdump", [path], { env })
    .trim()
    .split("\n")
    .map((line) => Array.from(line.matchAll(/\[(.*?) *\]/g), (match) => match[1]))
    .map(([type, pid, ...rest]) => [+type, +pid, ...rest.slice(0, 5), new Date(rest[5].replace(",", "."))]);
  const ours = openLogins(path).records.map((row) => [
    row.value.view.ut_type,
    ...[row.pid, row.id, row.user, row.line, row.host, row.address ?? "0.0.0.0", row.time],
  ]);
  expect(ours.toArray()).toEqual(theirs);
}

test("the sample logins agree with utmpdump", () => expectLoginsOfUtmpdump("notebooks/samples/wtmp"));

test("logins written by utmpdump read as it reads them", () => {
  const input = ["0.0.0.0", "192.0.2.7", "2001:db8::1:2"]
    .map((address, index) => {
      const time = `2024-03-04T08:00:0${index},125000+00:00`;
      return `[${index + 6}] [0040${index}] [ts/${index}] [builder ] [pts/${index} ] [host.example ] [${address} ] [${time}]\n`;
    })
    .join("");
  run("utmpdump", ["-r", "-o", files.path("wtmp")], { input, env });
  expectLoginsOfUtmpdump(files.path("wtmp"));
  const last = { type: "DEAD_PROCESS", address: "2001:db8::1:2" };
  expect(openLogins(files.path("wtmp")).records.at(2)).toMatchObject(last);
});
