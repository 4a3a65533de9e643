import { whereIs, type Position } from "../c/source.js";

/** The problems that did not stop some declarations from loading. */
export class Warnings {
  readonly lines: string[] = [];
  readonly #said = new Set<string>();

  /** Notes a problem, where it first occurs. */
  add(position: Position, message: string): void {
    if (!this.#said.has(message)) this.lines.push(`${whereIs(position)}: ${message}`);
    this.#said.add(message);
  }
}
