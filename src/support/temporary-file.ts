// The file that an output is written in before it takes its name. It is removed however the work ends.
import type { ChildProcess } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { builtin } from "./builtins.js";
import { whenInterrupted } from "./interrupts.js";

/** The most of the output's name that is used, so that the longest name still leaves room for the ending. */
const LONGEST_STEM = 48;

/** A file beside `target` that will become it. */
export class TemporaryFile {
  readonly #path: string;
  #descriptor: number | null = null;
  #watcher: ChildProcess | null = null;

  private constructor(readonly target: string) {
    const stem = path
      .basename(target)
      .slice(0, LONGEST_STEM)
      .replace(/\p{Surrogate}/gu, "");
    const name = `${stem}.${process.pid}-${Math.random().toString(36).slice(2, 8)}.tmp`;
    this.#path = `${path.dirname(target)}${path.sep}${name}`;
  }

  /** Calls `fill` with a new file, and then renames that to `target`. An error, an interrupt or an exit removes it. */
  static replace(
    target: string,
    mode: number | undefined,
    fill: (descriptor: number, file: TemporaryFile) => void,
  ): void {
    const file = new TemporaryFile(target);
    const discard = (): void => {
      process.off("exit", discard);
      file.#discard();
    };
    whenInterrupted(discard, () => {
      process.on("exit", discard);
      try {
        file.#descriptor = fs.openSync(file.#path, "wx", mode);
        fill(file.#descriptor, file);
        fs.fsyncSync(file.#descriptor);
        file.#close();
        fs.renameSync(file.#path, target);
      } finally {
        discard();
      }
    });
  }

  /**
   * Has the file removed even if this process is killed, as by Ctrl-C in a script, when none of our code runs. A shell
   * waits for the end of a pipe that only we hold. That takes some milliseconds, so it is for long writes.
   */
  guardAgainstDeath(): void {
    if (this.#watcher || process.platform === "win32") return;
    this.#watcher = builtin("child_process").spawn("/bin/sh", ["-c", 'read line; rm -f -- "$0"', this.#path], {
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
    // Where there is no shell, the write goes on without one.
    this.#watcher.on("error", () => undefined).unref();
  }

  #close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = null;
    if (descriptor !== null) fs.closeSync(descriptor);
  }

  #discard(): void {
    try {
      this.#close();
    } finally {
      fs.rmSync(this.#path, { force: true });
      this.#watcher?.stdin?.destroy();
    }
  }
}
