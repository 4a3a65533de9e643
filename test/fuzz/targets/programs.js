// ELF files, DWARF, unwind tables, cores and recordings.
import fs from "node:fs";
import { createHash } from "node:crypto";
import { deflateSync, gzipSync } from "node:zlib";
import { ArraySource } from "../../../dist/bytes/source.js";
import * as seicento from "../../../dist/index.js";
import { readRecording } from "../../../dist/targets/recording/file.js";
import { some, useDomain, useProcess, useStacks, useTables, useValue } from "../exercise.js";
import { mutateBytes, mutateJson } from "../mutate.js";
import { dwarfTypes } from "./dwarf-types.js";
import { fixture, sample } from "./fixtures.js";

const { openCore, openElf, toBundle } = seicento;
const TABLES = ["sections", "segments", "symbols", "relocations", "dynamic", "notes", "versions"];

/** A file's bytes, and where its headers, sections and segments are. */
function survey(path) {
  const file = openElf(path);
  const { wordSize, segmentTable, sectionTable } = file.reader.header;
  const region = (name, start, length) => ({ name, start: Number(start), length: Number(length) });
  const regions = [
    region("header", 4, (wordSize === 8 ? 64 : 52) - 4),
    region("program headers", segmentTable.offset, segmentTable.count * segmentTable.entrySize),
    region("section headers", sectionTable.offset, sectionTable.count * sectionTable.entrySize),
    ...file.sections.map(({ name, offset, size }) => region(name, offset, size)),
    ...file.segments.map(({ type, offset, fileSize }) => region(type, offset, fileSize)),
  ];
  const { littleEndian } = file;
  file.close();
  const bytes = fs.readFileSync(path);
  const present = regions.filter(({ start, length }) => length > 0 && start + length <= bytes.length);
  return { path, bytes, littleEndian, regions: present };
}

function damage(random, { bytes, littleEndian, regions }, ...aims) {
  const aim = random.pick(aims);
  const aimed = regions.filter(({ name }) => aim.test(name));
  return mutateBytes(random, bytes, { littleEndian, regions: aimed.length > 0 ? aimed : regions });
}

const OBJECTS = fs
  .readdirSync(fixture("elf"))
  .filter((name) => /\.(o|so|debug)$/.test(name))
  .sort()
  .map((name) => fixture(`elf/${name}`))
  .concat(["weather", "tide/forecast", "tide/libtide-2.so"].map(sample))
  .map(survey);
const WITH_DWARF = ["gcc-5", "gcc-4-types", "powerpc-2", "split", "split.dwp"]
  .map((name) => fixture(`dwarf/c/${name}`))
  .concat(fixture("elf/riscv64.o"), sample("weather"), sample("tide/libtide-2.so"))
  .map(survey);
const CRASHES = [
  ["orders", "orders.core"],
  ["crashes/labels", "crashes/labels-1.core"],
].map((names) => names.map(sample).map(survey));
const DWARF = [/^\.debug_info/, /^\.debug_(info|types)/, /^\.debug_abbrev/, /^\.debug_line/, /^\.debug_(?!str)/];

export function elf(trial) {
  const { random, step, open, write } = trial;
  const original = random.pick(OBJECTS);
  const bytes = damage(random, original, /header/, /section headers/, /sym|dyn|rel|hash|gnu|note|DYNAMIC/, /^/);
  const file = open(() => openElf(write("damaged.elf", bytes)));
  if (!file) return;
  useTables(trial, file, TABLES);
  step(() => [file.kind, file.needed, file.interpreter, file.buildId, file.debugFile, file.warnings]);
  step(() => toBundle(file));
  for (const section of some(trial, () => file.sections, 40)) step(() => file.sectionBytes(section));
  step(() => useDomain(trial, file.domain, 1));
  const intact = () => open(() => openElf(original.path));
  const uses = [
    () => seicento.anatomy(file),
    () => seicento.programEnds(file),
    () => seicento.diff(seicento.libraryInterface(intact()), seicento.libraryInterface(file)),
    () => seicento.missingSymbols(file, intact()),
    () => seicento.missingSymbols(intact(), file),
    () => useDomain(trial, file.structure, 1),
  ];
  step(() => toBundle(random.pick(uses)()));
}

export function dwarf(trial) {
  const { random, open, write } = trial;
  if (random.chance(0.25)) return crashWithDamagedProgram(trial, [...DWARF, /^\.debug_(loc|rng|ranges)/]);
  if (random.chance(0.3)) return dwarfTypes(trial);
  const original = random.pick(WITH_DWARF);
  const bytes = damage(random, original, ...DWARF);
  const split = original.path.includes("split") && WITH_DWARF.filter(({ path }) => /split(\.dwp)?$/.test(path));
  const [path] = split
    ? split.map((part, index) => write(["split", "split.dwp"][index], part === original ? bytes : part.bytes))
    : [write("damaged.elf", bytes)];
  const file = open(() => openElf(path));
  if (file) useDomain(trial, file.domain, 5);
}

function crashWithDamagedProgram(trial, aims) {
  const [program, { path }] = trial.random.pick(CRASHES);
  const executable = trial.write("program", damage(trial.random, program, ...aims));
  const process = trial.open(() => openCore(path, { executable, allowMismatch: true }));
  if (process) useStacks(trial, process);
}

export const unwind = (trial) => crashWithDamagedProgram(trial, [/^\.(eh|debug)_frame$/, /_frame/]);

export function core(trial) {
  const { random, open, write } = trial;
  const [program, original] = random.pick(CRASHES);
  let bytes = damage(random, original, /header/, /NOTE/, /NOTE/, /^/);
  // Most of a stack is unused, so the words that hold addresses are aimed at too.
  if (random.chance(0.3)) bytes = mutateBytes(random, original.bytes, { regions: addressesIn(original.bytes) });
  if (random.chance(0.03)) bytes = mutateBytes(random, gzipSync(bytes));
  const options = random.chance(0.9) ? { executable: program.path, allowMismatch: random.chance(0.5) } : {};
  const process = open(() => openCore(write("damaged.core", bytes), options));
  if (!process) return;
  useProcess(trial, process);
  useValue(trial, () => process.eval("*queue->head"));
}

function addressesIn(bytes) {
  const regions = [];
  for (let start = 0; start + 8 <= bytes.length; start += 8)
    if (bytes.readUInt16LE(start + 2) !== 0 && bytes.readUInt16LE(start + 6) === 0) regions.push({ start, length: 8 });
  return regions;
}

const RECORDINGS = [fixture("recordings/orders-v1.rec"), sample("loader/tides.rec")].map((path) => {
  const bytes = fs.readFileSync(path);
  return { head: bytes.subarray(0, 12), ...readRecording(new ArraySource(bytes, path)) };
});

function packPart(part) {
  const [sizes, packed] = [Buffer.alloc(12), deflateSync(part, { level: 1 })];
  sizes.writeUInt32LE(part.length, 0);
  sizes.writeUInt32LE(packed.length, 8);
  return Buffer.concat([sizes, packed]);
}

/** The checksum is nearly always made right, since otherwise nothing behind it would be read. */
export function recording(trial) {
  const { random, step, open, write } = trial;
  let { head, notes, memory } = random.pick(RECORDINGS);
  const aim = random.pick(["values", "values", "values", "values", "notes", "memory", "container"]);
  if (aim === "values") notes = Buffer.from(mutateJson(random, Buffer.from(notes).toString()));
  if (aim === "notes") notes = mutateBytes(random, notes);
  if (aim === "memory") memory = mutateBytes(random, memory, { regions: addressesIn(Buffer.from(memory)) });
  let body = Buffer.concat([head, packPart(notes), packPart(memory)]);
  if (aim === "container")
    body = mutateBytes(random, body, { regions: [32, body.length].map((length) => ({ start: 0, length })) });
  const whole = Buffer.concat([body, createHash("sha256").update(body).digest()]);
  const path = write("damaged.rec", random.chance(0.02) ? mutateBytes(random, whole) : whole);
  const process = open(() => seicento.openRecording(path));
  if (!process) return;
  useProcess(trial, process);
  useDomain(trial, process, 1);
  useValue(trial, () => process.eval("*queue->head"));
  step(() => process.type("struct order").fields?.map(({ type }) => toBundle(type)));
  step(() => seicento.walkList(process.eval("queue->head")).toArray());
}
