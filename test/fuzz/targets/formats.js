// AS1, exacct, archives, and accounting and login files.
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import * as seicento from "../../../dist/index.js";
import { some, useTables, useValue } from "../exercise.js";
import { mutateBytes, mutateText } from "../mutate.js";
import { fixture, sample } from "./fixtures.js";

const { exacct, toBundle } = seicento;
const AS1 = fs.readFileSync(fixture("l1/sample.as1"));
const EXACCT = [fixture("exacct/sample.exacct"), sample("build.exacct")].map((path) => fs.readFileSync(path));

export function as1(trial) {
  const { random, step, open, write } = trial;
  const bytes = mutateBytes(random, AS1, { littleEndian: random.chance(0.5) });
  const memory = open(() => seicento.loadMemory(random.chance(0.2) ? write("damaged.as1", bytes) : bytes));
  if (!memory) return;
  step(() => toBundle(memory));
  for (const { start, length } of some(trial, () => memory.ranges(), 4)) step(() => memory.read(start, Number(length)));
  step(() => toBundle(seicento.hexdump(memory)));
}

export function exacctFile(trial) {
  const { random, step, open, write } = trial;
  const bytes = mutateBytes(random, random.pick(EXACCT), { littleEndian: false });
  step(() => toBundle(exacct.unpack(bytes)));
  const path = write("damaged.exacct", bytes);
  const file = open(() => exacct.open(path));
  if (file) {
    useTables(trial, file, ["records"]);
    step(() => [toBundle(file), file.creator(), file.hostname(), file.table("group_proc").toCSV()]);
    for (const record of some(trial, () => file, 2))
      step(() => [toBundle(record), exacct.pack(record), String(record.toValue())]);
  }
  const backwards = open(() => exacct.open(path, exacct.O_RDONLY, { position: exacct.EO_TAIL }));
  while (backwards && step(() => backwards.previous()));
}

function tarMember(name, flag, body) {
  const header = Buffer.alloc(512);
  const fields = { 0: name, 100: "644", 124: body.length.toString(8), 136: "14000000000", 156: flag, 257: "ustar" };
  for (const [at, text] of Object.entries(fields)) header.write(text, Number(at));
  return [header, Buffer.concat([Buffer.from(body)], 512)];
}

/** Checksums are made right after the damage, so that the fields behind them are read. */
function damagedTar(random) {
  const pax = "13 path=long\n9 size=5\n20 mtime=1700000.25\n";
  const members = [
    tarMember("pax", random.pick(["x", "g"]), random.chance(0.4) ? mutateText(random, pax).slice(0, 512) : pax),
    tarMember("short", "0", "hello"),
    tarMember("././@LongLink", random.pick(["L", "K"]), "a/longer/name\0"),
    tarMember("other", random.pick([..."0125S"]), "abc"),
  ];
  const regions = members.flatMap((_, index) => [
    { start: 1024 * index + 100, length: 60 },
    { start: 1024 * index, length: 560 },
  ]);
  const bytes = mutateBytes(random, Buffer.concat(members.flat(), 5120), { regions, littleEndian: false });
  for (let at = 0; at < 4096 && at + 512 <= bytes.length; at += 1024) {
    const header = bytes.subarray(at, at + 512).fill(" ", 148, 156);
    header.write(`${header.reduce((sum, byte) => sum + byte).toString(8)}\0`, 148);
  }
  return bytes;
}

const padded = (text, unit) => Buffer.concat([Buffer.from(text, "latin1")], Math.ceil(text.length / unit) * unit);
const digits = (numbers, radix, width) => numbers.map((number) => number.toString(radix).padStart(width, "0")).join("");
const CPIO_MEMBERS = [
  (name, size) => [`070701${digits([1, 0o100644, 0, 0, 1, 9, size, 0, 0, 0, 0, name, 0], 16, 8)}`, 4],
  (name, size) => [
    `070707${digits([1, 2, 0o100644, 0, 0, 1, 0], 8, 6)}${digits([9], 8, 11)}${digits([name], 8, 6)}${digits([size], 8, 11)}`,
    1,
  ],
  (name, size) => [
    Buffer.from(Uint16Array.of(0o70707, 1, 2, 0o100640, 7, 8, 1, 0, 1, 2, name, 0, size).buffer).toString("latin1"),
    2,
  ],
];
const CPIOS = CPIO_MEMBERS.map((headerOf) =>
  Buffer.concat(
    Object.entries({ "note\0": "hello", "more\0": "abc", "TRAILER!!!\0": "" }).flatMap(([name, body]) => {
      const [header, unit] = headerOf(name.length, body.length);
      return [padded(header + name, unit), padded(body, unit)];
    }),
  ),
);
const arMember = (name, body) =>
  `${name.padEnd(16)}0           0     0     644     ${`${body.length}`.padEnd(10)}\`\n${body}`;
const ARS = [
  fs.readFileSync(sample("libweather.a")),
  Buffer.from(`!<arch>\n${arMember("//", "a-rather-long-name.o/\n")}${arMember("/0", "body")}`),
  Buffer.from(
    `!<arch>\n${arMember("__.SYMDEF", "\b\0\0\0\0\0\0\0X\0\0\0\x04\0\0\0sym\0")}${arMember("#1/4", "namebody")}`,
  ),
];

export function archive(trial) {
  const { random, step, open, write } = trial;
  const original = random.pick([...ARS, ...CPIOS]);
  const regions = [{ start: 0, length: Math.min(original.length, 400) }];
  let bytes = random.chance(0.3) ? damagedTar(random) : mutateBytes(random, original, { regions });
  if (random.chance(0.05)) bytes = random.chance(0.5) ? gzipSync(bytes) : mutateBytes(random, gzipSync(bytes));
  const file = open(() => (random.chance(0.2) ? seicento.open : seicento.openArchive)(write("damaged.a", bytes)));
  if (!file) return;
  useTables(trial, file, ["members", "symbols"]);
  step(() => toBundle(file));
  for (const member of some(trial, () => file.members, 3)) {
    step(() => [file.bytes(member), String(member.header)]);
    step(() => open(() => file.elf(member))?.symbols.toArray());
  }
}

function logTarget(name, openLog) {
  const original = fs.readFileSync(sample(name));
  return (trial) => {
    const { random, step, open, write } = trial;
    const forced = { layout: random.pick(["linux", "solaris"]), littleEndian: random.chance(0.5) };
    const log = open(() => openLog(write(name, mutateBytes(random, original)), random.chance(0.3) ? forced : {}));
    if (!log) return;
    step(() => [toBundle(log), log.records.toCSV()]);
    if (random.chance(0.2)) for (const row of some(trial, () => log.records, 1)) useValue(trial, () => row.value);
  };
}

export const accounting = logTarget("pacct", seicento.openAccounting);
export const logins = logTarget("wtmp", seicento.openLogins);
