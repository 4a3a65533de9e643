import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { attach, launch, openCore, openRecording, record, toBundle, walkList } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";

const files = scratch();

const SOURCE = `
  #include <cstdlib>
  #include <sys/mman.h>
  struct Named { const char *name = "base"; virtual ~Named() {} };
  struct Owner : virtual Named { int id = 7; };
  struct node { node *next; int weight; };
  node *head;
  Owner owner;
  thread_local int depth = 3;
  __attribute__((noinline)) void fail(int count) { depth += count; abort(); }
  int main() {
    char *heap = (char *)mmap(0, 1 << 30, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (int i = 0; i < 100; i++) {
      char *page = heap + i * 10000000L;
      for (int j = 0; j < 4096; j++) page[j] = rand();
      node *made = (node *)page;
      *made = {head, i};
      head = made;
    }
    fail(100);
  }`;

function compile(folder) {
  const source = files.write(`${folder}/big.cpp`, SOURCE);
  run("g++", ["-g", "-O1", source, "-o", files.path(`${folder}/big`)]);
  return files.path(`${folder}/big`);
}

const show = (...subjects) => subjects.map((subject) => toBundle(subject));
const data = (process) => [
  ...show(walkList(process.eval("head")), process.eval("owner")),
  process.eval("owner.name").string(),
];
const stack = (process) => [...show(process.crashedThread.backtrace()), process.eval("depth").read()];

test("a backtrace and a 100-node walk of a 1 GB core replay from under 2 MB, with the inputs gone", () => {
  const program = compile("core");
  const corePath = makeCore(files.path("core"), program);
  expect(fs.statSync(corePath).size).toBeGreaterThan(1e9);
  const core = record(openCore(corePath));
  const outputs = [...show(core), ...data(core), ...stack(core)];
  core.save(files.path("core.rec"));
  core.close();
  fs.rmSync(files.path("core"), { recursive: true });

  expect(fs.statSync(files.path("core.rec")).size).toBeLessThan(2e6);
  const replay = openRecording(files.path("core.rec"));
  expect([...show(replay), ...data(replay), ...stack(replay)]).toEqual(outputs);
  expect(outputs.at(-1)).toBe(103);
});

test("live targets replay after they have ended", () => {
  const program = compile("live");
  const target = launch(program);
  target.cont();
  const { thread } = target.wait();
  const [controlled, watched] = [record(target), record(attach(thread.id))];
  const outputs = [data(controlled), stack(controlled), data(watched)];
  target.cont();
  expect(target.wait().reason).toBe("killed");
  controlled.save(files.path("gdb.rec"));
  watched.save(files.path("proc.rec"));
  fs.rmSync(path.dirname(program), { recursive: true });

  const [gdb, proc] = ["gdb.rec", "proc.rec"].map((name) => openRecording(files.path(name)));
  expect([data(gdb), stack(gdb), data(proc)]).toEqual(outputs);
});
