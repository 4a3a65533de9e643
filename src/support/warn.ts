const given = new Set<string>();

/** Tells the user of something that did not stop the work: on stderr, which a cell shows, and once for each message. */
export function warn(message: string): void {
  if (given.has(message)) return;
  given.add(message);
  process.stderr.write(`Warning: ${message}\n`);
}
