// A helper of ScanHelpers. Whatever it fails on, the main thread scans for itself and reports.
import { workerData } from "node:worker_threads";
import { Cursor } from "../../bytes/cursor.js";
import { SliceSource } from "../../bytes/source.js";
import { FileSource } from "../../bytes/file-source.js";
import { lazy } from "../../support/lazy.js";
import type { UnitNames } from "./name-scan.js";
import { MAIN_KIB, UNITS_CLAIMED, type HelperTask } from "./scan-helpers.js";
import { readUnitHeader, type UnitHeader } from "../unit-header.js";
import { scanUnit } from "./unit-scanner.js";

const BATCH_BYTES = 2 * 2 ** 20;

const { descriptor, littleEndian, sections: extents, progress, port } = workerData as HelperTask;
const file = FileSource.borrowing(descriptor);
const sourceOf = (name: keyof typeof extents): SliceSource => new SliceSource(file, ...extents[name], name);
const whole = (name: keyof typeof extents): Cursor =>
  new Cursor(sourceOf(name).read(0, extents[name][1]), littleEndian, name);
const sections = {
  info: sourceOf("info"),
  abbreviations: whole("abbrev"),
  strings: whole("str").bytes,
  offsets: lazy(() => whole("str_offsets")),
};

const headers: UnitHeader[] = [];
for (let start = 0; start < sections.info.size; start += headers[headers.length - 1].size)
  headers.push(readUnitHeader(sections.info, start, littleEndian, false));

for (let isDone = false; !isDone;) {
  const batch: [number, UnitNames][] = [];
  for (let size = 0; size < BATCH_BYTES && !isDone;) {
    const header = headers[headers.length - 1 - Atomics.add(progress, UNITS_CLAIMED, 1)];
    isDone = !header || header.start <= (Atomics.load(progress, MAIN_KIB) + 1) * 1024;
    if (isDone) break;
    // Treating a unit of no language as not C only opens more of its entries.
    batch.push([header.start, scanUnit(header, sections, () => false)]);
    size += header.size;
  }
  port.postMessage(
    batch,
    batch.flatMap(([, { keys, offsets }]) => [keys.buffer, offsets.buffer] as ArrayBuffer[]),
  );
}
