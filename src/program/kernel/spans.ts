import { compare, max, min } from "../../support/numbers.js";

/** Addresses from `start` up to `end`. */
export interface Span {
  readonly start: bigint;
  readonly end: bigint;
}

/** Ascending spans that do not overlap: those of `upper`, and what they leave of `lower`. Neither overlaps itself. */
export function overlay<S extends Span>(lower: readonly S[], upper: readonly S[]): S[] {
  const byStart = (a: S, b: S): number => compare(a.start, b.start);
  const tops = upper.toSorted(byStart);
  const left: S[] = [];
  let next = 0;
  for (const span of lower.toSorted(byStart)) {
    for (let start = span.start; start < span.end;) {
      while (next < tops.length && tops[next].end <= start) next++;
      const end = min(span.end, max(start, tops[next]?.start ?? span.end));
      if (end > start) left.push({ ...span, start, end });
      start = tops[next]?.end ?? span.end;
    }
  }
  return [...left, ...tops].filter(({ start, end }) => end > start).sort(byStart);
}
