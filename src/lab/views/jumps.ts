// Gives each jump within a listing a lane of its own in the margin.

const MOST_LANES = 8;

/** A jump from one row to another. Lane 0 is the nearest to the code. */
export interface Arrow {
  readonly from: number;
  readonly to: number;
  readonly lane: number;
}

/** Short jumps go inside long ones, and those to one place share a lane. Past the last lane, they overlap in it. */
export function arrange(jumps: readonly Omit<Arrow, "lane">[]): Arrow[] {
  const lanes: Arrow[][] = Array.from({ length: MOST_LANES }, () => []);
  const crosses = (a: Omit<Arrow, "lane">, b: Arrow): boolean =>
    a.to !== b.to &&
    Math.min(a.from, a.to) <= Math.max(b.from, b.to) &&
    Math.min(b.from, b.to) <= Math.max(a.from, a.to);
  for (const jump of jumps.toSorted((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from))) {
    const free = lanes.findIndex((taken) => !taken.some((other) => crosses(jump, other)));
    const lane = free < 0 ? MOST_LANES - 1 : free;
    lanes[lane].push({ ...jump, lane });
  }
  return lanes.flat();
}
