import fs from "node:fs";
import { noteLoaded } from "../../domain/inventory.js";
import { checkProgramOptions, type ProgramOptions } from "../../program/modules/module-files.js";
import { Process } from "../../program/process.js";
import { SeicentoError } from "../../support/errors.js";
import { withHomeExpanded } from "../../support/paths.js";
import type { GdbTarget } from "../gdb/gdb-target.js";
import { findGdbserver, startGdbserver, type GdbserverOptions } from "../gdb/gdbserver.js";
import { ProcFolder } from "./proc-folder.js";
import { ProcTarget } from "./proc-target.js";

/** Where to find the files of a running process, if they are not where it has them. */
export type AttachOptions = ProgramOptions;

/** How to stop a running process and take control of it. */
export interface StopOptions extends GdbserverOptions {
  readonly stop: true;
}

function checkIsProcess(folder: ProcFolder): void {
  const { pid } = folder;
  if (folder.tasks()[0].isKernel)
    throw new SeicentoError(`Process ${pid} is a kernel thread, which has no memory of its own`);
  const group = Number(/^Tgid:\s+(\d+)/m.exec(folder.text("status"))?.[1] ?? pid);
  if (group !== pid) throw new SeicentoError(`${pid} is a thread of process ${group}; use attach(${group})`);
}

/** Throws, saying why, if gdbserver would be refused or would stop the very thread that talks to it. */
function checkCanStop(folder: ProcFolder): void {
  const { pid } = folder;
  checkIsProcess(folder);
  if (pid === process.pid) throw new SeicentoError(`Process ${pid} is this one, which cannot stop itself`);
  const tracer = /^TracerPid:\s+([1-9]\d*)/m.exec(folder.text("status"))?.[1];
  if (tracer) throw new SeicentoError(`Process ${pid} is already being traced by process ${tracer}; close that first`);
  folder.use("mem", (path) => fs.closeSync(fs.openSync(path, "r")));
}

function attachAndStop(pid: number, options: GdbserverOptions): GdbTarget {
  const command = findGdbserver("attach", options);
  const folder = new ProcFolder(pid);
  try {
    checkCanStop(folder);
  } finally {
    folder.close();
  }
  const args = ["--once", "--attach", "-", String(pid)];
  return startGdbserver(command, { caller: "attach", title: `pid ${pid}`, args, env: { ...process.env } }, options);
}

/** Stops a running Linux process under gdbserver, which gives its stacks and control of it. Closing it lets it run on. */
export function attach(pid: number, options: StopOptions): GdbTarget;
/** Reads a running Linux process through `/proc`, without ever stopping or changing it. */
export function attach(pid: number, options?: AttachOptions & { readonly stop?: boolean }): Process;
export function attach(pid: number, given: AttachOptions & { readonly stop?: boolean } = {}): Process {
  if (!Number.isSafeInteger(pid) || pid <= 0)
    throw new SeicentoError("attach() needs a process id, a whole number above 0, as in attach(4242)");
  const { stop = false, ...options } = withHomeExpanded(given ?? {});
  if (typeof stop !== "boolean") throw new SeicentoError("The option stop must be true or false");
  if (!stop) checkProgramOptions(typeof given === "object" && given ? options : given);
  if (process.platform !== "linux" && process.platform !== "android")
    throw new SeicentoError(`attach() needs Linux's /proc, and this is ${process.platform}; use connectGdb() instead`);
  if (stop) return attachAndStop(pid, options);
  const folder = new ProcFolder(pid);
  let target: ProcTarget | undefined;
  try {
    checkIsProcess(folder);
    target = new ProcTarget(folder, options);
    target.refresh();
    const buildId = target.modules()[0]?.buildId ?? null;
    noteLoaded({ name: target.title, kind: "running process", machine: target.architecture.name, size: null, buildId });
    return new Process(target);
  } catch (error) {
    (target ?? folder).close();
    throw error;
  }
}
