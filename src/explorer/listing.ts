// Lists any number of rows of a tree in small replies, by gathering them in groups of groups.
import type { Html } from "../display/render/html.js";
import { plural } from "../support/text.js";
import type { Extent, TreeNode } from "./messages.js";
import { codeOnly, noSuchPart, type Place } from "./place.js";
import { textOf } from "./text.js";

const PAGE = 100;

/** Rows that are made from their index. */
export interface Sequence {
  /** What one row is, as in "element". */
  readonly noun: string;
  /** How many there are, or null if that is slow to find and more than `enough`. */
  count(enough: number): number | null;
  nodes(start: number, end: number): TreeNode[];
  /** The TypeScript that gives some of the rows. */
  codeOf(start: number, end: number): string;
  /** The bytes of some of the rows, if they lie side by side. */
  bytesOf?(start: number, end: number): Extent | undefined;
}

/** A row that only says something, such as why the rows stop. */
export function remark(text: Html): TreeNode {
  return { step: "", name: "", isLabel: true, value: textOf(text), opens: false };
}

function group(name: string, step: string, remark: string): TreeNode {
  return { step, name, isLabel: true, isGroup: true, value: [{ text: remark, ink: "faint" }], opens: true };
}

function groups({ noun, bytesOf }: Sequence, start: number, end: number): TreeNode[] {
  let stride = PAGE;
  while (end - start > stride * PAGE) stride *= PAGE;
  const nodes: TreeNode[] = [];
  for (let first = start; first < end;) {
    const next = Math.min(end, first - (first % stride) + stride);
    const node = group(`[${first} … ${next - 1}]`, `${first}:${next}`, plural(next - first, noun));
    nodes.push({ ...node, bytes: bytesOf?.(first, next) });
    first = next;
  }
  return nodes;
}

/** All of a short sequence, or the start of a long one and groups for the rest. */
export function listing(sequence: Sequence): TreeNode[] {
  const count = sequence.count(2 * PAGE);
  if (count !== null && count <= 2 * PAGE) return sequence.nodes(0, count);
  const rest = count === null ? [group("…", `${PAGE}:`, `more ${sequence.noun}s`)] : groups(sequence, PAGE, count);
  return [...sequence.nodes(0, PAGE), ...rest];
}

/** The place of the group that `step` names, or null if it names something else. */
export function groupAt(sequence: Sequence, step: string): Place | null {
  const bounds = /^(\d{1,15}):(\d{0,15})$/.exec(step);
  if (!bounds) return null;
  const wanted = bounds[2] ? Number(bounds[2]) : Infinity;
  const [start, end] = [Number(bounds[1]), Math.min(wanted, sequence.count(wanted) ?? wanted)];
  if (start >= end || end === Infinity) throw noSuchPart();
  return {
    ...codeOnly(sequence.codeOf(start, end)),
    children: () => (end - start > PAGE ? groups(sequence, start, end) : sequence.nodes(start, end)),
  };
}

/** What `make` gives for each index from `start` up to `end`. */
export function between<Item>(start: number, end: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: end - start }, (_, offset) => make(start + offset));
}
