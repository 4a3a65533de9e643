import { compare, hex, max, min } from "../../support/numbers.js";
import { roleOfPermissions, type Anatomy, type Load, type Part, type Role } from "./anatomy-model.js";
import type { Html } from "../render/html.js";
import { note, shorten } from "../render/pieces.js";
import { roughSize } from "../render/sizes.js";
import { CHARACTER_WIDTH, drawing, ribbon, shape, type Edge, type Shape } from "../render/svg.js";

const MOST = { labels: 48, loads: 18, stripes: 400 };
const X = { labelEnd: 330, file: 390, fileEnd: 440, memory: 550, memoryEnd: 600, caption: 610, end: 960 };
const [TOP, ROW, LEAST_HEIGHT, LEAST_LOAD, LOAD_GAP] = [28, 19, 320, 36, 10];

// An image cannot inherit the theme, so text is dark on an opaque fill, or else mid-toned.
const [DARK, MID] = ["#1f2933", "#77819a"];
const FILL: Record<Role, string> = {
  header: "#c3a8f5",
  code: "#ffb066",
  "read-only": "#8ab8ff",
  writable: "#7ed9a5",
  linking: "#eedb72",
  notes: "#f7a3c2",
  debug: "#86d9e6",
  other: "#bcc3cf",
  padding: "none",
};

/** The `count` heaviest of `items`, in their own order. */
function heaviest<Item>(items: readonly Item[], count: number, weight: (item: Item) => bigint): Item[] {
  const kept = new Set(items.toSorted((a, b) => compare(weight(b), weight(a))).slice(0, count));
  return items.filter((item) => kept.has(item));
}

function text(x: number, y: number, content: string, fill = DARK, anchor = "start"): Shape {
  return shape("text", { x, y, fill, "text-anchor": anchor }, content);
}

function block({ x, y, height }: Edge, fill: string, stroke = "none"): Shape {
  return shape("rect", { x, y, width: X.fileEnd - X.file, height, fill, stroke });
}

/** What the JupyterLab extension needs to make a shape open the bytes that it stands for. */
function opening(name: string, offset: bigint, size: bigint): Record<string, string> {
  return { "data-name": shorten(name, 80), "data-offset": hex(offset), "data-size": String(size) };
}

function partLabel(part: Part, y: number, inFile: Edge, offsetWidth: number): Shape[] {
  const [fill, height, x] = [FILL[part.role], ROW - 2, offsetWidth + 6];
  const room = Math.floor((X.labelEnd - x - 10) / CHARACTER_WIDTH) - 9;
  return [
    ribbon({ x: X.labelEnd, y, height }, inFile, { fill, opacity: 0.5 }),
    shape("rect", { x, y, width: X.labelEnd - x, height, fill, ...opening(part.name, part.offset, part.size) }),
    text(offsetWidth, y + 13, hex(part.offset), MID, "end"),
    text(x + 5, y + 13, shorten(part.name, room)),
    text(X.labelEnd - 5, y + 13, roughSize(part.size), DARK, "end"),
  ];
}

function loadShapes(load: Load, place: Edge, inFile: Edge, parts: readonly Part[], absent: string): Shape[] {
  const fill = FILL[roleOfPermissions(load.permissions)];
  const scale = (bytes: bigint): number => (Number(bytes) / Number(load.memorySize)) * place.height;
  const present = min(load.fileSize, load.memorySize);
  const stripes = parts.flatMap(({ offset, size, role }) => {
    const [start, end] = [max(offset - load.offset, 0n), min(offset + size - load.offset, present)];
    const height = scale(end - start);
    return height > 0.2 ? block({ x: place.x, y: place.y + scale(start), height }, FILL[role]) : [];
  });
  const captions = [
    `${hex(load.address)}–${hex(load.address + load.memorySize)}`,
    roughSize(load.memorySize) +
      (present < load.memorySize ? `, ${roughSize(load.memorySize - present)} ${absent}` : ""),
    ...load.holds.map((type) => `holds ${type}`),
  ];
  const title = `${shorten(load.name, 18)} ${load.permissions}`;
  const titleWidth = title.length * CHARACTER_WIDTH + 10;
  const band = { fill, "fill-opacity": 0.3, stroke: fill, "stroke-width": 0.7 };
  return [
    ...(present > 0n ? [ribbon(inFile, { ...place, height: scale(present) }, band)] : []),
    ...stripes,
    block(place, "none", MID),
    shape("rect", {
      x: X.caption,
      y: place.y,
      width: titleWidth,
      height: ROW - 2,
      rx: 3,
      fill,
      ...(present > 0n && opening(title, load.offset, present)),
    }),
    text(X.caption + 5, place.y + 13, title),
    // The range goes beside the title if it fits.
    ...(titleWidth + 8 + captions[0].length * CHARACTER_WIDTH < X.end - X.caption
      ? [text(X.caption + titleWidth + 8, place.y + 13, captions.shift()!, MID)]
      : []),
    ...captions
      .slice(0, Math.floor((place.height + LOAD_GAP - ROW) / 15))
      .map((caption, line) => text(X.caption, place.y + 31 + line * 15, caption, MID)),
  ];
}

function legend(parts: readonly Part[], y: number): Shape[] {
  let x = 0;
  return Object.entries(FILL).flatMap(([role, fill]) => {
    if (role === "padding" || !parts.some((part) => part.role === role)) return [];
    const shapes = [shape("rect", { x, y, width: 12, height: 12, rx: 2, fill }), text(x + 17, y + 10, role, MID)];
    x += role.length * CHARACTER_WIDTH + 36;
    return shapes;
  });
}

/** The file as a bar to scale, with its parts named on the left and the memory that they fill on the right. */
export function drawAnatomy({ size, parts: all, loads: allLoads, absent }: Anatomy, memoryTitle: string): Html {
  const parts = all.filter(({ role }) => role !== "padding");
  const weight = (part: Part): bigint => (part.role === "header" ? size : part.size);
  const [labelled, stripes] = [MOST.labels, MOST.stripes].map((count) => heaviest(parts, count, weight));
  const loads = heaviest(allLoads, MOST.loads, (load) => load.fileSize + load.memorySize / 0x10000n);
  const reserved = loads.length * (LEAST_LOAD + LOAD_GAP) - LOAD_GAP;
  const height = Math.max(LEAST_HEIGHT, labelled.length * ROW, reserved * 1.2);
  const level = (offset: bigint): number => TOP + (Number(min(offset, size)) / Number(size)) * height;
  const inFile = (x: number, offset: bigint, length: bigint): Edge => ({
    x,
    y: level(offset),
    height: Math.max(0.6, level(offset + length) - level(offset)),
  });
  const offsetWidth = hex(size).length * CHARACTER_WIDTH;
  const step = (height - ROW + 2) / Math.max(1, labelled.length - 1);
  const shapes = [
    text((X.file + X.fileEnd) / 2, 16, `File, ${roughSize(size)}, to scale`, MID, "middle"),
    ...stripes.map((part) => block(inFile(X.file, part.offset, part.size), FILL[part.role])),
    ...labelled.map((part) => block({ x: X.file, y: level(part.offset), height: 0.5 }, MID)),
    ...labelled.flatMap((part, row) =>
      partLabel(part, TOP + row * step, inFile(X.file, part.offset, part.size), offsetWidth),
    ),
    block({ x: X.file, y: TOP, height }, "none", MID),
    ...legend(parts, TOP + height + 14),
  ];
  if (loads.length) shapes.push(text(X.memory, 16, memoryTitle, MID));
  const total = loads.reduce((sum, load) => sum + Number(load.memorySize), 0);
  let y = TOP;
  for (const load of loads) {
    const place = { x: X.memory, y, height: LEAST_LOAD + ((height - reserved) * Number(load.memorySize)) / total };
    shapes.push(...loadShapes(load, place, inFile(X.fileEnd, load.offset, load.fileSize), stripes, absent));
    y += place.height + LOAD_GAP;
  }
  const cuts = [
    labelled.length < parts.length && `names ${labelled.length} of ${parts.length} parts`,
    loads.length < allLoads.length && `shows ${loads.length} of ${allLoads.length} stretches of memory`,
  ].filter(Boolean);
  return [
    drawing(X.end, TOP + height + 32, shapes, "The parts of the file and their places in memory, as listed below"),
    cuts.length > 0 && note(`The picture ${cuts.join(" and ")}: the largest.`).html,
  ];
}
