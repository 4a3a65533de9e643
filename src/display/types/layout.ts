import { table, type Table } from "../../collections/table.js";
import { extentOf, isGap, surveyLayout, type LayoutRow, type LayoutTotals } from "../../ctypes/holes.js";
import { writtenName } from "../../ctypes/spelling.js";
import { isStruct, isType, type CType } from "../../ctypes/types.js";
import { asValue, type Value } from "../../domain/value.js";
import { toCount } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { checkOptions } from "../../support/options.js";
import { plural } from "../../support/text.js";
import { h, styled, type Html } from "../render/html.js";
import { amountText, labelOf, offsetText, sizeText, typeOf } from "./layout-labels.js";
import { layoutMap, tintsOf } from "./layout-map.js";
import { INK } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { grid, lines, note, shorten, stack, titleLine, type GridColumn } from "../render/pieces.js";

const MOST_ROWS = 600;
const LONGEST_NAME = 200;
const COLUMNS: readonly GridColumn[] = [
  { title: "offset", align: "right" },
  { title: "size", align: "right" },
  { title: "member" },
  { title: "type" },
  { title: "" },
];

/** How `layout` sees the machine. */
export interface LayoutOptions {
  /** Bytes in a cache line, a power of two; 64 by default. */
  readonly cacheLine?: number;
}

/** What `layout` returns: a picture, and the facts that it shows. */
export class Layout extends Picture {
  /** Every member, hole and stretch of padding, in order of offset. */
  readonly rows: Table<LayoutRow>;
  readonly totals: LayoutTotals;

  /** @internal */
  constructor(rendering: Rendering, rows: readonly LayoutRow[], totals: LayoutTotals) {
    super(rendering);
    this.rows = table(rows);
    this.totals = totals;
  }
}

function summary({ usedBytes, holes, holeBytes, paddingBytes, innerBytes }: LayoutTotals): string {
  const facts = [
    `${amountText(usedBytes)} used`,
    holes ? `${amountText(holeBytes)} in ${plural(holes, "hole")}` : "no holes",
    paddingBytes ? `${amountText(paddingBytes)} of padding` : "no padding",
    innerBytes > 0 && `${amountText(innerBytes)} unused inside members`,
  ];
  return facts.filter(Boolean).join(", ");
}

function remarkOn(row: LayoutRow, cacheLine: number): string {
  if (row.offset === null) return "no fixed offset";
  if (row.size === null) return row.type?.resolved.kind === "array" ? "flexible array" : "incomplete";
  if (row.kind === "base" && row.size === 0) return "empty";
  const [start, end] = extentOf(row);
  const crossed = Math.floor((end - 1) / 8 / cacheLine) - Math.floor(start / 8 / cacheLine);
  return crossed > 0 && row.type && row.kind !== "variant" ? `spans ${plural(crossed + 1, "cache line")}` : "";
}

function memberTable(rows: readonly LayoutRow[], cacheLine: number): Rendering {
  const tints = tintsOf(rows);
  const cells: Html[][] = [];
  let lastLine = 0;
  for (const row of rows.slice(0, MOST_ROWS)) {
    const line = Math.floor((row.offset ?? 0) / cacheLine);
    if (line > lastLine) {
      cells.push(
        [String(line * cacheLine), "", `── cache line ${line} ──`, "", ""].map(
          (text) => text && styled(INK.address, text),
        ),
      );
      lastLine = line;
    }
    const label = shorten(labelOf(row), LONGEST_NAME);
    const colour = tints.get(row);
    const ink = isGap(row) ? INK.failure : INK.plain;
    cells.push([
      row.kind !== "variant" && styled(ink, offsetText(row)),
      row.kind !== "variant" && styled(ink, sizeText(row)),
      ["  ".repeat(row.depth), styled(colour ? `background-color:${colour};padding:1px 3px` : ink, label)],
      styled(INK.type, shorten(typeOf(row), LONGEST_NAME)),
      styled(INK.faint, remarkOn(row, cacheLine)),
    ]);
  }
  const { text, html } = grid(COLUMNS, cells);
  return { text, html: h("div", { style: "overflow:auto" }, html) };
}

function typeToLayOut(subject: unknown): CType {
  const type = isType(subject) ? subject : asValue(subject)?.type;
  if (!type)
    throw new SeicentoError('layout() needs a type, a Value or a view, as in layout(domain.type("struct node"))');
  const resolved = type.resolved;
  return resolved.kind === "pointer" && isStruct(resolved.target.resolved) ? resolved.target : type;
}

/** Shows where the members of a struct, union or class lie, with its holes, padding and cache lines. */
export function layout(subject: CType | Value | object, options: LayoutOptions = {}): Layout {
  const type = typeToLayOut(subject);
  checkOptions("layout", options, ["cacheLine"]);
  const cacheLine = toCount(options.cacheLine ?? 64, "cache line size");
  if (!Number.isInteger(Math.log2(cacheLine)))
    throw new SeicentoError(`The cache line size must be a power of two, such as 64, not ${cacheLine}`);
  const { rows, totals } = surveyLayout(type);
  const extent = `${plural(totals.size, "byte")}, ${plural(Math.ceil(totals.size / cacheLine), "cache line")} of ${cacheLine}`;
  const heading = lines([
    titleLine(styled(INK.type, shorten(writtenName(type), LONGEST_NAME)), extent),
    summary(totals),
  ]);
  const rendering = stack(
    { text: heading.text, html: [heading.html, layoutMap(rows, totals.size, cacheLine)] },
    rows.length > 0 && memberTable(rows, cacheLine),
    rows.length > MOST_ROWS && note(`The first ${MOST_ROWS} of ${plural(rows.length, "row")}. See the rest in .rows.`),
  );
  return new Layout(rendering, rows, totals);
}
