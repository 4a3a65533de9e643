import type { Value } from "../../domain/value.js";
import type { Frame } from "../../program/stack/frame.js";
import { visible } from "../../support/text.js";
import type { Trap } from "./traps.js";
import type { WatchScope } from "./watch-scope.js";

/** Says whether a hit should stop the program. It is given the innermost frame. */
export type Condition = (frame: Frame) => unknown;

/** A trap, and for one on code how many inlined calls there are inside the function that it is meant for. */
export interface Site extends Trap {
  readonly hiddenCalls?: number;
}

/** @internal What a breakpoint is made from. */
export interface BreakpointParts {
  readonly id: number;
  readonly kind: Trap["kind"];
  readonly location: string;
  readonly condition?: Condition | string;
  /** The value that a watchpoint is on. */
  readonly value?: Value;
  /** The call that a watched local belongs to. */
  readonly scope?: WatchScope;
  /** Given if it must be placed again whenever modules come or go. */
  readonly relocate?: () => Site[];
  /** Set for the goal of `runTo`, which lasts until the next stop. */
  readonly isGoal?: boolean;
  traps: readonly Site[];
  /** A watched value as it was when last seen. */
  seen?: Value;
  hits: number;
  remove(): void;
}

/** A breakpoint or watchpoint. */
export class Breakpoint {
  readonly #parts: BreakpointParts;

  /** @internal */
  constructor(parts: BreakpointParts) {
    this.#parts = parts;
  }

  /** @internal */
  get parts(): BreakpointParts {
    return this.#parts;
  }

  /** Its number, from 1. */
  get id(): number {
    return this.#parts.id;
  }

  /** "software" or "hardware" for a breakpoint; for a watchpoint, what it watches for. */
  get kind(): "software" | "hardware" | "write" | "read" | "access" {
    return this.#parts.kind;
  }

  /** What it was set on. */
  get location(): string {
    return this.#parts.location;
  }

  /** Where it is. There are none while it waits for a library to be loaded. */
  get addresses(): bigint[] {
    return this.#parts.traps.map(({ address }) => address);
  }

  /** How many times it has stopped the program. */
  get hits(): number {
    return this.#parts.hits;
  }

  /** Takes it away. */
  remove(): void {
    this.#parts.remove();
  }

  /** It on one line, as in `breakpoint 1 at main`. */
  toString(): string {
    return visible(
      this.#parts.value
        ? `${this.kind} watchpoint ${this.id} on ${this.location}`
        : `breakpoint ${this.id} at ${this.location}`,
    );
  }
}
