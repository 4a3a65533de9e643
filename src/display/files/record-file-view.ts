import type { RecordFile } from "../../formats/record-file.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, stack, titleLine } from "../render/pieces.js";
import { warnings } from "../values/domain-view.js";
import { renderTable } from "../render/table-view.js";

/** Draws an archive or log: what it is, its members or records, and any damage. */
export function renderRecordFile(file: RecordFile): Rendering {
  const title = titleLine(file.path, `${file.kind}; this table is .${"members" in file ? "members" : "records"}`);
  return stack(factSheet(title, []), renderTable(file.listing), ...warnings(file.warnings));
}
