import { expect, it } from "vitest";
import { groupThreads, openCore, toBundle, whatIs } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";

const files = scratch();
const text = (subject) => toBundle(subject)["text/plain"];

function crash(name: string, source: string) {
  run("gcc", ["-g", "-pthread", "-o", files.path(name), files.write(`${name}.c`, source)]);
  return openCore(makeCore(files.folder, files.path(name)));
}

const RECURSION = `#include <pthread.h>
  int pong(int n);
  int ping(int n) { return pong(n + 1) + 1; }
  int pong(int n) { return ping(n + 1) + 1; }
  void *work(void *unused) { return (void *)(long)ping(0); }\n`;

it.each([
  ["main", "int main(void) { work(0); }"],
  ["thread", "int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); pthread_join(t, 0); }"],
])("folds runaway recursion, and names the overflow (%s)", (name, main) => {
  const summary = text(crash(name, RECURSION + main));
  expect(summary).toMatch(/below the stack of thread \d+.*probably a stack overflow/);
  expect(summary).toContain("more frames like the 2 above");
  expect(summary.split("\n").length).toBeLessThan(50);
});

it("groups waiting threads, tells their stacks apart, and finds source outside libc", () => {
  const core = crash(
    "pool",
    `#include <pthread.h>
    #include <stdlib.h>
    int *locals[3], *block;
    _Atomic int ready;
    void *idle(void *slot) { int local; *(int **)slot = &local; __asm__("lock incl %0; 1: jmp 1b" : "+m"(ready)); }
    int main(void) {
      pthread_t thread;
      block = malloc(4);
      for (int i = 0; i < 3; i++) pthread_create(&thread, 0, idle, &locals[i]);
      while (ready < 3) {}
      abort();
    }`,
  );
  const groups = groupThreads(core);
  expect([...groups].map(({ count }) => count)).toEqual([3, 1]);
  const owners = [0, 1, 2].map((index) => whatIs(core, core.eval(`locals[${index}]`)).thread!.id);
  expect(owners.sort()).toEqual(
    groups
      .at(0)!
      .threads.map(({ id }) => id)
      .sort(),
  );
  expect(whatIs(core, core.variable("block")).kind).toBe("heap");
  expect(text(core)).toMatch(/SIGABRT[^]*> +11 +abort\(\);/);
});
