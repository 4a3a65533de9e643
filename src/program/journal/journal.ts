import type { AddressSpace } from "../../memory/address-space.js";
import type { Check } from "./schema.js";

/**
 * Notes what a process is asked, or answers from such notes. A `key` names a question, `check` is the shape of its
 * answer, and `ask` puts it to the target.
 */
export interface JournalBackend {
  /** What the process is to read in place of its target's memory, so that reads are noted too. */
  readonly memory?: AddressSpace;
  answer<T>(key: string, check: Check<T>, ask: () => T): T;
  /** For answers that come one at a time, and are noted only as far as they are taken. They may end with a reason. */
  sequence<T>(key: string, check: Check<T>, ask: () => Iterator<T, string | null>): Generator<T, string | null>;
}

/** Every question about a process that needs more than its memory goes through here, so that it can be recorded. */
export class Journal {
  /** Null unless the process is being recorded, or is a recording. */
  backend: JournalBackend | null = null;

  /** The memory that the backend wants reads to go through, if any. */
  get memory(): AddressSpace | undefined {
    return this.backend?.memory;
  }

  /** The answer must be plain data, types and values. */
  answer<T>(key: string, check: Check<T>, ask: () => T): T {
    return this.backend ? this.backend.answer(key, check, ask) : ask();
  }

  list<T>(key: string, check: Check<T>, ask: () => Iterable<T>): Iterable<T> {
    return this.backend ? this.backend.sequence(key, check, () => ask()[Symbol.iterator]()) : ask();
  }
}
