// Lists the goroutines of a Go program, each as a thread whose registers are where the runtime parked it.
import { arrayRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import { sliceOf, sliceText } from "../domain/slices.js";
import type { Value } from "../domain/value.js";
import { keys } from "../program/journal/keys.js";
import { integer, listOf, nullable, shape, text } from "../program/journal/schema.js";
import { checkProcess } from "../program/libc/loader-scopes.js";
import type { Process } from "../program/process.js";
import type { Frame } from "../program/stack/frame.js";
import { ownFrameAmong } from "../program/stack/own-frames.js";
import type { Registers } from "../program/stack/unwind/step.js";
import { Thread } from "../program/thread.js";
import { notConstructible } from "../support/arguments.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { checkBufferSize } from "../support/limits.js";

/** By the runtime's numbers. */
const STATES = "idle runnable running syscall waiting moribund dead enqueued copystack preempted leaked dead".split(
  " ",
);
const BEING_SCANNED = 0x1000;
const FRAMES_SEARCHED = 64;

/** What the runtime says of a goroutine, apart from where it is. */
export interface GoroutineFacts {
  readonly id: number;
  readonly state: string;
  readonly waitReason: string | null;
}

/** @internal The shape of those facts in a recording. */
export const notedGoroutine = shape<GoroutineFacts>({ id: integer, state: text, waitReason: nullable(text) });

/** A goroutine. Its `id` is Go's own number for it. */
export class Goroutine extends Thread {
  override readonly id: number;
  /** As in "running", "runnable", "waiting" or "syscall". */
  readonly state: string;
  /** What it is waiting for in Go's words, as in "chan receive"; null if it is not waiting. */
  readonly waitReason: string | null;

  /** @internal */
  constructor(process: Process, facts: GoroutineFacts, registers: () => Registers) {
    if (typeof registers !== "function" || !process?.target) throw notConstructible("Goroutine", "goroutines()");
    const { moment } = process.target;
    const found = lazy(registers);
    const current = (): Registers => {
      if (process.target.moment === moment) return found();
      throw new SeicentoError("The program has run since its goroutines were listed; list them again");
    };
    // A recording files it under a negative number, which no thread has.
    super(process, { id: -facts.id, registers: current });
    this.id = facts.id;
    this.state = facts.state;
    this.waitReason = facts.waitReason;
  }

  /** The goroutine on one line. */
  override toString(): string {
    return `goroutine ${this.id}`;
  }
}

/** An integer, which newer versions of Go may wrap in an atomic type. */
function numberIn(value: Value): bigint {
  const wrapped = value.type.resolved.kind === "struct" ? value.type.fields.at(-1) : undefined;
  return wrapped ? numberIn(value.member(wrapped)) : BigInt(value.scalar());
}

/** Reads the runtime's `g` records. */
class Scheduler {
  readonly #process: Process;
  readonly #reasons = new Map<bigint, string | null>();

  constructor(process: Process) {
    this.#process = process;
  }

  records(): Value[] {
    const all = this.#process.namespace.findSymbol("runtime.allgs");
    const slice = all && sliceOf(this.#process.valueOfSymbol(all));
    if (!slice)
      throw new SeicentoError(
        "goroutines() needs a Go program with its debug info, which -ldflags=-w and strip take out",
      );
    // A damaged length fails here, before anything is allocated for it.
    checkBufferSize(slice.elements.type.size, "The list of goroutines");
    if (slice.length > 0) slice.elements.bytes();
    return Array.from({ length: slice.length }, (_, index) => slice.elements.index(index).deref());
  }

  factsOf(record: Value): GoroutineFacts {
    const status = Number(numberIn(record.field("atomicstatus"))) & ~BEING_SCANNED;
    const state = STATES[status] ?? `state ${status}`;
    const waitReason =
      state === "waiting" || state === "leaked" ? this.#reason(numberIn(record.field("waitreason"))) : null;
    return { id: Number(numberIn(record.field("goid"))), state, waitReason };
  }

  registersOf(record: Value): Registers {
    const facts = this.#process.stackHost.facts;
    const word = (holder: Value, name: string): bigint => numberIn(holder.field(name));
    const at = (pc: bigint, sp: bigint): Registers => ({ [facts.pc]: pc, [facts.sp]: sp });
    const machine = word(record, "m") ? record.field("m") : null;
    const running = machine && this.#onThread(record, Number(word(machine, "procid")));
    if (running) return running;
    if (word(record, "syscallsp")) return at(word(record, "syscallpc"), word(record, "syscallsp"));
    if (machine && word(machine, "vdsoSP")) return at(word(machine, "vdsoPC"), word(machine, "vdsoSP"));
    const saved = record.field("sched");
    // The runtime clears this when it resumes a goroutine, so that nobody follows a stale one.
    if (!word(saved, "sp"))
      throw new SeicentoError("The goroutine is running on a thread whose registers are not known");
    return { ...at(word(saved, "pc"), word(saved, "sp")), ...(facts.link && { [facts.link]: word(saved, "lr") }) };
  }

  /** The registers of its thread, or those that a signal interrupted, if they are on the goroutine's own stack. */
  #onThread(record: Value, threadId: number): Registers | null {
    const { sp } = this.#process.stackHost.facts;
    const [low, high] = ["lo", "hi"].map((name) => numberIn(record.field("stack").field(name)));
    const thread = this.#process.threads.find(({ id }) => id === threadId);
    const frames = attempt(
      () => thread?.backtrace().slice(0, FRAMES_SEARCHED).toArray() ?? [],
      () => [],
    );
    const stopped = frames.filter((_, index) => index === 0 || frames[index - 1].kind === "signal");
    return stopped.find(({ registers }) => registers[sp] >= low && registers[sp] <= high)?.registers ?? null;
  }

  #reason(number: bigint): string | null {
    const look = (): string | null => {
      const names = this.#process.variable("runtime.waitReasonStrings");
      const isListed = number < names.type.size / names.index(0).type.size;
      return isListed ? sliceText(sliceOf(names.index(number))!) || null : `reason ${number}`;
    };
    return cached(this.#reasons, number, () => attempt(look, () => `reason ${number}`));
  }
}

function placeOf(row: unknown): Frame | null {
  const frames = (row as Goroutine).backtrace().slice(0, FRAMES_SEARCHED).toArray();
  return ownFrameAmong(frames) ?? frames.findLast(({ function: name }) => name !== "runtime.goexit") ?? null;
}

/** The goroutines of a Go program that have not ended. Each is a thread with a `state` and a `waitReason`. */
export function goroutines(process: Process): Table<Goroutine> {
  checkProcess("goroutines", process);
  const { withoutRegisters } = process.target;
  const scheduler = new Scheduler(process);
  const records = new Map<number, Value>();
  const listed = process.journal.answer(keys.goroutines(), listOf(notedGoroutine), () =>
    scheduler.records().flatMap((record) => {
      const facts = scheduler.factsOf(record);
      if (facts.state === "dead") return [];
      records.set(facts.id, record);
      return [facts];
    }),
  );
  const rows = listed
    .sort((a, b) => a.id - b.id)
    .map((facts) => new Goroutine(process, facts, () => scheduler.registersOf(records.get(facts.id)!)));
  const columns = [
    { name: "id" },
    { name: "state" },
    { name: "waitReason" },
    ...(withoutRegisters ? [] : [{ name: "where", read: placeOf }]),
  ];
  return new Table(arrayRows(rows), { columns, noun: "goroutine" });
}
