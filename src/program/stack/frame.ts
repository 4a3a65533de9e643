import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import type { SourceLocation } from "../../ctypes/namespace.js";
import type { CType } from "../../ctypes/types.js";
import { recogniseUntyped } from "../../ctypes/untyped.js";
import { evaluateSource } from "../../domain/c/evaluate.js";
import type { Scope } from "../../domain/c/scope.js";
import { sourceOf } from "../../domain/c/source.js";
import { summarise } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { splitName } from "../../dwarf/qualified-names.js";
import { notConstructible } from "../../support/arguments.js";
import { attempt } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import type { Module } from "../modules/module.js";
import type { Thread } from "../thread.js";
import { frameName } from "./frame-names.js";

const ARGUMENT_WIDTH = 24;

/** An argument or local variable. Reading a `value` that was optimised out throws. */
export interface Local {
  readonly name: string;
  readonly kind: "argument" | "local";
  readonly type: CType;
  readonly value: Value;
}

/** @internal The names that a frame adds to those of its process. */
export interface FrameNames {
  locals(kind?: "argument"): Local[];
  findValue(name: string): Value | null;
  findType(name: string): CType | null;
  valueNames(): string[];
}

/** @internal What is known of a frame, whether from unwinding or from a recording. */
export interface FrameFacts {
  readonly pc: bigint;
  readonly function: string | null;
  readonly source: SourceLocation | null;
  readonly module: string | null;
  readonly kind: Frame["kind"];
  readonly guessed: boolean;
  readonly registers: Readonly<Record<string, bigint>>;
  readonly frameAddress: bigint | null;
  /** Where on the stack the caller's registers were saved; the return address is under the program counter's name. */
  readonly savedAt: Readonly<Record<string, bigint>>;
  /** Null where there is no debug info. */
  names(): FrameNames | null;
}

/** One call in a backtrace. */
export class Frame {
  /** Its position in the backtrace, from 0 for the innermost. */
  readonly index: number;
  /** Where it stopped, or in an outer frame where it will return to. */
  readonly pc: bigint;
  /** The function's name, demangled; null if it is not known. */
  readonly function: string | null;
  readonly file: string | null;
  readonly line: number | null;
  /** The name of the executable or library. */
  readonly module: string | null;
  /**
   * A "signal" frame is the code that a handler returns to; a "tail call" is worked out from debug info. In a kernel,
   * an "entry" took an interrupt, an exception or a system call, and "user" is where the task was in user space.
   */
  readonly kind: "call" | "inlined" | "signal" | "tail call" | "entry" | "user";
  /** Whether the compiler merged it into the next frame. */
  readonly inlined: boolean;
  /** Whether it was found without an unwind table, and so may be wrong or come after frames that were missed. */
  readonly guessed: boolean;
  readonly #thread: Thread;
  readonly #facts: FrameFacts;
  /** Throws once the program has run on, since the frame may be gone. */
  readonly #checkCurrent: () => void;

  /** @internal */
  constructor(thread: Thread, index: number, facts: FrameFacts, checkCurrent: () => void) {
    if (typeof facts?.pc !== "bigint") throw notConstructible("Frame", "thread.backtrace()");
    this.#checkCurrent = checkCurrent;
    this.#thread = thread;
    this.#facts = facts;
    this.index = index;
    this.pc = facts.pc;
    this.function = facts.function;
    this.file = facts.source?.file ?? null;
    this.line = facts.source?.line ?? null;
    this.module = facts.module;
    this.kind = facts.kind;
    this.inlined = facts.kind === "inlined";
    this.guessed = facts.guessed;
  }

  /** The thread it is in. */
  get thread(): Thread {
    return this.#thread;
  }

  /** @internal */
  get facts(): FrameFacts {
    return this.#facts;
  }

  /** The registers that are known. In an outer frame, those that a call may overwrite are left out. */
  get registers(): Readonly<Record<string, bigint>> {
    return this.#facts.registers;
  }

  /** The arguments on one line, as in `n=3, name=0x4010 "a"`. */
  get arguments(): string {
    const given =
      attempt(
        () => this.#names()?.locals("argument"),
        () => null,
      ) ?? [];
    return given.map(({ name, value }) => `${visible(name)}=${summarise(value, ARGUMENT_WIDTH)}`).join(", ");
  }

  /** @internal */
  get scope(): Scope {
    const outer = this.#thread.scopeWith(this.registers, this.#home());
    const names = this.#names();
    if (!names) return { ...outer, findValue: (name, file) => this.#inScopesOfFunction(outer, name, file) };
    return {
      domain: outer.domain,
      findValue(name, file) {
        const value = file === undefined ? names.findValue(name) : null;
        if (value) recogniseUntyped(value.type);
        return value ?? outer.findValue(name, file);
      },
      findType: (name) => names.findType(name) ?? outer.findType(name),
      isNearerType: (name) =>
        attempt(
          () => names.findValue(name) === null && names.findType(name) !== null,
          () => false,
        ),
      *valueNames() {
        yield* names.valueNames();
        yield* outer.valueNames();
      },
    };
  }

  /** The arguments, and then the variables in scope from the innermost block outwards. */
  locals(): Table<Local> {
    const names = this.#names();
    const columns = ["name", "kind", "type", "value"].map((name) => ({ name }));
    const notes = (): string[] => (names ? [] : ["This frame has no debug info, so its variables are not known."]);
    return new Table(arrayRows(names?.locals() ?? []), { columns, noun: "variable", notes });
  }

  /** The value of a C expression in this frame's scope. Registers are `$rsp`, `$pc` and so on. */
  eval(expression: string): Value {
    return evaluateSource(sourceOf(expression), this.scope);
  }

  /** `eval` as a template tag. */
  get c(): (strings: TemplateStringsArray, ...values: unknown[]) => Value {
    return (strings, ...values) => evaluateSource(sourceOf(strings, values), this.scope);
  }

  /** The module that it is running. A return address may be just past the end of its module. */
  #home(): Module | null {
    const homes = [this.pc, this.pc - 1n].map((address) => this.#thread.process.moduleAt(address));
    return homes.find((module) => module?.name === this.module) ?? null;
  }

  /** With no debug info, the function's own name still says which namespaces and classes it is in. */
  #inScopesOfFunction(outer: Scope, name: string, file?: string): Value | null {
    const scopes = file !== undefined || /^(::|\$)/.test(name) ? [] : splitName(this.function ?? "").slice(0, -1);
    for (; scopes.length > 0; scopes.pop()) {
      const value = attempt(
        () => outer.findValue([...scopes, name].join("::")),
        (error) => {
          // A recording need not have noted these names.
          if (!this.#thread.process.journal.backend) throw error;
          return null;
        },
      );
      if (value) return value;
    }
    return outer.findValue(name, file);
  }

  #names(): FrameNames | null {
    this.#checkCurrent();
    return this.#facts.names();
  }

  /** The frame on one line, as in `#2 ship at orders.c:40`. */
  toString(): string {
    const nowhere = this.kind === "user" ? "user space" : "no module";
    const place = this.file === null ? `in ${this.module ?? nowhere}` : `at ${this.file}:${this.line}`;
    return visible(`#${this.index} ${frameName(this)} ${place}`);
  }
}
