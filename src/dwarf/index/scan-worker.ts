// A helper of ScanHelpers. Whatever it fails on, the main thread scans for itself and reports.
import fs from "node:fs";
import { workerData } from "node:worker_threads";
import { Cursor } from "../../bytes/cursor.js";
import { FileSource } from "../../bytes/file-source.js";
import { SliceSource } from "../../bytes/source.js";
import { wasmModuleOf } from "../../bytes/wasm.js";
import { readUnitEnd, readUnitHeader } from "../unit-header.js";
import { NameScanner } from "./name-scan.js";
import type { HelperTask } from "./scan-helpers.js";
import { skimmerModule } from "./skimmer.js";

const {
  descriptor,
  littleEndian,
  hasAddresses,
  sections: extents,
  share,
  progress,
  compiled,
  port,
} = workerData as HelperTask;
skimmerModule(wasmModuleOf(compiled));
const file = FileSource.borrowing(descriptor);
const sourceOf = (name: keyof typeof extents): SliceSource => new SliceSource(file, ...extents[name], name);
const whole = (name: keyof typeof extents): Cursor =>
  new Cursor(sourceOf(name).read(0, extents[name][1]), littleEndian, name);
const sections = {
  info: sourceOf("info"),
  inTypes: false,
  hasAddresses,
  abbreviations: whole("abbrev"),
  strings: whole("str").bytes,
  stringOffsets: whole("str_offsets"),
};

/** Stepping over units needs no watch on the file, since the main thread takes a run only where it finds one to start. */
const unwatched = {
  readInto: (target: Uint8Array, offset: number) =>
    fs.readSync(descriptor, target, 0, target.length, extents.info[0] + offset),
};

const scanner = new NameScanner();
for (let start = 0; start < share[1];) {
  if (start < share[0] || start < (Atomics.load(progress, 0) + 1) * 1024) {
    start = readUnitEnd(unwatched, start, littleEndian);
    continue;
  }
  // Only the main thread can tell the language of a unit that names none.
  let namesLanguage = true;
  const header = readUnitHeader(sections.info, start, littleEndian, false);
  const names = scanner.scan(header, sections.info.size, sections, () => (namesLanguage = false));
  start = names.end;
  if (namesLanguage) port.postMessage(names, [names.keys.buffer, names.offsets.buffer] as ArrayBuffer[]);
}
