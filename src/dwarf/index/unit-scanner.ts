import { Cursor } from "../../bytes/cursor.js";
import type { ByteSource } from "../../bytes/source.js";
import { hex } from "../../support/numbers.js";
import { scanNames, type NameSections, type UnitNames } from "./name-scan.js";
import { borrowCompiledTableAt } from "./compiled-abbrev.js";
import { Skimmer } from "./skimmer.js";
import type { UnitHeader } from "../unit-header.js";

/** A scan needs a unit only once, so units of ordinary size are all read into this. */
const buffer = new Uint8Array(4 * 2 ** 20);

/** What scanning the units of one section needs. */
export interface ScanSections extends NameSections {
  readonly info: ByteSource;
  readonly abbreviations: Cursor;
}

/** Reads one unit and finds its names. */
export function scanUnit(header: UnitHeader, sections: ScanSections, isCByDefault: () => boolean): UnitNames {
  const { info, abbreviations } = sections;
  const fits = header.size <= buffer.length;
  const bytes = fits ? buffer.subarray(0, header.size) : info.read(header.start, header.size);
  if (fits) info.readInto(bytes, header.start);
  const cursor = new Cursor(bytes, abbreviations.littleEndian, `The unit at ${hex(header.start)} in ${info.name}`);
  return scanNames(
    new Skimmer(cursor, header, abbreviations, borrowCompiledTableAt(abbreviations, header.abbreviationOffset, header)),
    sections,
    isCByDefault,
  );
}
