import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { wrongArgument } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { expandHome } from "../../support/paths.js";
import { visible } from "../../support/text.js";
import { ElfFile } from "../elf-file.js";
import type { GdbTarget } from "./gdb-target.js";
import { findGdbserver, findProgram, startGdbserver, type GdbserverOptions } from "./gdbserver.js";

/** gdbserver keeps its own standard input for the protocol, so a shell moves the program's over from descriptor 3. */
const WITH_INPUT = ["--wrapper", `/bin/sh -c 'exec "$0" "$@"' <&3 3<&-`, "--"];

/** How to start a program. */
export interface LaunchOptions extends GdbserverOptions {
  readonly cwd?: string;
  /** Variables to add to this process's environment. */
  readonly env?: Readonly<Record<string, string>>;
  /** Its standard input: text, bytes, or a file as in `{ file: "input.txt" }`. By default it has none. */
  readonly stdin?: string | Uint8Array | { readonly file: string };
}

/** A descriptor to read the input from. Content goes in a file with no name, which the program can read at its own pace. */
function openInput(stdin: NonNullable<LaunchOptions["stdin"]>): number {
  if (typeof stdin !== "string" && !(stdin instanceof Uint8Array)) {
    if (typeof stdin?.file !== "string")
      throw wrongArgument("launch", 'text, bytes or { file: "input.txt" } as its option stdin', stdin);
    return withFileErrors("open", stdin.file, () => fs.openSync(expandHome(stdin.file), "r"));
  }
  return withFileErrors("write in", os.tmpdir(), () => {
    const file = path.join(os.tmpdir(), `seicento-input-${process.pid}-${Math.random().toString(36).slice(2)}`);
    const writer = fs.openSync(file, "wx", 0o600);
    const reader = fs.openSync(file, "r");
    fs.rmSync(file);
    try {
      fs.writeFileSync(writer, stdin);
    } finally {
      fs.closeSync(writer);
    }
    return reader;
  });
}

/** Starts a program under gdbserver, stopped at its first instruction. Closing the target kills it. */
export function launch(
  program: string | ElfFile,
  args: readonly string[] = [],
  options: LaunchOptions = {},
): GdbTarget {
  const title = program instanceof ElfFile ? program.path : program;
  if (typeof title !== "string" || !Array.isArray(args) || !args.every((arg) => typeof arg === "string")) {
    throw new SeicentoError('launch() needs a program and a list of strings, as in launch("./app", ["-v"])');
  }
  if (options === null) throw wrongArgument("launch", "an object of options", options);
  const { cwd: folder = ".", env, stdin, ...rest } = options;
  const command = findGdbserver("launch", rest);
  const cwd = withFileErrors("open", folder, () => {
    fs.readdirSync(expandHome(folder));
    return expandHome(folder);
  });
  // An opened file is that very file, and not another of its name on PATH.
  const executable = findProgram(program instanceof ElfFile ? path.resolve(expandHome(title)) : title);
  if (!executable) throw new SeicentoError(`Cannot run ${visible(title)}: there is no such executable file`);
  const descriptor = stdin === undefined ? undefined : openInput(stdin);
  try {
    const stubArgs = ["--once", ...(descriptor === undefined ? [] : WITH_INPUT), "-", executable, ...args];
    // gdbserver quotes each argument for the shell that starts the program, and does so correctly only for a POSIX one.
    const stubEnv = { ...process.env, ...env, SHELL: "/bin/sh" };
    return startGdbserver(command, { caller: "launch", title, args: stubArgs, cwd, env: stubEnv, descriptor }, rest);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
