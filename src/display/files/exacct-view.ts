import { Catalog, kindOf } from "../../formats/exacct/catalog.js";
import type { ExacctFile } from "../../formats/exacct/file.js";
import type { ExacctObject } from "../../formats/exacct/objects.js";
import { summarise } from "../../formats/exacct/rows.js";
import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { styled } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, grid, lines, note, stack, titleLine, warning } from "../render/pieces.js";
import type { TreeNode } from "../values/tree-model.js";
import { drawRows } from "../values/tree.js";

const MOST_ROWS = 1200;
const MOST_LEVELS = 64;
const OPEN_LEVELS = 3;
const MOST_KINDS = 40;
const LONGEST_VALUE = 200;

/** An object on one line. */
export function exacctLine(object: ExacctObject): string {
  return `[${object.kind} ${summarise(object)}]`;
}

/** A tag as its constants and its number. */
export function renderCatalog(tag: Catalog): Rendering {
  return lines([titleLine(String(tag), hex(tag.value()))]);
}

/** A record as a tree, grown breadth first so that when rows run out it is the deepest that go. */
export function renderExacctObject(record: ExacctObject): Rendering {
  const nodeOf = (object: ExacctObject, offset: number, level: number): TreeNode => ({
    name: object.kind,
    type: object.catalog.type_str(),
    offset: `+${hex(offset)}`,
    value: summarise(object, LONGEST_VALUE),
    open: level < OPEN_LEVELS,
    children: [],
  });
  const root = nodeOf(record, 0, 0);
  const queue = [{ object: record, node: root, offset: 0, level: 0 }];
  let complete = true;
  for (const { object, node, offset, level } of queue) {
    let at = offset + object.headSize;
    for (const child of object.children.slice(0, level < MOST_LEVELS ? MOST_ROWS + 1 - queue.length : 0)) {
      queue.push({ object: child, node: nodeOf(child, at, level + 1), offset: at, level: level + 1 });
      node.children.push(queue.at(-1)!.node);
      at += child.size;
    }
    node.isDigest = node.children.length > 0;
    complete &&= node.children.length === object.children.length;
  }
  const name = [styled(INK.type, root.type), ` ${root.name}`];
  if (root.children.length === 0) return lines([[name, " = ", root.value]]);
  const place = record.offset === null ? "" : `at ${hex(record.offset)}, `;
  const rows = drawRows(root, titleLine(name, place + plural(record.size, "byte")));
  return stack(rows, !complete && note("Some rows are left out. A group's .value lists its members."));
}

function contents(file: ExacctFile): Rendering {
  const counts = new Map<number, number>();
  for (const tag of file.tags()) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  const rows = [...counts].slice(0, MOST_KINDS).map(([tag, count]) => {
    const catalog = new Catalog(tag);
    return [kindOf(catalog), styled(INK.type, catalog.type_str()), String(count)];
  });
  return stack(
    rows.length > 0 && grid([{ title: "kind" }, { title: "type" }, { title: "records", align: "right" }], rows),
    counts.size > MOST_KINDS && note(`There are ${plural(counts.size - MOST_KINDS, "more kind")}.`),
    ...file.warnings.map(warning),
    rows.length === 0 ? note("It has no records.") : file.access.reads && note("See .records, and .table(kind)."),
  );
}

/** Who wrote a file, and how many records it has of each kind. */
export function renderExacctFile(file: ExacctFile): Rendering {
  const title = titleLine(file.path, `exacct file${file.access.writes ? ", open for writing" : ""}`);
  return stack(
    factSheet(title, [
      ["creator", file.creator()],
      ["host", file.hostname()],
    ]),
    attempt(
      () => contents(file),
      (error) => warning(error.message),
    ),
  );
}
