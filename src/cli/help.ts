import type { Command } from "./command.js";

function columns(rows: string[][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

/** The text of `seicento --help`, given each command's name and summary. */
export function overview(commands: string[][]): string {
  return [
    "Seicento, a Jupyter kernel for looking inside programs.",
    "Usage: seicento COMMAND [options]",
    columns(commands),
    "`seicento COMMAND --help` describes a command, and `seicento --version` prints the version.",
  ].join("\n\n");
}

/** The text of `seicento COMMAND --help`. */
export function commandHelp(name: string, summary: string, command: Command): string {
  const flags = Object.entries(command.flags).map(([long, { short, value, help }]) => [
    `${short ? `-${short},` : "   "} --${long}${value ? ` ${value}` : ""}`,
    help,
  ]);
  return [
    `Usage: ${["seicento", name, ...command.operands, "[options]"].join(" ")}`,
    `${summary}.`,
    columns([...flags, ["-h, --help", "Show this help"]]),
  ].join("\n\n");
}
