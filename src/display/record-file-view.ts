import type { RecordFile } from "../formats/record-file.js";
import type { Rendering } from "./picture.js";
import { factSheet, stack, titleLine } from "./pieces.js";
import { warnings } from "./summaries.js";
import { renderTable } from "./table-view.js";

/** Draws an archive or log: what it is, its members or records, and any damage. */
export function renderRecordFile(file: RecordFile): Rendering {
  const title = titleLine(file.path, `${file.kind}; this table is .${"members" in file ? "members" : "records"}`);
  return stack(factSheet(title, []), renderTable(file.listing), ...warnings(file.warnings));
}
