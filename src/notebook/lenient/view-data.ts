// Compares the JSON of tables and trees, which tells a column, a row and a member apart where text cannot.

import { isDeepStrictEqual } from "node:util";
import { isObject } from "../format.js";
import { cellSays, isModuleAndOffset } from "./lines.js";

/** What a later release may find more of in the same input. Any other table's rows are the notebook's own data. */
const LISTED_BY_US = /^(?:variable|frame|symbol|section|segment|note|relocation|domain)s?$/;
/** The remarks that we add to a value or a description, which a notebook may have put in a table of its own. */
const OUR_REMARK = /^ <[a-z ]+>$|freed block|offset \d+ in /;

/** The content of `application/vnd.seicento.table+json`. */
export interface TableData {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
  readonly total: number | null;
}

interface TreeData {
  readonly name: string;
  readonly type: string;
  readonly offset: string;
  readonly value: string;
  readonly children?: readonly TreeData[];
}

/** Whether `data` has the shape of a table's JSON. */
export function isTableData(data: unknown): data is TableData {
  return isObject(data) && Array.isArray(data.columns) && Array.isArray(data.rows) && data.rows.every(Array.isArray);
}

/** Whether `data` has the shape of a tree's JSON. */
export function isTreeData(data: unknown): data is TreeData {
  if (!isObject(data) || typeof data.name !== "string" || typeof data.value !== "string") return false;
  return data.children === undefined || (Array.isArray(data.children) && data.children.every(isTreeData));
}

/** The items of `now` that are left when each of `saved` has been found in order, or null if one is not there. */
function additions<Item>(
  saved: readonly Item[],
  now: readonly Item[],
  says: (saved: Item, now: Item) => boolean,
): Item[] | null {
  const added: Item[] = [];
  let found = 0;
  for (const item of now) {
    if (found < saved.length && says(saved[found], item)) found++;
    else added.push(item);
  }
  return found === saved.length ? added : null;
}

function dataSays(saved: unknown, now: unknown, column: string): boolean {
  if (isDeepStrictEqual(saved, now)) return true;
  if (typeof now !== "string") return false;
  if (saved === null) return column === "function" && isModuleAndOffset(now);
  if (typeof saved !== "string" || !cellSays(saved, now)) return false;
  return !now.startsWith(saved) || OUR_REMARK.test(now.slice(saved.length));
}

/** Whether a table, whose rows are each called a `noun`, still holds the saved values in their order. */
export function tableSays(saved: TableData, now: TableData, noun: string): boolean {
  if (saved.rows.length === 0) return saved.total === now.total;
  const places = saved.columns.map((column) => now.columns.indexOf(column));
  if (places.includes(-1)) return false;
  const rowSays = (before: readonly unknown[], after: readonly unknown[]): boolean =>
    places.every((place, index) => dataSays(before[index], after[place], saved.columns[index]));
  const added = additions(saved.rows, now.rows, rowSays);
  if (!added) return false;
  if (saved.total === now.total) return saved.rows.every((row, index) => rowSays(row, now.rows[index]));
  const isWhole = saved.total === saved.rows.length && now.total === now.rows.length;
  return isWhole && LISTED_BY_US.test(noun);
}

/** Whether a tree still holds the saved values. It may go deeper and have new rows, but an array may not grow. */
export function treeSays(saved: TreeData, now: TreeData): boolean {
  if (saved.name !== now.name || saved.type !== now.type || saved.offset !== now.offset) return false;
  if (!saved.children) return cellSays(saved.value, now.value);
  const repeatsChildren = saved.value.startsWith("{");
  if (!repeatsChildren && !cellSays(saved.value, now.value)) return false;
  const added = additions(saved.children, now.children ?? [], treeSays);
  return added !== null && !added.some(({ name }) => name.startsWith("["));
}
