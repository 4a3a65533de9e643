// Remembers which file a table came from, so that the explorer knows where the addresses in it belong.
import type { Table, TableStyle } from "../collections/table.js";
import type { ProgramFile } from "../domain/subject.js";

/** A table shares its style with what is filtered, sorted or sliced from it. */
const homes = new WeakMap<TableStyle, ProgramFile>();

/** Notes that `table` is part of `file`, and returns it. */
export function partOf<Row>(file: ProgramFile, table: Table<Row>): Table<Row> {
  homes.set(table.style, file);
  return table;
}

/** The file that a table's rows came from, if that is known. */
export function homeOf(table: Table<unknown>): ProgramFile | undefined {
  return homes.get(table.style);
}
