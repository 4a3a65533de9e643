let cleanUp: (() => void) | null = null;

/** Runs `action`. If the host terminates it, so that not even `finally` runs, `afterwards` is called once it has gone. */
export function whenInterrupted<T>(afterwards: () => void, action: () => T): T {
  const outer = cleanUp;
  cleanUp = afterwards;
  try {
    return action();
  } finally {
    cleanUp = outer;
  }
}

/** For the host to call after it has terminated some code. */
export function noteInterrupt(): void {
  const afterwards = cleanUp;
  cleanUp = null;
  afterwards?.();
}
