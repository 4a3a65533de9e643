import { Process } from "../../program/process.js";
import type { Mapping } from "../../program/target.js";
import { describer } from "../../program/queries/what-is.js";
import { SeicentoError } from "../../support/errors.js";
import { compare, hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { depicting } from "../depictions.js";
import { h, styled, type Html } from "../render/html.js";
import { grey, INK, MONOSPACE, tint } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { grid, lines, note, shorten, stack, titleLine, type GridColumn } from "../render/pieces.js";
import { roughSize } from "../render/sizes.js";

const MOST_ROWS = { drawn: 150, listed: 2000 };
const LONGEST_NAME = { drawn: 34, listed: 120 };
const BAR_WIDTH = 40;
const TINTS = { stack: tint(4), heap: tint(3), code: tint(1), data: tint(2), constant: tint(0), other: grey(0.18) };
const COLUMNS: readonly GridColumn[] = [
  { title: "start", align: "right" },
  { title: "end", align: "right" },
  { title: "size", align: "right" },
  { title: "access" },
  { title: "what" },
  { title: "in the dump" },
];

/** One mapping, or several neighbours. */
interface Region extends Pick<Mapping, "start" | "end" | "size" | "dumped"> {
  readonly permissions: string;
  readonly name: string;
  readonly kind: "stack" | "heap" | "module" | "other";
  readonly count: number;
}

function regionsOf(process: Process): Region[] {
  const describe = describer(process);
  function identify({ start, path }: Mapping): Pick<Region, "kind" | "name"> {
    const module = process.moduleAt(start);
    if (module && path !== "[heap]") return { kind: "module", name: module.name };
    if (path !== null && !path.startsWith("[")) return { kind: "other", name: path };
    const { kind, thread, description } = describe(start);
    if (kind === "stack" || kind === "heap") {
      const isCrashed = thread !== null && thread.id === process.crashedThread?.id && process.signal;
      return { kind, name: description + (isCrashed ? ` (${process.signal!.name})` : "") };
    }
    return { kind: path === "[stack]" ? "stack" : "other", name: thread ? description : (path ?? "anonymous") };
  }
  return [...process.mappings].map((mapping) => {
    const { start, end, size, dumped, permissions } = mapping;
    return { start, end, size, dumped, permissions: permissions ?? "?", count: 1, ...identify(mapping) };
  });
}

function mergeRuns(regions: readonly Region[], belongs: (previous: Region, next: Region) => boolean): Region[] {
  const merged: Region[] = [];
  regions.forEach((next, index) => {
    if (index === 0 || !belongs(regions[index - 1], next)) return void merged.push(next);
    const run = merged.pop()!;
    merged.push({
      start: run.start,
      end: next.end,
      size: run.size + next.size,
      dumped: run.dumped === null ? null : run.dumped + (next.dumped ?? 0n),
      count: run.count + next.count,
      permissions: run.permissions === next.permissions ? run.permissions : "mixed",
      name: run.name === next.name ? run.name : "various",
      kind: run.name === next.name ? run.kind : "other",
    });
  });
  return merged;
}

/** At most `most` regions that still cover every mapping. The heap, stacks and modules are the last to be merged. */
function condense(regions: readonly Region[], most: number): readonly Region[] {
  if (regions.length <= most) return regions;
  const byName = mergeRuns(regions, (previous, next) => previous.name === next.name);
  if (byName.length <= most) return byName;
  const rank = ({ kind }: Region): number => ["heap", "stack", "module", "other"].indexOf(kind);
  const ranked = byName.toSorted((a, b) => rank(a) - rank(b) || compare(b.size, a.size));
  const kept = new Set(ranked.slice(0, Math.floor((most - 1) / 2)));
  return mergeRuns(byName, (previous, next) => !kept.has(previous) && !kept.has(next));
}

function nameOf({ name, count }: Region, longest: number): string {
  const telling = name.length > longest ? name.replace(/^\/.*\//, "…/") : name;
  return shorten(telling, longest) + (count > 1 ? ` (${plural(count, "mapping")})` : "");
}

function dumpText({ dumped, size }: Region): string {
  if (dumped === null) return "";
  return dumped >= size ? "all" : dumped === 0n ? "left out" : `only ${roughSize(dumped)}`;
}

function tintOf({ kind, permissions }: Region): string {
  if (kind === "stack" || kind === "heap") return TINTS[kind];
  if (permissions.endsWith("x")) return TINTS.code;
  if (kind === "other" || !permissions.startsWith("r")) return TINTS.other;
  return permissions[1] === "w" ? TINTS.data : TINTS.constant;
}

function dumpBar(region: Region): Html {
  if (region.dumped === null) return null;
  const share = Math.min(1, Number(region.dumped) / Number(region.size || 1n));
  const filled = Math.ceil(share * BAR_WIDTH);
  const piece = (width: number, colour: string): Html =>
    width > 0 && h("span", { style: `display:inline-block;width:${width}px;height:8px;background-color:${colour}` });
  const label = styled(share < 1 ? INK.warning : INK.faint, ` ${dumpText(region)}`);
  return [piece(filled, tint(0, 0.8)), piece(BAR_WIDTH - filled, grey(0.25)), label];
}

/** A column of blocks, each taller as its size doubles, with the gaps between them. */
function draw(regions: readonly Region[], columns: readonly GridColumn[]): Html {
  const cell = (content: Html, style = "text-align:right"): Html =>
    h("td", { style: `padding:0 8px;white-space:pre;vertical-align:middle;${style}` }, content);
  const row = (cells: readonly Html[], height = 20, role?: "seicento-region"): Html =>
    h("tr", { style: `background:none;height:${height}px`, class: role }, cells.slice(0, columns.length));
  const rows = regions.flatMap((region, index) => {
    const gap = index > 0 ? region.start - regions[index - 1].end : 0n;
    const gapCell = cell(styled(INK.faint, `⋮ ${roughSize(gap)} unmapped`), "text-align:center");
    const box = `text-align:left;border:1px solid ${grey(0.6)};background-color:${tintOf(region)}`;
    const cells = [
      cell(styled(INK.address, hex(region.start))),
      cell(styled(INK.faint, hex(region.end))),
      cell(roughSize(region.size)),
      cell(region.permissions, "text-align:left"),
      cell(
        styled(
          region.kind === "other" ? INK.plain : INK.strong,
          h("span", { title: shorten(region.name, LONGEST_NAME.listed) }, nameOf(region, LONGEST_NAME.drawn)),
        ),
        box,
      ),
      cell(dumpBar(region), "text-align:left"),
    ];
    const height = Math.min(56, 22 + 2 * Math.round(Math.log2(1 + Number(region.size / 8192n))));
    return [gap > 0n && row([h("td", { colspan: 4 }), gapCell]), row(cells, height, "seicento-region")];
  });
  const heading = row(
    columns.map(({ title, align = "left" }) => cell(h("b", {}, title), `text-align:${align}`)),
    26,
  );
  const style = `${MONOSPACE};border-collapse:collapse;table-layout:auto;margin:0`;
  return h("div", { style: "overflow:auto" }, h("table", { style }, h("tbody", {}, heading, rows)));
}

function mergeNote(shown: readonly Region[], all: readonly Region[]): Rendering | null {
  if (shown.length === all.length) return null;
  return note(`Neighbours are merged into ${plural(shown.length, "row")}. See each one in .mappings.`);
}

/** Draws a process's address space: its modules, heap, stacks and other mappings, and what a dump left out. */
export function memoryMap(process: Process): Picture {
  if (!(process instanceof Process))
    throw new SeicentoError(
      'memoryMap() needs a process, as in memoryMap(openCore("core")). For a file, use anatomy()',
    );
  const regions = regionsOf(process);
  if (!regions.length) return new Picture(note("This target does not say what is mapped where."));
  const [{ size, dumped }] = mergeRuns(regions, () => true);
  const dump =
    dumped === null ? "" : `, ${dumped < size ? `${roughSize(size - dumped)} left out of` : "all in"} the dump`;
  const heading = lines([titleLine("Memory map", `${plural(regions.length, "mapping")}, ${roughSize(size)}${dump}`)]);
  const columns = dumped === null ? COLUMNS.slice(0, -1) : COLUMNS;
  const [drawn, listed] = [condense(regions, MOST_ROWS.drawn), condense(regions, MOST_ROWS.listed)];
  const cells = listed.map((region) =>
    [
      hex(region.start),
      hex(region.end),
      roughSize(region.size),
      region.permissions,
      nameOf(region, LONGEST_NAME.listed),
      dumpText(region),
    ].slice(0, columns.length),
  );
  const picture = new Picture({
    text: stack(heading, grid(columns, cells), mergeNote(listed, regions)).text,
    html: [heading.html, draw(drawn, columns), mergeNote(drawn, regions)?.html],
  });
  return depicting(picture, { view: "memoryMap", of: process });
}
