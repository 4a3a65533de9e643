import fs from "node:fs";
import path from "node:path";
import { parseEndpoint } from "../../bytes/endpoint.js";
import { noteLoaded } from "../../domain/inventory.js";
import { checkProgramOptions } from "../../program/modules/module-files.js";
import { checkString, wrongArgument } from "../../support/arguments.js";
import { closeOnError, messageOf, SeicentoError } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { isConvertible, visible } from "../../support/text.js";
import { detachPacket, GdbTarget } from "./gdb-target.js";
import { GdbLink } from "./link.js";
import { Remote, type GdbOptions } from "./remote.js";

/** How to start a program. */
export interface LaunchOptions extends GdbOptions {
  readonly cwd?: string;
  /** Variables to add to this process's environment. */
  readonly env?: Readonly<Record<string, string>>;
  /** The gdbserver to run, if it is not the one on `PATH`. */
  readonly gdbserver?: string;
}

// Cells get re-run, so a target that nobody closed is let go when it is collected.
const forgotten = new FinalizationRegistry<GdbLink>((link) => link.close());

function checkGdbOptions(options: GdbOptions): void {
  const { architecture, timeout, readAhead, ...files } = options ?? {};
  checkProgramOptions(typeof options === "object" && options ? files : options);
  if (timeout !== undefined && !(isConvertible(timeout) && timeout > 0 && timeout < 2 ** 31))
    throw new SeicentoError("The option timeout must be a positive number of milliseconds");
  if (!["string", "undefined"].includes(typeof architecture))
    throw new SeicentoError("The option architecture must be a name");
  if (!["boolean", "undefined"].includes(typeof readAhead))
    throw new SeicentoError("The option readAhead must be true or false");
}

function open(name: string, link: GdbLink, options: GdbOptions, farewell: (remote: Remote) => string): GdbTarget {
  return closeOnError(link, () => {
    const remote = new Remote(name, link, options);
    link.farewell = farewell(remote);
    const target = new GdbTarget(remote);
    forgotten.register(target, link);
    noteLoaded({
      name,
      kind: "gdb target",
      machine: target.machine,
      size: null,
      buildId: remote.modules()[0]?.buildId ?? null,
    });
    return target;
  });
}

/** Connects to a gdb stub, such as gdbserver's or QEMU's, at `host:port`. Closing the target detaches. */
export function connectGdb(address: string, options: GdbOptions = {}): GdbTarget {
  checkGdbOptions(options);
  return open(address, new GdbLink(parseEndpoint(address), options.timeout), options, detachPacket);
}

function isRunnable(file: string): boolean {
  const status = fs.statSync(file, { throwIfNoEntry: false });
  return Boolean(status?.isFile() && status.mode & 0o111);
}

/** As a shell would find it, except that a bare name may also be in the current folder. */
function findProgram(name: string, cwd: string): string | undefined {
  const folders = name.includes("/") ? [cwd] : [...(process.env.PATH ?? "").split(path.delimiter).filter(Boolean), cwd];
  return folders
    .map((folder) => path.resolve(folder, name))
    .find((file) => withFileErrors("run", file, () => isRunnable(file)));
}

/** Starts a program under gdbserver, stopped at its first instruction. Closing the target kills it. */
export function launch(program: string, args: readonly string[] = [], options: LaunchOptions = {}): GdbTarget {
  if (typeof program !== "string" || !Array.isArray(args) || !args.every((arg) => typeof arg === "string")) {
    throw new SeicentoError('launch() needs a program and a list of strings, as in launch("./app", ["-v"])');
  }
  if (options === null) throw wrongArgument("launch", "an object of options", options);
  const { cwd = ".", env, gdbserver = "gdbserver", ...rest } = options;
  checkString("launch", gdbserver, "a path as its option gdbserver");
  checkGdbOptions(rest);
  withFileErrors("open", cwd, () => fs.readdirSync(cwd));
  const command = findProgram(gdbserver, ".");
  if (!command)
    throw new SeicentoError(
      `launch() needs ${visible(gdbserver)}, which was not found. Install it with "apt install gdbserver" or "dnf install gdb-gdbserver"`,
    );
  const executable = findProgram(program, ".");
  if (!executable) throw new SeicentoError(`Cannot run ${visible(program)}: there is no such executable file`);

  // gdbserver quotes each argument for the shell that starts the program, and does so correctly only for a POSIX one.
  const stub = {
    command,
    args: ["--once", "-", executable, ...args],
    cwd,
    env: { ...process.env, ...env, SHELL: "/bin/sh" },
  };
  const link = new GdbLink(stub, rest.timeout);
  const print = link.onOutput;
  let complaints = "";
  link.onOutput = (text) => void (complaints += text);
  link.farewell = "k";
  try {
    const target = open(program, link, rest, ({ pid }) => (pid === null ? "k" : `vKill;${pid.toString(16)}`));
    link.onOutput = print;
    return target;
  } catch (cause) {
    throw new SeicentoError(`Cannot launch ${visible(program)}: ${visible(complaints.trim()) || messageOf(cause)}`, {
      cause,
    });
  }
}
