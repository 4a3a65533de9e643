import { visible } from "./text.js";

/** Edits needed to turn `a` into `b`, counting a swap of two neighbours as one. It gives up beyond `most`. */
function editDistance(a: string, b: string, most: number): number {
  // A shared start, such as `struct `, costs no edits, and without it a hopeless pair is given up sooner.
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  [a, b] = [a.slice(shared), b.slice(shared)];
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    if (row.every((edits) => edits > most)) return Infinity;
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}

/** A cheap fingerprint, so that most names need no `editDistance`. */
function letterMask(name: string): number {
  let mask = 0;
  for (let i = 0; i < name.length; i++) mask |= 1 << (name.charCodeAt(i) & 31);
  return mask;
}

/** One edit brings in at most one new letter, and takes away at most one. */
function couldBeWithin(edits: number, a: number, b: number): boolean {
  let gained = b & ~a;
  let lost = a & ~b;
  for (; edits > 0; edits--) {
    gained &= gained - 1;
    lost &= lost - 1;
  }
  return (gained | lost) === 0;
}

function toleranceFor(name: string): number {
  return name.length < 5 ? 1 : name.length < 12 ? 2 : 3;
}

/** A sentence naming the candidates nearest to a misspelt name, with a leading space; empty if none is near. */
export function didYouMean(wanted: string, candidates: Iterable<string>): string {
  const bare = wanted.slice(wanted.lastIndexOf(" ") + 1);
  const tolerance = toleranceFor(bare);
  const mask = letterMask(wanted);
  const near = new Map<string, number>();
  for (const name of candidates) {
    if (name === wanted) continue;
    if (name === bare || name.endsWith(` ${bare}`) || name.endsWith(`::${bare}`)) near.set(name, 0);
    else if (Math.abs(name.length - wanted.length) <= tolerance && couldBeWithin(tolerance, mask, letterMask(name))) {
      const distance = editDistance(wanted.toLowerCase(), name.toLowerCase(), tolerance);
      if (distance <= tolerance) near.set(name, distance);
    }
  }
  const best = [...near].sort((a, b) => a[1] - b[1]).slice(0, 3);
  return best.length ? ` Did you mean ${best.map(([name]) => visible(name)).join(" or ")}?` : "";
}

/** A test of NUL-terminated bytes that passes those near the last word of `wanted`, and little else. */
export function resemblance(wanted: string): (bytes: Uint8Array, start: number) => boolean {
  const bare = Buffer.from(wanted.slice(wanted.lastIndexOf(" ") + 1)).toString("latin1");
  const tolerance = toleranceFor(bare);
  const mask = letterMask(bare);
  return (bytes, start) => {
    const end = start + bare.length + tolerance;
    let letters = 0;
    let at = start;
    for (; at <= end && bytes[at] > 0; at++) letters |= 1 << (bytes[at] & 31);
    return at <= end && at - start >= bare.length - tolerance && couldBeWithin(tolerance, mask, letters);
  };
}
