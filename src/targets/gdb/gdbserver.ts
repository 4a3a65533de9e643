// Running a gdbserver of our own, which talks over a pipe and so opens no port.
import fs from "node:fs";
import path from "node:path";
import { checkString } from "../../support/arguments.js";
import { messageOf, SeicentoError } from "../../support/errors.js";
import { expandHome } from "../../support/paths.js";
import { visible } from "../../support/text.js";
import type { GdbTarget } from "./gdb-target.js";
import { GdbLink } from "./link.js";
import { checkGdbOptions, openTarget } from "./open-target.js";
import type { GdbOptions } from "./remote.js";
import type { StubCommand } from "./worker.js";

/** How to treat a gdbserver that is started here. */
export interface GdbserverOptions extends GdbOptions {
  /** The gdbserver to run, if it is not the one on `PATH`. */
  readonly gdbserver?: string;
}

/** One use of gdbserver. */
interface Job extends Omit<StubCommand, "command"> {
  /** The function that the user called. */
  readonly caller: "launch" | "attach";
  readonly title: string;
}

/** As a shell does, this passes over a folder that cannot be searched. */
function isRunnable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** As a shell would find it, except that a bare name may also be in the current folder. */
export function findProgram(name: string): string | undefined {
  const onPath = name.includes("/") ? [] : (process.env.PATH ?? "").split(path.delimiter).filter(Boolean);
  return [...onPath, "."].map((folder) => path.resolve(folder, expandHome(name))).find(isRunnable);
}

/** Checks the options, and gives the path of the gdbserver to run. */
export function findGdbserver(caller: Job["caller"], { gdbserver = "gdbserver", ...rest }: GdbserverOptions): string {
  checkString(caller, gdbserver, "a path as its option gdbserver");
  checkGdbOptions(rest);
  const command = findProgram(gdbserver);
  if (command) return command;
  throw new SeicentoError(
    `${caller}() needs ${visible(gdbserver)}, which was not found. Install it with "apt install gdbserver" or "dnf install gdb-gdbserver"`,
  );
}

/** Starts gdbserver, and gives the program that it has stopped. If it has none, the error says what it complained of. */
export function startGdbserver(command: string, { caller, title, ...stub }: Job, options: GdbOptions): GdbTarget {
  const link = new GdbLink(caller === "launch" ? "kill" : "detach", options.timeout);
  const print = link.onOutput;
  let complaints = "";
  link.onOutput = (text) => void (complaints += text);
  try {
    const target = openTarget(title, link, { command, ...stub }, options);
    link.onOutput = print;
    return target;
  } catch (cause) {
    const why = visible(complaints.trim().replaceAll("\n", " ")) || messageOf(cause);
    throw new SeicentoError(`Cannot ${caller === "launch" ? "launch" : "stop"} ${visible(title)}: ${why}`, { cause });
  }
}
