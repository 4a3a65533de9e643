// Draws a heap as its totals, a treemap of what retains it, and its largest types; and a block as its facts.
import type { HeapBlock } from "../../analysis/heap/block.js";
import type { Heap } from "../../analysis/heap/heap.js";
import { type RetainedGroup, retainedGroups } from "../../analysis/heap/retained-groups.js";
import { writtenName } from "../../ctypes/spelling.js";
import { summarise } from "../../domain/summary.js";
import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural, visible } from "../../support/text.js";
import { type Html, styled } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, grid, note, shorten, stack, titleLine } from "../render/pieces.js";
import { roughSize } from "../render/sizes.js";
import { warnings } from "../values/domain-view.js";
import { failure } from "../values/value-text.js";
import { largestFirst, treemap } from "./treemap.js";

const TYPES_SHOWN = 12;
const HOLDERS_SHOWN = 8;
const LONGEST_NAME = 70;

function amount(count: number, size: number): string {
  return `${plural(count, "block")}, ${roughSize(BigInt(size))}`;
}

function leakText(heap: Heap): Html {
  const { length } = heap.leaks;
  if (length === 0) return "none";
  const { groupSizes } = heap.analysis.leaks();
  let size = 0;
  for (const each of groupSizes.values()) size += each;
  return styled(INK.warning, `${amount(length, size)}, in ${plural(groupSizes.size, "group")}`);
}

function problemText({ problems }: Heap): Html {
  const first = problems.at(0);
  return first
    ? styled(INK.alarm, `${plural(problems.length, "problem")}; the first is a ${first.kind} at ${hex(first.address)}`)
    : "none";
}

function typeGrid({ byType }: Heap, total: number): Rendering {
  const rows = byType.slice(0, TYPES_SHOWN).toArray();
  const columns = [
    { title: "type" },
    ...["blocks", "size", "share"].map((title) => ({ title, align: "right" as const })),
  ];
  const cells = rows.map(({ name, type, count, size }) => [
    styled(type ? INK.type : INK.faint, shorten(name, LONGEST_NAME)),
    count.toLocaleString("en"),
    roughSize(size),
    `${((100 * Number(size)) / total).toFixed(1)}%`,
  ]);
  return stack(
    grid(columns, cells),
    byType.length > rows.length && note(`${byType.length - rows.length} more types are in .byType`),
  );
}

/** A treemap, or as text the holders that it starts with. */
function retainedPicture(root: RetainedGroup): Rendering {
  const holders = largestFirst(root).slice(0, HOLDERS_SHOWN);
  const lines = holders.map(
    ({ name, retained }) => `${roughSize(BigInt(retained)).padStart(10)}  ${visible(shorten(name, LONGEST_NAME))}`,
  );
  return { text: ["Retained by:", ...lines].join("\n"), html: treemap(root) };
}

/** Draws a heap. */
export function renderHeap(heap: Heap): Rendering {
  const { blocks, process, malloc } = heap.analysis;
  const [counts, sizes] = [
    [0, 0],
    [0, 0],
  ];
  for (let block = 0; block < blocks.count; block++) {
    const state = Number(blocks.isFree(block));
    counts[state]++;
    sizes[state] += blocks.sizes[block];
  }
  const sheet = factSheet(
    titleLine(`Heap of ${process.title}`, `glibc's malloc, ${plural(malloc.survey.arenas.length, "arena")}`),
    [
      [".blocks", `used: ${amount(counts[0], sizes[0])}; free: ${amount(counts[1], sizes[1])}`],
      [".leaks", attempt(() => leakText(heap), failure)],
      [".problems", problemText(heap)],
    ],
  );
  const isUsed = counts[0] > 0;
  return stack(
    sheet,
    isUsed && retainedPicture(retainedGroups(heap)),
    isUsed && typeGrid(heap, sizes[0]),
    ...warnings(heap.warnings),
  );
}

/** Draws one block. */
export function renderHeapBlock(block: HeapBlock): Rendering {
  return factSheet(titleLine(hex(block.address), `${block.state} block of ${plural(block.size, "byte")}`), [
    [".type", block.type && styled(INK.type, writtenName(block.type))],
    [".why", block.why],
    [".value", block.type && summarise(block.value)],
  ]);
}
