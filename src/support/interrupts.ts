const cleanUps: (() => void)[] = [];

/** Runs `action`. If the host terminates it, so that not even `finally` runs, `afterwards` is called once it has gone. */
export function whenInterrupted<T>(afterwards: () => void, action: () => T): T {
  const depth = cleanUps.length;
  cleanUps.push(afterwards);
  try {
    return action();
  } finally {
    cleanUps.splice(depth);
  }
}

/** For the host to call after it has terminated some code. The innermost work is cleaned up first. */
export function noteInterrupt(): void {
  const afterwards = cleanUps.pop();
  if (!afterwards) return;
  try {
    afterwards();
  } finally {
    noteInterrupt();
  }
}
