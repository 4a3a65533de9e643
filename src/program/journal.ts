/** Notes what a process is asked, or answers from such notes. A `key` names a question; `ask` puts it to the target. */
export interface Scribe {
  answer<T>(key: string, ask: () => T): T;
  /** For answers that come one at a time, and are noted only as far as they are taken. */
  sequence<T, End>(key: string, ask: () => Iterator<T, End>): Generator<T, End>;
}

/** Every question about a process that needs more than its memory goes through here, so that it can be recorded. */
export class Journal {
  /** Null unless the process is being recorded, or is a recording. */
  scribe: Scribe | null = null;

  /** The answer must be plain data, types and values. */
  answer<T>(key: string, ask: () => T): T {
    return this.scribe ? this.scribe.answer(key, ask) : ask();
  }

  list<T>(key: string, ask: () => Iterable<T>): Iterable<T> {
    return this.scribe ? this.scribe.sequence(key, () => ask()[Symbol.iterator]()) : ask();
  }
}
