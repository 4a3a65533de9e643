import fs from "node:fs";
import { FileSource } from "../../bytes/file-source.js";
import { memoryClock } from "../../bytes/page-cache.js";
import type { JournalBackend } from "../../program/journal/journal.js";
import { Process } from "../../program/process.js";
import { SeicentoError } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { cached } from "../../support/lazy.js";
import { expandHome } from "../../support/paths.js";
import { visible } from "../../support/text.js";
import { basicsOf, type Basics } from "./basics.js";
import { Encoder } from "./codec.js";
import { EnvironmentPieces } from "./environment.js";
import { isRecording, writeRecording } from "./file.js";
import { NotedMemory } from "./noted-memory.js";

/** What `record` adds to a process. */
export interface Recorder {
  /** Writes all that has been used so far to one file, for `openRecording`. The file holds the target's memory. */
  save(path: string): void;
}

/** An answer: a `value`, or the `items` of a sequence with its `end` if that was reached, or a `failure`. */
export interface Note {
  value?: unknown;
  items?: unknown[];
  end?: unknown;
  failure?: string;
}

/** Notes each answer as it was first given, until the program runs again: a recording is of one moment. */
class AnswerLog implements JournalBackend {
  readonly notes = new Map<string, Note>();
  readonly memory: NotedMemory;
  readonly #process: Process;
  readonly #moment: number | undefined;

  constructor(process: Process) {
    this.#process = process;
    this.#moment = process.target.moment;
    this.memory = new NotedMemory(process.target.memory, this, new EnvironmentPieces(process));
  }

  get isNoting(): boolean {
    return this.#process.target.moment === this.#moment;
  }

  answer<T>(key: string, _check: unknown, ask: () => T): T {
    if (!this.isNoting || this.notes.has(key)) return ask();
    const value = this.#noteFailure(() => cached(this.notes, key, (): Note => ({})), ask);
    this.notes.set(key, { value });
    return value;
  }

  *sequence<T, End>(key: string, _check: unknown, ask: () => Iterator<T, End>): Generator<T, End> {
    const note = this.isNoting ? cached(this.notes, key, (): Note => ({ items: [] })) : { items: [] };
    const iterator = this.#noteFailure(() => note, ask);
    for (let index = 0; ; index++) {
      const next = this.#noteFailure(
        () => note,
        () => iterator.next(),
      );
      if (this.isNoting && index === note.items!.length) {
        if (next.done) Object.assign(note, { end: next.value ?? null });
        else note.items!.push(next.value);
      }
      if (next.done) return next.value;
      yield next.value;
    }
  }

  #noteFailure<T>(note: () => Note, action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (error instanceof SeicentoError && this.isNoting) note().failure = error.message;
      throw error;
    }
  }
}

/** A mistyped path must not destroy the evidence, so only a recording is ever replaced. */
function checkReplaceable(path: string): void {
  const status = withFileErrors("write", path, () => fs.statSync(expandHome(path), { throwIfNoEntry: false }));
  if (!status?.isFile() || status.size === 0) return;
  const source = new FileSource(path);
  const isOurs = isRecording(source.block(0).bytes);
  source.close();
  if (!isOurs)
    throw new SeicentoError(
      `${visible(path)} exists and is not a recording, so it was left alone; choose another name`,
    );
}

function save(path: string, basics: Basics, log: AnswerLog): void {
  if (typeof path !== "string") throw new SeicentoError('save() needs a path, as in save("crash.rec")');
  checkReplaceable(path);
  const encoder = new Encoder();
  const { memory } = log;
  const { ranges, bytes } = memory.content();
  const faults = Array.from(memory.faults, ([address, reason]) => ({ address, reason }));
  const notes = {
    basics: encoder.encode(basics),
    memory: encoder.encode({ ranges, faults }),
    answers: Array.from(log.notes, ([key, note]) => [key, encoder.encode(note)]),
    types: encoder.types(),
  };
  writeRecording(path, { notes: Buffer.from(JSON.stringify(notes)), memory: bytes });
}

/**
 * Starts noting the memory, registers, types, symbols, frames and source lines that are used from now on, and gives the
 * same process back with a `save` method. Calling it again starts afresh.
 */
export function record<P extends Process>(process: P): P & Recorder {
  if (!(process instanceof Process))
    throw new SeicentoError("record() needs a process, as from openCore(), attach() or connectGdb()");
  const { journal, target } = process;
  if (journal.backend && !(journal.backend instanceof AnswerLog))
    throw new SeicentoError("This is a recording already; copy its file instead");
  const basics = basicsOf(target, process.signal);
  const log = new AnswerLog(process);
  journal.backend = log;
  // Views hold on to pages that they read earlier, and must ask for them again.
  memoryClock.epoch++;
  return Object.assign(process, { save: (path: string) => save(path, basics, log) });
}
