// Runs the terminal commands that the lessons show, and looks for the lines that are shown under them.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { expect, it } from "vitest";
import { SHIPPED_COURSE } from "../../../src/cli/course-files.js";
import { blocksOf, LESSONS, readLesson } from "../../course/lessons.js";
import { scratch } from "../../support/scratch.js";
import { pathTool } from "../support/tools.js";

const work = scratch();
fs.symlinkSync(`${SHIPPED_COURSE}/samples`, work.path("samples"));

const squeezed = (line: string) => line.replace(/\s+/g, " ").trim();

/** One command, with what is typed into it if it is gdb, and the lines of output. */
function expectToPrint(session: string): void {
  const [command, ...lines] = session.trimEnd().split("\n");
  const typed = lines.filter((line) => line.startsWith("(gdb) ")).map((line) => line.slice("(gdb) ".length));
  const shown = lines.filter((line) => !line.startsWith("(gdb) ") && line !== "…").map(squeezed);
  const [tool, ...args] = command.split(" ");
  // gdb stops at the first command of a file that fails, and says so in its exit status.
  if (typed.length > 0) args.push("-nx", "-batch", "-x", work.write("commands", typed.join("\n")));
  const env = { ...process.env, LC_ALL: "C", DEBUGINFOD_URLS: "" };
  const { status, stdout, stderr } = spawnSync(pathTool(tool), args, { cwd: work.folder, env, encoding: "utf8" });
  expect(status, `${command}\n${stderr}`).toBe(0);
  let rest = stdout.split("\n").map(squeezed);
  for (const line of shown) {
    expect(rest, command).toContain(line);
    rest = rest.slice(rest.indexOf(line) + 1);
  }
}

it.each(LESSONS.slice(1))("%s shows commands that print what it says", (name) => {
  const { cells } = readLesson(name);
  for (const { source } of cells) {
    const [, program, code] = /^%%cc (\w+).*\n([^]*)/.exec(source) ?? [];
    if (program) work.write(`${program}.c`, code);
  }
  const sessions = cells
    .flatMap(({ source }) => blocksOf("console", source))
    .flatMap((block) => block.split(/^\$ /m).slice(1));
  expect(sessions.filter((session) => /^(readelf|objdump|gdb) /.test(session))).not.toEqual([]);
  sessions.forEach(expectToPrint);
});
