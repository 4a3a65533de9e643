import { noteLoaded } from "../../domain/inventory.js";
import { checkProgramOptions, type ProgramOptions } from "../../program/modules/module-files.js";
import { Process } from "../../program/process.js";
import { SeicentoError } from "../../support/errors.js";
import { ProcFolder } from "./proc-folder.js";
import { ProcTarget } from "./proc-target.js";

/** Where to find the files of a running process, if they are not where it has them. */
export type AttachOptions = ProgramOptions;

function checkIsProcess(folder: ProcFolder): void {
  const { pid } = folder;
  if (folder.tasks()[0].isKernel)
    throw new SeicentoError(`Process ${pid} is a kernel thread, which has no memory of its own`);
  const group = Number(/^Tgid:\s+(\d+)/m.exec(folder.text("status"))?.[1] ?? pid);
  if (group !== pid) throw new SeicentoError(`${pid} is a thread of process ${group}; use attach(${group})`);
}

/** Reads a running Linux process through `/proc`, without ever stopping or changing it. */
export function attach(pid: number, options: AttachOptions = {}): Process {
  if (!Number.isSafeInteger(pid) || pid <= 0)
    throw new SeicentoError("attach() needs a process id, a whole number above 0, as in attach(4242)");
  checkProgramOptions(options);
  if (process.platform !== "linux" && process.platform !== "android")
    throw new SeicentoError(`attach() needs Linux's /proc, and this is ${process.platform}; use connectGdb() instead`);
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
