// Writes build.exacct: made-up accounting for a small build, and the task that ran it.
import { fileURLToPath } from "node:url";
import { exacct } from "../../dist/index.js";

const { Group, Item } = exacct;
const START = 1700000000;
// Each is a command, when it started, its nanoseconds of CPU time and its peak kilobytes.
const PROCESSES = [
  ["cc", 1, 840_000_000, 61_200],
  ["cc", 2, 310_000_000, 38_450],
  ["ar", 3, 12_000_000, 2_900],
  ["ld", 3, 455_000_000, 90_112],
  ["make", 0, 25_000_000, 4_300],
];

const path = fileURLToPath(new URL("build.exacct", import.meta.url));
const file = exacct.open(path, exacct.O_WRONLY | exacct.O_CREAT, { creator: "SunOS", hostname: "example-host" });
file.write(
  PROCESSES.map(
    ([command, start, cpu, memory], index) =>
      new Group("EXD_GROUP_PROC", [
        new Item("EXT_UINT32 | EXD_PROC_PID", command === "make" ? 700 : 701 + index),
        new Item("EXT_STRING | EXD_PROC_COMMAND", command),
        new Item("EXT_UINT64 | EXD_PROC_START_SEC", START + start),
        new Item("EXT_UINT64 | EXD_PROC_CPU_USER_NSEC", cpu),
        new Item("EXT_UINT64 | EXD_PROC_MEM_RSS_MAX_K", memory),
      ]),
  ),
  new Group("EXD_GROUP_TASK", [
    new Item("EXT_UINT32 | EXD_TASK_TASKID", 42),
    new Item("EXT_UINT64 | EXD_TASK_START_SEC", START),
    new Item("EXT_UINT64 | EXD_TASK_FINISH_SEC", START + 4),
  ]),
);
file.close();
