import type { Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import { kernelOf } from "../program/kernel/kernel-of.js";
import { hasMember, numberIn } from "../program/kernel/structs.js";
import { taskName, taskStructs } from "../program/kernel/tasks.js";
import type { Process } from "../program/process.js";
import type { Thread } from "../program/thread.js";
import { SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { hex } from "../support/numbers.js";
import { listedTable, orReport, type Walk } from "./walk.js";

/** The letter for each bit of `TASK_REPORT`, after the one for none. */
const STATE_LETTERS = "RSDTtXZP";
const TASK_REPORT = 0x7f;
const TASK_IDLE = 0x402;
/** `TASK_RTLOCK_WAIT` and `TASK_FROZEN`, which replace the state that a task had. */
const HELD = 0x1000 | 0x8000;

/** One thread of a process, or a kernel thread. */
export interface KernelTask {
  /** Its own ID, which user space calls its thread ID. */
  readonly pid: number;
  /** The ID of its process. */
  readonly tgid: number;
  /** The ID of its parent process; null if that cannot be read. */
  readonly ppid: number | null;
  /** The letter that `ps` gives, such as "R" for running, "S" for sleeping or "D" for a sleep that ignores signals. */
  readonly state: string;
  /** The CPU that it is on, or was last on. */
  readonly cpu: number;
  readonly name: string;
  /** Where its `struct task_struct` is. */
  readonly address: bigint;
  /** A view of that struct. */
  readonly task: View;
  /** The thread that has its backtrace. */
  readonly thread: Thread;
}

function stateOf(task: Value): string {
  const state = Number(numberIn(task, hasMember(task, "__state") ? "__state" : "state"));
  const reported = (state | Number(numberIn(task, "exit_state"))) & TASK_REPORT;
  if ((state & TASK_IDLE) === TASK_IDLE) return "I";
  return reported === 0 && state & HELD ? "D" : STATE_LETTERS[32 - Math.clz32(reported)];
}

/** A kernel for one CPU keeps no such number. */
function cpuOf(task: Value): number {
  const holder = hasMember(task, "cpu") ? task : task.field("thread_info");
  return hasMember(holder, "cpu") ? Number(numberIn(holder, "cpu")) : 0;
}

/** Every task as it is now, but for the idle ones. The threads of each process are together. */
export function tasks(kernel: Process): Walk<KernelTask> {
  kernelOf("tasks", kernel);
  const problems: string[] = [];
  const threads = lazy(() => new Map(Array.from(kernel.threads, (thread) => [thread.task?.address, thread])));
  const rowOf = (task: Value): KernelTask => ({
    pid: Number(numberIn(task, "pid")),
    tgid: Number(numberIn(task, "tgid")),
    ppid: orReport(problems, `The parent of ${hex(task.address!)}`, () =>
      Number(numberIn(task, "real_parent", "tgid")),
    ),
    state: stateOf(task),
    cpu: cpuOf(task),
    name: taskName(task),
    address: task.address!,
    task: task.view,
    get thread() {
      const thread = threads().get(task.address!);
      if (thread) return thread;
      throw new SeicentoError(`Task ${this.pid} has exited since the tasks were listed`);
    },
  });
  const rows = taskStructs(kernel, undefined, (problem) => problems.push(problem)).flatMap(
    (task) => orReport(problems, `The task at ${hex(task.address!)}`, () => rowOf(task)) ?? [],
  );
  const columns = ["pid", "tgid", "ppid", "state", "cpu", "name", "address"].map((name) => ({ name }));
  return listedTable(rows, problems, { noun: "task", columns });
}
