import fs from "node:fs";
import path from "node:path";
import { afterAll } from "vitest";
import { openCore, type Process } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

/** A program that has printed its containers and crashed. */
export interface Subject {
  readonly core: Process;
  readonly file: string;
  /** What it printed: each expression with its value as JSON. */
  readonly printed: [string, unknown][];
}

/** The path of one of the programs. */
export function source(name: string): string {
  return path.join(PROJECT_ROOT, "test/fixtures/printers", name);
}

/** Builds and crashes programs in a scratch folder. Call it at the top level. */
export function subjects() {
  const { folder } = scratch();
  const opened: Process[] = [];
  afterAll(() => opened.forEach((core) => core.close()));
  function open(file: string): Process {
    opened.push(openCore(file));
    return opened.at(-1)!;
  }
  function crash(command: string, name: string, libraries: string[] = []): Subject {
    const [compiler, ...flags] = command.split(" ");
    const cwd = fs.mkdtempSync(path.join(folder, "build-"));
    const [program, output] = [path.join(cwd, "program"), path.join(cwd, "output")];
    run(compiler, [...flags, "-o", program, source(name), ...libraries], { cwd, env: { ...process.env, GOROOT: "" } });
    const file = makeCore(cwd, "/bin/sh", { args: ["-c", 'exec "$0" > "$1"', program, output] });
    const lines = fs.readFileSync(output, "utf8").split("\n").filter(Boolean);
    const printed = lines.map((line): [string, unknown] => {
      const [, expression, json] = /^(\S+) (.*)$/.exec(line)!;
      return [expression, JSON.parse(json)];
    });
    return { core: open(file), file, printed };
  }
  return { crash, open, folder };
}

/** Contents as JSON has them: maps as lists of pairs, sets as lists, and all numbers alike. */
export function copied(contents) {
  // Members that no printer has read lead round in circles.
  if (Object(contents) === contents && ("_M_parent" in contents || "__left_" in contents)) return "a node";
  if (typeof contents === "bigint") return Number(contents);
  if (typeof contents !== "object" || contents === null) return contents;
  if (Symbol.iterator in contents) return Array.from(contents, copied);
  const members = {};
  for (const name in contents) if (contents[name] !== undefined) members[name] = copied(contents[name]);
  return members;
}

/** A value's line, with each address as `0x`. */
export function line(value): string {
  return String(value).replace(/0x[0-9a-f]{5,}/g, "0x");
}
