// Names the parts of a kernel's address space.
import type { KernelAbi } from "../../arch/kernel.js";
import type { Range } from "../../memory/address-space.js";
import { endOf, spansAround } from "../../memory/ranges.js";
import { max, min, partitionPoint } from "../../support/numbers.js";
import type { Mapping } from "../target.js";
import type { KernelGlobals } from "./globals.js";
import type { KernelMachine } from "./machine.js";
import type { Span } from "./spans.js";

/** What some addresses are, and the address that offsets in it count from. */
export interface Label extends Span {
  readonly path: string;
  readonly origin: bigint;
}

/** A label for the whole of a span. */
export function labelled(path: string, { start, end }: Span): Label {
  return { path, start, end, origin: start };
}

/** The large regions, some of which KASLR moves. */
export function regionLabels({ regions }: KernelAbi, globals: KernelGlobals): Label[] {
  const starts = regions.map(({ start, variable }) => (variable && globals.read(variable)) || start);
  return regions.map(({ name }, at) => labelled(`[${name}]`, { start: starts[at], end: starts[at + 1] ?? 2n ** 64n }));
}

/** How many bytes from `start` up to `end` are in some ascending ranges. */
function bytesHeld(ranges: readonly Range[], start: bigint, end: bigint): bigint {
  let total = 0n;
  let index = partitionPoint(ranges.length, (at) => endOf(ranges[at]) <= start);
  for (; index < ranges.length && ranges[index].start < end; index++)
    total += min(end, endOf(ranges[index])) - max(start, ranges[index].start);
  return total;
}

/** What the page tables map, cut wherever one of the ascending `labels` starts or ends. */
export function labelledMappings(machine: KernelMachine, labels: readonly Label[]): Mapping[] {
  const held = machine.memory.ranges();
  const mapped =
    machine.mappings?.() ??
    held.map(({ start, length }) => ({ start, end: start + length, permissions: null, dumped: null }));
  const mappings: Mapping[] = [];
  for (const whole of mapped) {
    for (let start = whole.start; start < whole.end; start = mappings[mappings.length - 1].end) {
      const [below, above] = spansAround(labels, start);
      const label = below && start < below.end ? below : null;
      const end = min(whole.end, label?.end ?? above?.start ?? whole.end);
      const size = end - start;
      const dumped = whole.dumped === null ? null : bytesHeld(held, start, end);
      const offset = label ? start - label.origin : 0n;
      mappings.push({ start, end, size, permissions: whole.permissions, path: label?.path ?? null, offset, dumped });
    }
  }
  return mappings;
}
