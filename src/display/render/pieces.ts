// The building blocks that views share. Each is drawn as HTML and as plain text.
import { visible } from "../../support/text.js";
import { h, htmlToText, type Html } from "./html.js";
import { INK, MONOSPACE, PROSE, RULE } from "./palette.js";
import type { Rendering } from "./picture.js";

const WIDEST_PADDED_COLUMN = 48;
const WRAPPED_BEYOND = 40;
const LINES_BEFORE_SCROLLING = 60;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/gu;
const DOUBLE_WIDTH = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

/** How many character cells `html` takes up. */
function widthOf(html: Html): number {
  return htmlToText(html).replace(ZERO_WIDTH, "").replace(DOUBLE_WIDTH, "..").length;
}

/** The width of the widest of `cells`, ignoring those past `limit`, which will push their neighbours along. */
export function columnWidth(cells: readonly Html[], limit = WIDEST_PADDED_COLUMN): number {
  return cells.map(widthOf).reduce((widest, width) => (width > limit ? widest : Math.max(widest, width)), 0);
}

/** `html` with spaces added to fill `width` character cells. */
export function pad(html: Html, width: number, align: "left" | "right" = "left"): Html {
  const spaces = " ".repeat(Math.max(0, width - widthOf(html)));
  return align === "left" ? [html, spaces] : [spaces, html];
}

/** `text`, ending in an ellipsis if it is longer than `length`. */
export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

/** A box for content that is lined up with spaces, which stays lined up where styles are dropped. */
export function preformatted(...content: Html[]): Html {
  const style = `${MONOSPACE};line-height:1.7;margin:0;padding:0;white-space:pre;background:none;overflow-x:auto`;
  return h("pre", { style }, h("div", { style: "display:inline-block;vertical-align:top" }, content));
}

/** Lines of fixed-width text. */
export function lines(rows: readonly Html[]): Rendering {
  return {
    text: rows.map((row) => htmlToText(row).trimEnd()).join("\n"),
    html: preformatted(rows.map((row) => h("div", {}, row))),
  };
}

/** The title of a view: a name, and facts about it. */
export function titleLine(name: Html, facts: string): Html {
  return [h("b", {}, name), facts && h("span", { style: INK.faint }, `  ${facts}`)];
}

/** A remark under a view, such as what was left out and how to see it. */
export function note(text: string): Rendering {
  return { text: visible(text), html: h("div", { style: `${PROSE};margin-top:5px;opacity:0.7` }, text) };
}

/** A problem that the reader should know of. */
export function warning(text: string): Rendering {
  const style = `${PROSE};margin-top:5px;padding:2px 8px;border-left:3px solid #e09a26;background-color:rgba(224,154,38,0.14)`;
  return { text: `Warning: ${visible(text)}`, html: h("div", { style }, h("b", {}, "Warning: "), text) };
}

/** Renderings one above the other. */
export function stack(...parts: readonly (Rendering | null | false)[]): Rendering {
  const present = parts.filter((part): part is Rendering => Boolean(part));
  return { text: present.map((part) => part.text).join("\n"), html: present.map((part) => part.html) };
}

/** One column of a `grid`. */
export interface GridColumn {
  readonly title: string;
  readonly align?: "left" | "right";
}

function gridCell(content: Html, { align = "left" }: GridColumn): Html {
  const style = `text-align:${align};vertical-align:top;padding:2px 8px`;
  if (widthOf(content) <= WRAPPED_BEYOND) return h("td", { style: `${style};white-space:pre` }, content);
  const wrapping = "white-space:pre-wrap;overflow-wrap:break-word;min-width:22em;max-width:36em";
  return h("td", { style }, h("div", { style: wrapping }, content));
}

/** Rows of cells, as an HTML table and as aligned text. Without any titles there is no heading row. */
export function grid(columns: readonly GridColumn[], rows: readonly (readonly Html[])[]): Rendering {
  const hasHeading = columns.some((column) => column.title);
  const textRows = hasHeading ? [columns.map((column) => column.title), ...rows] : rows;
  const widths = columns.map((_, index) => columnWidth(textRows.map((row) => row[index])));
  const line = (row: readonly Html[]): string =>
    row
      .map((cell, index) => htmlToText(pad(cell, widths[index], columns[index].align)))
      .join("  ")
      .trimEnd();

  const headings = columns.map(({ title, align = "left" }) =>
    h("th", { style: `text-align:${align};padding:3px 8px;white-space:pre;font-weight:600` }, title),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      { style: `background:none;border-bottom:${RULE.light}` },
      row.map((cell, index) => gridCell(cell, columns[index])),
    ),
  );
  const html = h(
    "table",
    { style: `${MONOSPACE};line-height:1.4;border-collapse:collapse;table-layout:auto;margin:0` },
    hasHeading && h("thead", {}, h("tr", { style: `background:none;border-bottom:${RULE.strong}` }, headings)),
    h("tbody", {}, body),
  );
  return { text: textRows.map(line).join("\n"), html };
}

/** A title over labelled facts. Those with nothing to say are left out. */
export function factSheet(title: Html, facts: readonly (readonly [string, Html])[]): Rendering {
  const known = facts.filter(([, fact]) => fact);
  const width = columnWidth(known.map(([label]) => label));
  const rows = known.map(([label, fact]) => ["  ", h("span", { style: INK.faint }, pad(label, width + 2)), fact]);
  return lines([title, ...rows]);
}

/** A listing that scrolls within the page if it is long. */
export function scrolling({ text, html }: Rendering): Rendering {
  const isLong = text.split("\n", LINES_BEFORE_SCROLLING + 1).length > LINES_BEFORE_SCROLLING;
  return { text, html: isLong ? h("div", { style: "max-height:600px;overflow:auto" }, html) : html };
}

/** `content` behind a label that unfolds it. As text, it is always there. */
export function folded(label: string, content: Rendering): Rendering {
  const { text, html } = scrolling(content);
  return { text, html: h("details", {}, h("summary", { style: `${PROSE};cursor:pointer` }, label), html) };
}
