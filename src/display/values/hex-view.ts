import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { h, styled, htmlToText, type Html } from "../render/html.js";
import { grey, INK, RULE, tint } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { grid, lines, note, scrolling, stack } from "../render/pieces.js";
import { byteCharacter } from "./value-text.js";

const MOST_LEGEND_ROWS = 96;
const MOST_TOOLTIP_LINES = 8;
const GROUP = 8;

/** Bytes that mean one thing. Where spans overlap, the first gives the colour and all are in the tooltip. */
export interface Span {
  /** Counted from the dump's `origin`. */
  readonly offset: number;
  readonly length: number;
  readonly label: string;
  /** The label in tooltips, if that is longer. */
  readonly path?: string;
  readonly value?: Html;
  /** Padding is grey and faint. */
  readonly isPadding?: boolean;
  /** A CSS colour, in place of the next from the palette. */
  readonly colour?: string;
  /** The tooltip for the byte `within` the span, in place of its label and value. */
  readonly tooltip?: (within: number) => string;
}

/** Bytes to draw, and what they mean. */
interface Dump {
  /** The address that offsets are counted from. */
  readonly origin: bigint;
  /** The offset of the first of `bytes`. */
  readonly offset: number;
  /** Null where a byte cannot be read. */
  readonly bytes: readonly (number | null)[];
  readonly spans: readonly Span[];
  /** Bytes in a row. */
  readonly width: number;
}

interface Look {
  readonly owner?: Span;
  readonly tooltip: string[];
}

/** For each byte, the span that colours it and the lines of its tooltip. */
function looksOf({ offset, bytes, spans }: Dump): Look[] {
  const looks: { owner?: Span; tooltip: string[] }[] = bytes.map(() => ({ tooltip: [] }));
  for (const span of spans) {
    const usual = (span.path ?? span.label) + (span.value ? ` = ${htmlToText(span.value)}` : "");
    const end = Math.min(bytes.length, span.offset + span.length - offset);
    for (let index = Math.max(0, span.offset - offset); index < end; index++) {
      const look = looks[index];
      look.owner ??= span;
      if (look.tooltip.length < MOST_TOOLTIP_LINES)
        look.tooltip.push(span.tooltip?.(offset + index - span.offset) ?? usual);
    }
  }
  return looks;
}

/** A span that is wholly hidden behind others takes the colour that its first byte has. */
function coloursOf({ offset, spans }: Dump, looks: readonly Look[]): Map<Span, string> {
  const colours = new Map<Span, string>();
  const owners = new Set(looks.map((look) => look.owner));
  let used = 0;
  for (const span of spans) {
    const cover = owners.has(span) ? undefined : looks[Math.max(0, span.offset - offset)]?.owner;
    colours.set(span, (cover && colours.get(cover)) ?? span.colour ?? (span.isPadding ? grey(0.13) : tint(used++)));
  }
  return colours;
}

/** Splits `indexes` wherever `keyOf` changes. */
function runs(indexes: readonly number[], keyOf: (index: number) => unknown): number[][] {
  const found: number[][] = [];
  indexes.forEach((index, at) => {
    if (at > 0 && keyOf(index) === keyOf(indexes[at - 1])) found[found.length - 1].push(index);
    else found.push([index]);
  });
  return found;
}

function drawBytes(dump: Dump, looks: readonly Look[], colours: ReadonlyMap<Span, string>): Rendering {
  const { bytes, width } = dump;
  const start = dump.origin + BigInt(dump.offset);
  const digits = Math.max(8, (start + BigInt(bytes.length - 1)).toString(16).length);
  const gapBefore = (index: number): string => (index % width === 0 ? "" : (index % width) % GROUP ? " " : "  ");
  const inkOf = (index: number): string =>
    bytes[index] === null ? INK.failure : looks[index].owner?.isPadding ? INK.ghost : bytes[index] ? "" : INK.faint;

  /** One pane of one row: a coloured block for each field, holding a tooltip for each of its parts. */
  function pane(
    row: number[],
    glyph: (byte: number | null) => string,
    gap: (index: number) => string,
    shape: string,
  ): Html {
    const joined = (run: number[], keyOf: (index: number) => unknown, draw: (part: number[]) => Html): Html =>
      runs(run, keyOf).map((part, at) => [at > 0 && gap(part[0]), draw(part)]);
    const glyphs = (run: number[]): Html =>
      joined(run, inkOf, (part) =>
        styled(inkOf(part[0]), part.map((index, at) => (at ? gap(index) : "") + glyph(bytes[index])).join("")),
      );
    const tooltipOf = (index: number): string => looks[index].tooltip.join("\n");
    return joined(
      row,
      (index) => looks[index].owner,
      (field) => {
        const { owner, tooltip } = looks[field[0]];
        if (!owner) return glyphs(field);
        const style = `background-color:${colours.get(owner)};${shape}`;
        if (runs(field, tooltipOf).length === 1) return h("span", { style, title: tooltip }, glyphs(field));
        const parts = joined(field, tooltipOf, (part) => h("span", { title: looks[part[0]].tooltip }, glyphs(part)));
        return h("span", { style, title: owner.path ?? owner.label }, parts);
      },
    );
  }

  const columns = Array.from({ length: Math.min(width, bytes.length) }, (_, index) => index);
  const ruler = columns.map((index) => gapBefore(index) + index.toString(16).padStart(2)).join("");
  const rows: Html[] = [];
  for (let first = 0; first < bytes.length; first += width) {
    const row = columns.map((index) => first + index).filter((index) => index < bytes.length);
    const missing = columns.slice(row.length).map((index) => `${gapBefore(index)}  `);
    rows.push([
      styled(INK.address, (start + BigInt(first)).toString(16).padStart(digits, "0")),
      "   ",
      pane(
        row,
        (byte) => byte?.toString(16).padStart(2, "0") ?? "??",
        gapBefore,
        "padding:2px 3px;margin:0 -3px;border-radius:3px",
      ),
      `${missing.join("")}   `,
      pane(
        row,
        (byte) => (byte === null ? "?" : byteCharacter(byte)),
        () => "",
        "padding:2px 0",
      ),
    ]);
  }
  const heading = [
    styled(INK.strong, "address".padEnd(digits)),
    styled(INK.faint, `   ${ruler}   `),
    styled(INK.strong, "text"),
  ];
  return lines([h("div", { style: `border-bottom:${RULE.strong};margin-bottom:3px` }, heading), ...rows]);
}

function drawLegend(spans: readonly Span[], colours: ReadonlyMap<Span, string>): Rendering {
  const columns = [{ title: "field" }, { title: "offset", align: "right" as const }, { title: "value" }];
  const rows = spans
    .slice(0, MOST_LEGEND_ROWS)
    .map((span) => [
      styled(
        `background-color:${colours.get(span)};padding:1px 5px;border-radius:3px`,
        styled(span.isPadding ? INK.faint : "", span.label),
      ),
      styled(INK.faint, `+${hex(span.offset)}`),
      span.value,
    ]);
  const { text, html } = grid(columns, rows);
  const unlisted = spans.length - rows.length;
  return stack(
    { text: `\n${text}`, html: h("div", { style: "max-height:600px;overflow:auto" }, html) },
    unlisted > 0 && note(`${plural(unlisted, "more field")} not listed; choose a part with { offset, length }.`),
  );
}

/** The legend is to the right of the bytes, or under them where there is no room for that. */
function beside(bytes: Rendering, legend: Rendering): Rendering {
  const html = h(
    "div",
    { style: "display:flex;flex-wrap:wrap;align-items:flex-start" },
    h("div", { style: "margin:0 20px 8px 0;max-width:100%" }, bytes.html),
    // It asks for little room, and scrolls sideways if it needs more than it then gets.
    h("div", { style: "flex-grow:1;width:200px;min-width:200px" }, legend.html),
  );
  return { text: stack(bytes, legend).text, html };
}

/** Draws bytes in rows of address, hex and text, coloured by their spans, with a legend. */
export function renderDump(dump: Dump): Rendering {
  if (dump.bytes.length === 0) return note("No bytes");
  const looks = looksOf(dump);
  const colours = coloursOf(dump, looks);
  const bytes = scrolling(drawBytes(dump, looks, colours));
  return stack(
    dump.spans.length > 0 ? beside(bytes, drawLegend(dump.spans, colours)) : bytes,
    dump.bytes.includes(null) && note("?? marks a byte that cannot be read."),
  );
}
