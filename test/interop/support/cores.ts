import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { run } from "./tools.js";

/** How to run a program that crashes. */
interface CoreOptions {
  readonly args?: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  /** By default, the kernel if it writes cores into the working folder, and otherwise gdb. */
  readonly writer?: "kernel" | "gcore";
  /** The process's own `coredump_filter`, as in "0x3". */
  readonly filter?: string;
  /** Commands for gdb before it runs the program, such as "handle SIGUSR1 nostop pass". */
  readonly gdbCommands?: readonly string[];
}

/** Whether the kernel writes cores into the working folder. */
export function kernelWritesCores(): boolean {
  const pattern = fs.readFileSync("/proc/sys/kernel/core_pattern", "utf8");
  return !/^[|@]|\//.test(pattern) && run("bash", ["-c", "ulimit -Hc"]).trim() === "unlimited";
}

/** Runs `program` until it crashes, in a new folder inside `parent`, and returns the path of its core. */
export function makeCore(parent: string, program: string, options: CoreOptions = {}): string {
  const { args = [], filter, gdbCommands = [], writer = kernelWritesCores() ? "kernel" : "gcore" } = options;
  const folder = fs.mkdtempSync(path.join(parent, "core-"));
  const commands = [...gdbCommands, "run", "gcore core", "kill"];
  const gdb = ["gdb", "-nx", "-batch", ...commands.flatMap((command) => ["-ex", command]), "--args"];
  const setup = [
    `ulimit -c ${writer === "kernel" ? "unlimited" : 0}`,
    ...(filter ? ['echo "$0" > /proc/self/coredump_filter'] : []),
    'exec "$@"',
  ];
  const { stdout, stderr } = spawnSync(
    "bash",
    ["-c", setup.join(" && "), filter ?? "bash", ...(writer === "gcore" ? gdb : []), program, ...args],
    { cwd: folder, env: { PATH: process.env.PATH, ...options.env }, encoding: "utf8", timeout: 120_000 },
  );
  const written = fs.readdirSync(folder).map((name) => path.join(folder, name));
  const core = written.find((file) => path.basename(file).includes("core")) ?? written[0];
  if (!core) throw new Error(`${program} left no core (written by ${writer})\n${stdout}${stderr}`);
  return core;
}
