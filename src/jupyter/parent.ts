const POLL_MS = 500;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Calls `onDeath` once the kernel's parent, or the Jupyter process behind a wrapper script, has gone. */
export function watchParent(parentPid: number, onDeath: () => void): void {
  const watched = [parentPid];
  // On Windows this is a handle. In a container it may name a process that we cannot see.
  const jupyter = process.platform === "win32" ? 0 : Number(process.env.JPY_PARENT_PID);
  if (jupyter > 0 && (parentPid === 1 || isAlive(jupyter))) watched.push(jupyter);
  const timer = setInterval(() => {
    if (process.ppid === parentPid && watched.every((pid) => pid === 0 || isAlive(pid))) return;
    clearInterval(timer);
    onDeath();
  }, POLL_MS).unref();
}
