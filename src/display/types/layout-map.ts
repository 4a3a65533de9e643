// Draws a struct's layout as a map of its bytes.
import { extentOf, isGap, leavesOf, type LayoutRow } from "../../ctypes/holes.js";
import { h, type Html } from "../render/html.js";
import { labelOf, offsetText, sizeText, typeOf } from "./layout-labels.js";
import { grey, INK, MONOSPACE, RULE, tint } from "../render/palette.js";
import { note, shorten } from "../render/pieces.js";

const MOST_LINES = 48;
const MOST_LANES = 8;
const MOST_BLOCKS = 600;
const WIDTH_PX = 768;
const CHARACTER_PX = 7.3;
const LONGEST_TOOLTIP_LINE = 120;
const CELL = "padding:3px 0;text-align:center;white-space:pre;overflow:hidden;font-size:12px";
const CACHE_LINE_RULE = "border-top:2px solid #3a7bdc";

/** A row as it is drawn. Rows that share bits are in different lanes. */
interface Block {
  readonly row: LayoutRow;
  readonly label: string;
  readonly start: number;
  readonly end: number;
  readonly lane: number;
}

/** The rows that have a place in the picture: those with bits of their own. */
function drawnRows(rows: readonly LayoutRow[]): LayoutRow[] {
  return leavesOf(rows).filter((row) => row.offset !== null && row.size);
}

function blocksOf(rows: readonly LayoutRow[]): Block[] {
  const drawn = new Set(drawnRows(rows).filter((row) => !isGap(row)));
  const laneEnds: number[] = [];
  const blocks: Block[] = [];
  let variant: { row: LayoutRow; lane: number } | null = null;
  for (const row of rows) {
    if (variant && row.depth <= variant.row.depth) variant = null;
    if (row.kind === "variant") variant = { row, lane: laneEnds.length };
    if (!drawn.has(row)) continue;
    const [start, end] = extentOf(row);
    let lane = variant?.lane ?? 0;
    while (lane < MOST_LANES && laneEnds[lane] > start) lane++;
    if (lane < MOST_LANES) laneEnds[lane] = end;
    const label = variant ? `${labelOf(variant.row)}.${labelOf(row).replace(/^__/, "")}` : labelOf(row);
    blocks.push({ row, label, start, end, lane });
  }
  return blocks;
}

function cell(label: string, bits: number, lineBits: number, style: string, title: string[]): Html {
  const room = Math.floor(((bits / lineBits) * WIDTH_PX - 2) / CHARACTER_PX);
  const text = room > 1 ? shorten(label, room) : label.slice(0, room);
  return h("td", { colspan: bits, style: `${CELL};${style}`, title }, text);
}

/** The cells of one lane of the line from bit `from` up to `to`. Free bits are unused if no lane has them. */
function laneCells(
  here: readonly Block[],
  lane: number,
  from: number,
  to: number,
  lineBits: number,
  tints: Map<LayoutRow, string>,
): Html {
  const cells: Html[] = [];
  const ownerOf = (bit: number): Block | "unused" | "shared" => {
    const owners = here.filter((block) => block.start <= bit && bit < block.end);
    return owners.find((block) => block.lane === lane) ?? (owners.length || lane ? "shared" : "unused");
  };
  for (let start = from, end = from; start < to; start = end) {
    const owner = ownerOf(start);
    while (end < to && ownerOf(end) === owner) end++;
    const border = `border:1px solid ${grey(0.5)}`;
    if (owner === "shared") cells.push(h("td", { colspan: end - start, style: "padding:0" }));
    else if (owner === "unused") {
      const style = `border:1px dashed ${grey(0.6)};${INK.failure}`;
      cells.push(cell(end - start >= lineBits / 16 ? "unused" : "", end - start, lineBits, style, ["unused"]));
    } else {
      const { row, label } = owner;
      const title = [label, typeOf(row), `${sizeText(row)} at ${offsetText(row)}`].filter(Boolean);
      const style = `${border};background-color:${tints.get(row) ?? grey(0.2)}`;
      const tooltip = title.map((line) => shorten(line, LONGEST_TOOLTIP_LINE));
      cells.push(cell(owner.start < from ? `…${label}` : label, end - start, lineBits, style, tooltip));
    }
  }
  return cells;
}

/** The colour of each member, for the picture and the table to share. */
export function tintsOf(rows: readonly LayoutRow[]): Map<LayoutRow, string> {
  const members = drawnRows(rows).filter((row) => !isGap(row) && row.kind !== "virtual area");
  return new Map(members.map((row, index) => [row, tint(index)]));
}

/** A picture of a type's bytes, as a table with a column for each bit. Lines where nothing changes are left out. */
export function layoutMap(rows: readonly LayoutRow[], size: number, cacheLine: number): Html {
  const all = blocksOf(rows);
  const blocks = all.filter((block) => block.lane < MOST_LANES).slice(0, MOST_BLOCKS);
  if (blocks.length === 0) return null;
  const width = Math.min(cacheLine, size <= 64 || rows.some((row) => row.isBitField && size <= 256) ? 8 : 16);
  const lineBits = width * 8;
  const tints = tintsOf(rows);
  const limit = Math.min(size * 8, blocks.length === MOST_BLOCKS ? blocks.at(-1)!.end : Infinity);
  const edges = [0, limit - 1, ...blocks.flatMap(({ start, end }) => [start, end - 1])].filter((bit) => bit < limit);
  const wanted = [...new Set(edges.map((bit) => Math.floor(bit / lineBits)))].sort((a, b) => a - b);

  const margin = (text: string, rowspan = 1): Html =>
    h("td", { rowspan, style: `padding:3px 8px 0 0;text-align:right;vertical-align:top;${INK.faint}` }, text);
  const body = wanted.slice(0, MOST_LINES).map((line, index) => {
    const [from, to] = [line * lineBits, Math.min((line + 1) * lineBits, limit)];
    const here = blocks.filter(({ start, end }) => start < to && end > from);
    const lanes = [...new Set([0, ...here.map((block) => block.lane)])].sort((a, b) => a - b);
    const skipped = index ? (line - wanted[index - 1] - 1) * width : 0;
    const rule = line > 0 && (line * width) % cacheLine === 0 ? `;${CACHE_LINE_RULE}` : "";
    return [
      skipped > 0 &&
        h(
          "tr",
          { style: "background:none" },
          margin("⋮"),
          cell(`${skipped} more bytes`, lineBits, lineBits, INK.faint, []),
        ),
      lanes.map((lane) =>
        h(
          "tr",
          { style: `background:none${lane ? "" : rule}` },
          lane === 0 && margin(String(line * width), lanes.length),
          laneCells(here, lane, from, to, lineBits, tints),
        ),
      ),
    ];
  });
  const heading = Array.from({ length: width }, (_, byte) =>
    h("td", { colspan: 8, style: `padding:0 2px;text-align:left;border-left:${RULE.light};${INK.faint}` }, `+${byte}`),
  );
  const marginPx = 16 + 8 * String(size).length;
  const table = h(
    "table",
    {
      style: `${MONOSPACE};line-height:1.4;border-collapse:collapse;table-layout:fixed;margin:0;width:${WIDTH_PX + marginPx}px`,
    },
    h(
      "tbody",
      {},
      h("tr", { style: "background:none" }, h("td", { style: `padding:0;width:${marginPx}px` }), heading),
      body,
    ),
  );
  const isCut = wanted.length > MOST_LINES || blocks.length < all.length;
  return [
    h("div", { style: "overflow:auto;margin:6px 0 10px" }, table),
    isCut && note("Some members are not drawn.").html,
  ];
}
