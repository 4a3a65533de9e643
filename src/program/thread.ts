import { streamedRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import type { CSymbol } from "../ctypes/namespace.js";
import { evaluateSource } from "../domain/c/evaluate.js";
import type { Scope } from "../domain/c/scope.js";
import { sourceOf } from "../domain/c/source.js";
import { UnavailableValue } from "../domain/place.js";
import type { Value } from "../domain/value.js";
import { notConstructible, toBigInt } from "../support/arguments.js";
import { attempt, SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import { LIMITS } from "../support/limits.js";
import { plural } from "../support/text.js";
import * as is from "./journal/answers.js";
import { keys } from "./journal/keys.js";
import type { Task } from "./kernel/facts.js";
import { unwindFrames } from "./stack/backtrace.js";
import { Frame, type FrameFacts } from "./stack/frame.js";
import { journalledFrames } from "./journal/journalled-frames.js";
import { isRuntimeFrame } from "./stack/own-frames.js";
import { threadScope } from "./stack/thread-scope.js";
import { moduleLabelled } from "./modules/module-labels.js";
import type { Module } from "./modules/module.js";
import type { Process } from "./process.js";
import { markRegisters } from "./registers-mark.js";
import type { ThreadState } from "./target.js";
import { offsetInBlock, threadLocalBlock } from "./libc/thread-local.js";
import type { Registers } from "./stack/unwind/step.js";

const BACKTRACE_COLUMNS = [
  "index",
  "pc",
  "function",
  "arguments",
  "file",
  "line",
  "module",
  "kind",
  "inlined",
  "guessed",
].map((name) => ({
  name,
  hidden: ["kind", "inlined", "guessed"].includes(name),
}));

/** One thread of a process. */
export class Thread {
  /** The system's number for it. */
  readonly id: number;
  /** @internal What tells it from other threads, even those that share its id. */
  readonly key: number;
  readonly #process: Process;
  readonly #state: ThreadState;
  #hidden: { registers: Registers; pc: bigint | undefined; count: number } | null = null;
  #unwound: { registers: Registers; revision?: number; backend: unknown; frames: Table<Frame> } | null = null;

  /** @internal */
  constructor(process: Process, state: ThreadState) {
    if (typeof state?.id !== "number") throw notConstructible("Thread", "process.threads");
    this.#process = process;
    this.#state = state;
    this.id = state.id;
    this.key = state.key ?? state.id;
  }

  /** Its name, where the target has one. */
  get name(): string | null {
    return this.#state.name ?? null;
  }

  /** @internal The task that it is, in a kernel. */
  get task(): Task | null {
    return this.#state.task ?? null;
  }

  /** The process it is in. */
  get process(): Process {
    return this.#process;
  }

  /** Its registers, by name. */
  get registers(): Readonly<Record<string, bigint>> {
    const registers = this.#process.journal.answer(keys.registers(this.key), is.registers, () =>
      this.#state.registers(),
    );
    return markRegisters(registers, this.#process);
  }

  /** @internal How many inlined calls are left out of its backtrace until it next runs, as not yet entered. */
  get hiddenCalls(): number {
    return this.#hidden?.registers === this.registers && this.#hidden.pc === this.#pc ? this.#hidden.count : 0;
  }

  /** @internal */
  set hiddenCalls(count: number) {
    if (count !== this.hiddenCalls) this.#unwound = null;
    this.#hidden = { registers: this.registers, pc: this.#pc, count };
  }

  get #pc(): bigint | undefined {
    return this.registers[this.#process.target.architecture.registers?.pc ?? "pc"];
  }

  /** @internal Its innermost frame, for the table of threads. For a sleeping task, that is outside the scheduler. */
  get frame(): Frame | null {
    const waiting = (): Frame | undefined => this.backtrace().find((frame) => !isRuntimeFrame(frame));
    return attempt(
      () => (this.task?.cpu === null ? waiting() : undefined) ?? this.backtrace().at(0) ?? null,
      () => null,
    );
  }

  /** @internal */
  get scope(): Scope {
    return this.scopeWith(null, null);
  }

  /** Its frames, innermost first, unwound as far as they are read. If it ends early, a note under the table says why. */
  backtrace(): Table<Frame> {
    const { registers } = this;
    const { revision } = this.#state;
    const { backend } = this.#process.journal;
    if (
      this.#unwound?.registers !== registers ||
      this.#unwound.revision !== revision ||
      this.#unwound.backend !== backend
    ) {
      this.#unwound = { registers, revision, backend, frames: this.#newBacktrace(registers) };
    }
    return this.#unwound.frames;
  }

  /** Changes a register of a thread that is stopped under a gdb stub. */
  setRegister(name: string, value: Integer): void {
    if (!this.#state.setRegister)
      throw new SeicentoError("Registers can be changed only in a target of connectGdb() or launch()");
    this.#state.setRegister(name, toBigInt(value, "value"));
  }

  /** Once the thread has run, the register may hold some other variable. */
  #storeRegister(registers: Registers, name: string, value: bigint): void {
    this.#checkUnmoved(registers);
    this.setRegister(name, value);
  }

  #checkUnmoved(registers: Registers): void {
    if (registers !== this.registers)
      throw new SeicentoError("The program has run since this backtrace was taken; take a new one");
  }

  /** The value of a C expression, with this thread's registers and thread-local variables. */
  eval(expression: string): Value {
    return evaluateSource(sourceOf(expression), this.scope);
  }

  /** `eval` as a template tag. */
  get c(): (strings: TemplateStringsArray, ...values: unknown[]) => Value {
    return (strings, ...values) => evaluateSource(sourceOf(strings, values), this.scope);
  }

  /** The thread on one line. */
  toString(): string {
    return `${this.#process.target.kernel ? "task" : "thread"} ${this.id}`;
  }

  /** @internal The process's globals, with these registers, and as the code of one module sees them. */
  scopeWith(registers: Registers | null, module: Module | null): Scope {
    return threadScope(this, {
      module,
      registers: () => registers ?? this.registers,
      storeFor: (seen) =>
        this.#state.setRegister && seen === this.registers
          ? (name, value) => this.#storeRegister(seen, name, value)
          : null,
    });
  }

  /** @internal */
  valueOfSymbol(symbol: CSymbol): Value {
    const process = this.#process;
    const module = symbol.threadOffset === undefined ? null : moduleLabelled(process.target.modules(), symbol.module);
    if (!module) return process.sharedValueOf(symbol);
    return process.journal.answer(keys.threadLocal(symbol.name, symbol.module!, this.id), is.value, () =>
      attempt(
        () => process.at(this.#threadLocal(module, symbol.threadOffset!), symbol.type),
        (error) => process.unavailable(symbol.type, error instanceof UnavailableValue ? error.reason : error.message),
      ),
    );
  }

  #threadLocal(module: Module, offset: bigint): bigint {
    return threadLocalBlock(this.#process.stackHost, this.id, this.registers, module) + offsetInBlock(module, offset);
  }

  /** The generator returns why it stopped early, if it did. */
  #frameFacts(): Generator<FrameFacts, string | null> {
    const { registers } = this;
    const access = {
      domain: this.#process,
      threadLocal: (module: Module, offset: bigint) => this.#threadLocal(module, offset),
      setRegister:
        this.#state.setRegister && ((name: string, value: bigint) => this.#storeRegister(registers, name, value)),
    };
    const frames = unwindFrames(this.#process.stackHost, this.registers, access, this.#state.isInCall);
    for (let left = this.hiddenCalls; left > 0; left--) frames.next();
    return frames;
  }

  #newBacktrace(registers: Registers): Table<Frame> {
    const checkCurrent = (): void => this.#checkUnmoved(registers);
    let problem: string | null = null;
    const start = (): Generator<FrameFacts, string | null> =>
      journalledFrames(this.#process.journal, this.key, () => this.#frameFacts());
    const frameOf = (index: number, facts: FrameFacts): Frame => new Frame(this, index, facts, checkCurrent);
    const rows = streamedRows(function* () {
      const frames = start();
      for (let index = 0; ; index++) {
        checkCurrent();
        const next = frames.next();
        if (next.done) return void (problem = next.value);
        if (index === LIMITS.frames) break;
        yield frameOf(index, next.value);
      }
      problem = `It reached the limit of ${plural(LIMITS.frames, "frame")}`;
    });
    const notes = (): string[] =>
      rows.count() > 0 && problem !== null ? [`The backtrace stops here. ${problem}.`] : [];
    return new Table(rows, { columns: BACKTRACE_COLUMNS, noun: "frame", notes });
  }
}
