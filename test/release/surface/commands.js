// Reads a build's commands and flags from its help, which is made from the tables that parse them.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

/** What the `seicento` command of the built `checkout` prints. */
export function seicentoOf(checkout, args) {
  const { bin } = JSON.parse(fs.readFileSync(path.join(checkout, "package.json"), "utf8"));
  return execFileSync(process.execPath, [path.join(checkout, bin.seicento), ...args], { encoding: "utf8" });
}

function readCommand(checkout, name) {
  const help = seicentoOf(checkout, [name, "--help"]);
  const operands = help.match(/^Usage: seicento \S+(.*?)( \[options\])?$/m)[1].trim();
  const flags = [...help.matchAll(/^ +(?:(-\w), )?(--[\w-]+)( \S+)?/gm)].flatMap(([, short, long, value]) =>
    [long, short].filter(Boolean).map((spelling) => (value ? `${spelling} VALUE` : spelling)),
  );
  return { operands, flags };
}

/** Each command's operands and flags, by its name. */
export function gatherCommands(checkout) {
  const names = [...seicentoOf(checkout, ["--help"]).matchAll(/^ {2}([a-z][\w-]*) {2}/gm)].map((match) => match[1]);
  return Object.fromEntries(names.map((name) => [name, readCommand(checkout, name)]));
}

function operandCounts(operands) {
  const count = (text) => text.match(/[^\s[\]]+/g)?.length ?? 0;
  return { least: count(operands.split("[")[0]), most: operands.includes("...") ? Infinity : count(operands) };
}

/** A sentence for each command line of the release that `current` would refuse. */
export function commandBreaks(released, current) {
  return Object.entries(released).flatMap(([name, { operands, flags }]) => {
    if (!current[name]) return [`seicento ${name} is gone`];
    const breaks = flags.filter((flag) => !current[name].flags.includes(flag)).map((flag) => `${flag} is gone`);
    const [before, after] = [operandCounts(operands), operandCounts(current[name].operands)];
    if (after.least > before.least || after.most < before.most) breaks.push("takes other operands");
    return breaks.map((text) => `seicento ${name} ${text}`);
  });
}
