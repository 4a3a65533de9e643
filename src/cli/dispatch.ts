import { createRequire } from "node:module";
import { SeicentoError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { visible } from "../support/text.js";
import { type Command, parseArguments, UsageError } from "./command.js";
import { commandHelp, overview } from "./help.js";

// Each command is loaded when asked for, so that none pays for another's imports.
const COMMANDS: { name: string; summary: string; load(): Promise<{ command: Command }> }[] = [
  { name: "install", summary: "Register the kernel with Jupyter", load: () => import("./install.js") },
  { name: "uninstall", summary: "Remove the kernel from Jupyter", load: () => import("./uninstall.js") },
  { name: "run", summary: "Run a notebook and print its outputs", load: () => import("./run.js") },
  { name: "course", summary: "Copy the course and its samples to a folder", load: () => import("./course.js") },
  { name: "snames", summary: "Serve types and symbols over the network", load: () => import("./snames.js") },
  { name: "types", summary: "Write TypeScript declarations for a program", load: () => import("./types.js") },
];

function isHelpFlag(argument: string): boolean {
  return argument === "--help" || argument === "-h";
}

function print(text: string): number {
  console.log(text);
  return 0;
}

async function runCommand([name = "help", ...args]: string[]): Promise<number> {
  if (name === "--version") {
    return print((createRequire(import.meta.url)("../../package.json") as { version: string }).version);
  }
  if (name === "help" || isHelpFlag(name)) {
    if (COMMANDS.some((entry) => entry.name === args[0])) return runCommand([args[0], "--help"]);
    return print(overview(COMMANDS.map((entry) => [entry.name, entry.summary])));
  }
  const entry = COMMANDS.find((candidate) => candidate.name === name);
  if (!entry) {
    const names = COMMANDS.map((candidate) => candidate.name);
    const hint = name.endsWith(".ipynb") ? ` Did you mean seicento run ${visible(name)}?` : didYouMean(name, names);
    throw new UsageError(`Unknown command ${visible(name)}.${hint}`);
  }
  const { command } = await entry.load();
  if (args.some(isHelpFlag)) return print(commandHelp(name, entry.summary, command));
  const { operands, flags } = parseArguments(command, args);
  return command.run(operands, flags);
}

/** Runs the command line `args` and returns the exit status: 1 for failed work, 2 for a mistake in `args`. */
export async function dispatch(args: string[]): Promise<number> {
  try {
    return await runCommand(args);
  } catch (error) {
    if (!(error instanceof SeicentoError)) throw error;
    console.error(`seicento: ${error.message}`);
    if (!(error instanceof UsageError)) return 1;
    const topic = COMMANDS.some(({ name }) => name === args[0]) ? `${args[0]} ` : "";
    console.error(`See \`seicento ${topic}--help\`.`);
    return 2;
  }
}
