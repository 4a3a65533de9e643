// `seicento/linux`: the log, tasks, modules and containers of a Linux kernel.

export type { LogRecord } from "../program/printk/record.js";
export { dmesg } from "./dmesg.js";
export { kernelModules, type KernelModule } from "./kernel-modules.js";
export { walkMapleTree, type MapleEntry } from "./maple-tree.js";
export { perCpu, type PerCpuCopy } from "./per-cpu.js";
export { walkRbTree } from "./rb-tree.js";
export { tasks, type KernelTask } from "./tasks.js";
export { userMemory, type UserMemoryOptions } from "./user-memory.js";
export type { EntryOptions, Walk } from "./walk.js";
export { walkXarray, type XarrayEntry } from "./xarray.js";
