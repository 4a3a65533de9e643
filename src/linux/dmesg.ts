import { kernelOf } from "../program/kernel/kernel-of.js";
import { readLog } from "../program/printk/log.js";
import type { LogRecord } from "../program/printk/record.js";
import type { Process } from "../program/process.js";
import { listedTable, type Walk } from "./walk.js";

/** The kernel's log as it is now, oldest first. */
export function dmesg(kernel: Process): Walk<LogRecord> {
  const { records, problems } = readLog(kernel, kernelOf("dmesg", kernel).vmcoreinfo);
  return listedTable(records, problems, {
    noun: "record",
    columns: [
      { name: "sequence", hidden: true },
      { name: "time" },
      { name: "level" },
      { name: "facility", hidden: true },
      { name: "caller", hidden: true },
      { name: "text" },
    ],
  });
}
