import type { Domain } from "../../domain/domain.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { warn } from "../../support/warn.js";
import { structsOn, type Report } from "./structs.js";

/** The type of a task. */
export const TASK = "struct task_struct";

/** Every task but the idle ones, each process's threads together. */
export function taskStructs(
  kernel: Domain,
  initTask: bigint = kernel.namespace.symbol("init_task").address!,
  report: Report = warn,
): Value[] {
  const damaged: Report = (problem) => report(`The list of tasks is damaged, so some may be missing. ${problem}`);
  const leaders = structsOn(kernel.at(initTask, TASK).field("tasks"), TASK, "tasks", damaged);
  return leaders.flatMap((leader) => {
    const threads = attempt(
      () => structsOn(leader.field("signal").field("thread_head"), TASK, "thread_node", damaged),
      (error) => (damaged(error.message), []),
    );
    return threads.length > 0 ? threads : [leader];
  });
}

/** The name that `ps` gives a task. */
export function taskName(task: Value): string {
  return task.field("comm").string();
}
