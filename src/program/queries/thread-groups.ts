import { builtin } from "../../support/builtins.js";
import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { withoutTemplateArguments } from "../../support/templates.js";
import type { Frame } from "../stack/frame.js";
import { frameName } from "../stack/frame-names.js";
import { isRuntimeFrame, publicName } from "../stack/own-frames.js";
import { Process } from "../process.js";
import { Thread } from "../thread.js";

const FUNCTIONS_NAMED = 8;
const IDS_LISTED = 12;

/** Threads that are at the same place, by way of the same calls. */
export interface ThreadGroup {
  readonly count: number;
  readonly threads: readonly Thread[];
  /** The innermost functions on one line, without those that the C library or a runtime calls for itself. */
  readonly stack: string;
  /** The frames of the first of the threads. */
  backtrace(): Table<Frame>;
}

/** A frame that tells stacks apart, with what to call it and what must be equal in another. */
interface Step {
  readonly name: string;
  readonly key: string;
}

/**
 * A thread's frames without the runtime's own. Of each run of those, only the function that the program called is kept,
 * since where a thread is inside `pthread_cond_wait` says nothing of the program.
 */
function* stepsOf(thread: Thread): Iterable<Step> {
  const step = (frame: Frame): Step => ({ name: frameName(frame), key: String(frame.pc) });
  let passed: Frame[] = [];
  let hasOwn = false;
  for (const frame of thread.backtrace()) {
    if (isRuntimeFrame(frame)) {
      passed.push(frame);
      continue;
    }
    const called = passed.at(-1);
    const name = called && (called.function?.startsWith("_") ? publicName(called.function) : frameName(called));
    if (name) yield { name, key: name };
    yield step(frame);
    [passed, hasOwn] = [[], true];
  }
  // What starts a thread is left out too, unless it is only the entry point of a program with no C library.
  if (!hasOwn || (passed.length === 1 && passed[0].function === "_start")) yield* passed.map(step);
}

function stackKey(thread: Thread): string {
  const hash = builtin("crypto").createHash("sha256");
  for (const { key } of stepsOf(thread)) hash.update(`${key},`);
  return hash.digest("hex");
}

function stackLine(thread: Thread): string {
  const names: string[] = [];
  for (const { name } of stepsOf(thread)) {
    if (names.length === FUNCTIONS_NAMED) return [...names, "…"].join(" ← ");
    names.push(withoutTemplateArguments(name));
  }
  return names.join(" ← ");
}

function idsOf(group: unknown): string {
  const { threads } = group as ThreadGroup;
  const ids = threads.slice(0, IDS_LISTED).map(({ id }) => id);
  return ids.join(", ") + (threads.length > ids.length ? ", …" : "");
}

/** The threads of a process, or a table of goroutines, grouped by identical stacks, the largest group first. */
export function groupThreads(process: Process | Table<Thread>): Table<ThreadGroup> {
  if (!(
    process instanceof Process ||
    (process instanceof Table && (!process.at(0) || process.at(0) instanceof Thread))
  ))
    throw new SeicentoError("groupThreads() needs a process, as from openCore()");
  const groups = arrayRows((): ThreadGroup[] => {
    const byStack = new Map<string | Thread, Thread[]>();
    for (const thread of process instanceof Process ? process.threads : process) {
      // A thread whose stack cannot be read is like no other.
      const key = attempt(
        () => stackKey(thread),
        () => thread,
      );
      cached(byStack, key, (): Thread[] => []).push(thread);
    }
    return Array.from(byStack.values(), (threads) => ({
      count: threads.length,
      threads,
      stack: attempt(
        () => stackLine(threads[0]),
        (error) => `<${error.message}>`,
      ),
      backtrace: () => threads[0].backtrace(),
    })).sort((a, b) => b.count - a.count);
  });
  const columns = [{ name: "count" }, { name: "threads", read: idsOf }, { name: "stack" }];
  return new Table(groups, { noun: "group", columns });
}
