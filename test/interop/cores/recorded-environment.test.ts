import { spawn } from "node:child_process";
import { once } from "node:events";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { FileSource } from "../../../src/bytes/file-source.js";
import { attach, environmentOf, openCore, openRecording, record, toBundle } from "../../../src/index.js";
import { readRecording } from "../../../src/targets/recording/file.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";

const temp = scratch();
const program = temp.path("secrets");
const SOURCE = `
  #include <stdio.h>
  #include <stdlib.h>
  #include <string.h>
  char *wanted, *last, *note;
  int main(int argc, char **argv) {
    setenv("ADDED", getenv("FIRST") + 1, 1);
    setenv("MADE", (char[]){ 'h', 'u', 'n', 't', 'e', 'r', '3', 0 }, 1);
    wanted = getenv("WANTED");
    note = memset(calloc(1, 8), 'n', 7);
    last = argv[argc - 1];
    if (strcmp(last, "wait") == 0) { puts("ready"); fflush(stdout); getchar(); }
    return *(volatile int *)0;
  }`;
const env = { FIRST: "hunter2-first", WANTED: "asked-for", LAST: "hunter2-last" };

beforeAll(() => void run("gcc", ["-g", temp.write("secrets.c", SOURCE), "-o", program]));

/** Records `cells`, checks that they replay alike, and gives all that the file holds as text. */
function recorded(process, cells) {
  const recorder = record(process);
  const answer = cells(recorder);
  recorder.save(temp.path("a.rec"));
  const replay = openRecording(temp.path("a.rec"));
  expect(cells(replay)).toEqual(answer);
  const { notes, memory } = readRecording(new FileSource(temp.path("a.rec")));
  return Buffer.concat([notes, memory]).toString("latin1");
}

const strings = (process) => ["last", "wanted", "note"].map((name) => process.variable(name).string());

// The kernel puts a random gap below the strings, so each core has them on other pages.
test.each([0, 1, 2, 3, 4, 5])("a summary and a backtrace leave the environment out (core %i)", () => {
  const core = openCore(makeCore(temp.folder, program, { env, args: ["crash"] }));
  const shown = (process) => [process, process.crashedThread.backtrace()].map((one) => toBundle(one)["text/plain"]);
  expect(recorded(core, shown)).not.toMatch(/hunter2|asked-for/);
});

test("only the variables that a cell read are kept", () => {
  const core = openCore(makeCore(temp.folder, program, { env, args: ["crash"] }));
  const held = recorded(core, strings);
  expect(held).toContain("WANTED=asked-for");
  expect(held).not.toMatch(/unter[23]/);
  expect(recorded(core, (process) => environmentOf(process).toArray())).toContain("hunter2-last");
});

test("reading the last argument of a running process does not run on into the environment", async () => {
  const child = spawn(program, ["wait"], { env });
  onTestFinished(() => void child.kill());
  await once(child.stdout, "data");
  const held = recorded(attach(child.pid), strings);
  expect(held).toContain("asked-for");
  expect(held).not.toContain("hunter2");
});
