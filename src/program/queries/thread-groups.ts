import { builtin } from "../../support/builtins.js";
import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { hex } from "../../support/numbers.js";
import { withoutTemplateArguments } from "../../support/templates.js";
import type { Frame } from "../stack/frame.js";
import { Process } from "../process.js";
import type { Thread } from "../thread.js";

const FUNCTIONS_NAMED = 8;
const IDS_LISTED = 12;

/** Threads that are at the same place, by way of the same calls. */
export interface ThreadGroup {
  readonly count: number;
  readonly threads: readonly Thread[];
  /** The innermost functions, on one line. */
  readonly stack: string;
  /** The frames of the first of the threads. */
  backtrace(): Table<Frame>;
}

function stackKey(thread: Thread): string {
  const hash = builtin("crypto").createHash("sha256");
  for (const frame of thread.backtrace()) hash.update(`${frame.pc},`);
  return hash.digest("hex");
}

function stackLine(thread: Thread): string {
  const frames = thread.backtrace().slice(0, FUNCTIONS_NAMED + 1);
  return Array.from(frames, (frame, at) =>
    at < FUNCTIONS_NAMED ? withoutTemplateArguments(frame.function ?? frame.module ?? hex(frame.pc)) : "…",
  ).join(" ← ");
}

function idsOf(group: unknown): string {
  const { threads } = group as ThreadGroup;
  const ids = threads.slice(0, IDS_LISTED).map(({ id }) => id);
  return ids.join(", ") + (threads.length > ids.length ? ", …" : "");
}

/** The threads of a process grouped by identical stacks, the largest group first. */
export function groupThreads(process: Process): Table<ThreadGroup> {
  if (!(process instanceof Process)) throw new SeicentoError("groupThreads() needs a process, as from openCore()");
  const groups = arrayRows((): ThreadGroup[] => {
    const byStack = new Map<string | Thread, Thread[]>();
    for (const thread of process.threads) {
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
