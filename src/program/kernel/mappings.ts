// Names the parts of a kernel's address space.
import type { KernelAbi } from "../../arch/kernel.js";
import { spansAround } from "../../memory/ranges.js";
import { min } from "../../support/numbers.js";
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

/** What the page tables map, cut wherever one of the ascending `labels` starts or ends. */
export function labelledMappings(machine: KernelMachine, labels: readonly Label[]): Mapping[] {
  const mapped =
    machine.mappings?.() ??
    machine.memory
      .ranges()
      .map(({ start, length }) => ({ start, end: start + length, permissions: null, dumped: null }));
  const mappings: Mapping[] = [];
  for (const whole of mapped) {
    for (let start = whole.start; start < whole.end; start = mappings[mappings.length - 1].end) {
      const [below, above] = spansAround(labels, start);
      const label = below && start < below.end ? below : null;
      const end = min(whole.end, label?.end ?? above?.start ?? whole.end);
      const size = end - start;
      // How much of a piece is in the dump is known only if all or none of the whole is.
      const isUniform = whole.dumped === 0n || whole.dumped === whole.end - whole.start;
      const dumped = size === whole.end - whole.start ? whole.dumped : isUniform ? min(size, whole.dumped!) : null;
      const offset = label ? start - label.origin : 0n;
      mappings.push({ start, end, size, permissions: whole.permissions, path: label?.path ?? null, offset, dumped });
    }
  }
  return mappings;
}
