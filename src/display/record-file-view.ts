import type { RecordFile } from "../formats/record-file.js";
import type { Rendering } from "./picture.js";
import { factSheet, stack, titleLine } from "./pieces.js";
import { warnings } from "./summaries.js";
import { renderTable } from "./table-view.js";

/** Draws an archive or log: what it is, its members or records, and any damage. */
export function renderRecordFile(file: RecordFile): Rendering {
  return stack(factSheet(titleLine(file.path, file.kind), []), renderTable(file.listing), ...warnings(file.warnings));
}
