const REDRAW_MS = 200;

/** What a progress line needs of a terminal. */
type Terminal = Pick<NodeJS.WriteStream, "isTTY" | "columns"> & { write(text: string): unknown };

/** A line that says how far a run has got and how long it has taken. Off a terminal it writes nothing. */
export class Progress {
  /** What the line says. */
  status = "Starting";
  readonly #terminal: Terminal;
  readonly #started = Date.now();
  readonly #timer?: NodeJS.Timeout;
  #isDrawn = false;
  #isHeld = false;

  constructor(terminal: Terminal = process.stderr) {
    this.#terminal = terminal;
    if (terminal.isTTY && process.env.TERM !== "dumb") this.#timer = setInterval(() => this.#draw(), REDRAW_MS).unref();
  }

  /** Makes way for other text. If that will leave its line unfinished, `hold` keeps this one off until the next call. */
  clear(hold = false): void {
    if (this.#isDrawn) this.#terminal.write("\r\x1b[K");
    this.#isDrawn = false;
    this.#isHeld = hold;
  }

  /** Removes the line for good. */
  stop(): void {
    clearInterval(this.#timer);
    this.clear();
  }

  #draw(): void {
    if (this.#isHeld) return;
    const line = `${this.status} (${Math.floor((Date.now() - this.#started) / 1000)} s)`;
    this.#terminal.write(`\r${line.slice(0, (this.#terminal.columns || 80) - 1)}\x1b[K`);
    this.#isDrawn = true;
  }
}
