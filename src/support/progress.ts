const QUIET_MS = 500;
const BETWEEN_REPORTS_MS = 200;

/** How far a piece of work has got. `total` is null if it is not known. */
export interface Progress {
  readonly label: string;
  readonly done: number;
  readonly total: number | null;
}

/** Shows progress, or clears it when given null. */
export type ProgressListener = (progress: Progress | null) => void;

let listener: ProgressListener | null = null;
let depth = 0;
let nextReport = 0;
let isShown = false;

/** Sends progress to `next`, or nowhere. Also forgets work that was interrupted, which runs no `finally`. */
export function listenToProgress(next: ProgressListener | null): void {
  if (isShown) listener?.(null);
  listener = next;
  depth = 0;
  isShown = false;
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
      if (isOver || performance.now() < nextReport) return;
      nextReport = performance.now() + BETWEEN_REPORTS_MS;
      isShown = true;
      listener?.({ label, done, total });
    });
  } finally {
    isOver = true;
    if (--depth <= 0) listenToProgress(listener);
  }
}
