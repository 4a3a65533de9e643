const QUIET_MS = 500;
const LONGEST_PAUSE_MS = 2000;
const BETWEEN_REPORTS_MS = 200;

/** How far a piece of work has got. `total` is null if it is not known. */
export interface Progress {
  readonly label: string;
  readonly done: number;
  readonly total: number | null;
}

/** Shows progress, or clears it when given null. */
type ProgressListener = (progress: Progress | null) => void;

let listener: ProgressListener | null = null;
let depth = 0;
let nextReport = 0;
let isShown = false;
const stretches = new Map<string, { first: number; last: number }>();

/** Sends progress to `next`, or nowhere. Also forgets work that was interrupted, which runs no `finally`. */
export function listenToProgress(next: ProgressListener | null): void {
  if (isShown) listener?.(null);
  listener = next;
  depth = 0;
  nextReport = 0;
  isShown = false;
  stretches.clear();
}

function report(progress: Progress): void {
  if (performance.now() < nextReport) return;
  nextReport = performance.now() + BETWEEN_REPORTS_MS;
  isShown = true;
  listener?.(progress);
}

/** For lazy work, which has no end of its own: its progress is cleared by the next output, or when the cell ends. */
export function noteProgress(label: string, done: number, total: number | null): void {
  if (!listener) return;
  const last = performance.now();
  const earlier = stretches.get(label);
  const first = earlier && last - earlier.last < LONGEST_PAUSE_MS ? earlier.first : last;
  stretches.set(label, { first, last });
  if (last - first >= QUIET_MS) report({ label, done, total });
}

/** Runs synchronous `work`, which calls `advance` with how much more of `total` it has done. Quick work shows nothing. */
export function withProgress<T>(
  label: string,
  total: number | null,
  work: (advance: (amount?: number) => void) => T,
): T {
  if (!listener) return work(() => undefined);
  if (depth++ === 0) nextReport = performance.now() + QUIET_MS;
  let done = 0;
  let isOver = false;
  try {
    return work((amount = 1) => {
      done += amount;
      if (!isOver) report({ label, done, total });
    });
  } finally {
    isOver = true;
    if (--depth <= 0) listenToProgress(listener);
  }
}
