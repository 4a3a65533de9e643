import fs from "node:fs";
import path from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { heapOf, launch, openCore, whatIs } from "../../../src/index.js";
import { PLACE } from "../../../src/program/libc/malloc/block-list.js";
import { scratch } from "../../support/scratch.js";
import { crash, MACHINES } from "../architectures/machines.js";
import { makeCore } from "../support/cores.js";
import { PROJECT_ROOT, run } from "../support/tools.js";
import { build, crashed, loggedBlocks, opened } from "./subjects.js";

const { folder } = scratch();

/** Blocks must be the program's own, but for the C library's few, and totals must be mallinfo's. */
function expectAgreement({ heap, log }, mostOfLibc = 12) {
  const logged = loggedBlocks(log);
  const blocks = heap.blocks.toArray();
  const used = new Map(
    blocks.filter(({ state }) => state === "used").map(({ address, size }) => [address, String(size)]),
  );
  expect(logged.size).toBeGreaterThan(2000);
  expect([...logged].filter(([address, size]) => used.get(address) !== size)).toEqual([]);
  expect(used.size - logged.size).toBeLessThanOrEqual(mostOfLibc);

  // To mallinfo, the blocks in a thread's cache are in use.
  const free = blocks.filter(({ state, why }) => state === "free" && !why.includes("tcache"));
  const fast = free.filter(({ why }) => why.includes("fast bin")).length;
  const word = BigInt(heap.analysis.process.abi.pointerSize);
  const bytes = free.reduce((sum, { size, why }) => sum + size + (why.includes("top") ? 2n : 1n) * word, 0n);
  const mapped = heap.analysis.blocks.places.filter((place) => place === PLACE.mmapped).length;
  const [, ordinary, small, ownMappings, freeBytes] = log.find(([kind]) => kind === "totals").map(Number);
  expect({ ordinary: free.length - fast, fast, bytes: Number(bytes) }).toEqual({
    ordinary,
    fast: small,
    bytes: freeBytes,
  });
  expect(mapped).toBe(ownMappings);
  expect(blocks.filter(({ why }) => why.includes("no bin"))).toEqual([]);
  expect(heap.problems.toArray()).toEqual([]);
  expect(heap.warnings.filter((warning) => !warning.includes("could not be read"))).toEqual([]);
}

describe("the blocks are those that the program holds, and add up to mallinfo's totals", () => {
  it.each([
    ["dynamic", [], ["1"]],
    ["static and stripped", ["-static", "-s"], ["2"]],
    ["32-bit", ["-m32"], ["3"]],
    ["32-bit and static", ["-m32", "-static"], ["4"]],
    ["when brk has failed", [], ["5", "blocked"]],
    ["when the program calls sbrk too", [], ["6", "foreign"]],
  ])("%s", (_, flags, args) => expectAgreement(crashed(build(folder, "churn.c", flags), ...args)));

  it("when older memory from mmap lies just above the top chunk", () => {
    const { heap, log } = crashed(build(folder, "stacked.c"));
    const found = heap.blocks.toArray().filter(({ state, size }) => state === "used" && size >= 50000n);
    expect(new Map(found.map(({ address, size }) => [address, String(size)]))).toEqual(loggedBlocks(log));
    expect(found).toHaveLength(60);
    expect(heap.warnings.filter((warning) => !warning.includes("could not be read"))).toEqual([]);
  });

  it("in a core from gdb", () => {
    const program = build(folder, "churn.c");
    expectAgreement(opened(makeCore(folder, program, { args: ["7"], writer: "gcore" })));
  });

  it.each(["bullseye", "trixie", "sid"])("with the glibc of Debian %s", (suite) => {
    const root = fs.realpathSync(path.join(PROJECT_ROOT, ".cache/glibc", suite));
    const libraries = ["lib", "usr/lib"].map((lib) => path.join(root, lib, "x86_64-linux-gnu"));
    const [own] = libraries.filter((lib) => fs.existsSync(path.join(lib, "libc.so.6")));
    const start = ["crt1.o", "crti.o", "crtn.o", "libc_nonshared.a"].map((name) => path.join(libraries[1], name));
    const shared = ["libc.so.6", "libpthread.so.0", "ld-linux-x86-64.so.2"].map((name) => path.join(own, name));
    const linking = [
      "-no-pie",
      "-nostdlib",
      "-fuse-ld=lld",
      ...start,
      ...shared,
      `-Wl,-rpath,${own},--dynamic-linker,${shared[2]}`,
    ];
    const program = build(folder, "churn.c", [...linking, ...(suite === "bullseye" ? ["-DOLD_GLIBC"] : [])]);
    const version = Number(/release version 2\.(\d+)/.exec(fs.readFileSync(shared[0], "latin1"))[1]);
    if (version <= 43) expectAgreement(crashed(program, "8"));
    else expect(() => crashed(program, "8")).toThrow(/known only from/);
  });

  it.each(["AArch64", "Arm", "RISC-V", "ppc64le", "s390x"])("on %s", (name) => {
    const machine = MACHINES[name];
    const executable = build(
      folder,
      "churn.c",
      [`--target=${machine.triple}`, ...machine.flags, "-static", "-Wl,--build-id"],
      "clang",
    );
    expectAgreement(opened(crash({ machine, executable, sysroot: undefined }, ["9"]), { executable }));
  });

  it("in a stopped live target", () => {
    const program = build(folder, "churn.c");
    const app = launch(program, ["10"], { cwd: path.dirname(program) });
    onTestFinished(() => app.close());
    app.cont();
    expect(app.wait().signal.name).toBe("SIGABRT");
    const log = fs.readFileSync(path.join(path.dirname(program), "log.txt"), "utf8").split("\n");
    expectAgreement({ heap: heapOf(app), log: log.map((line) => line.split(" ")) });
  });
});

describe("another allocator is named and refused", () => {
  const refusal = (program, env = {}) => {
    const core = openCore(makeCore(folder, program, { args: ["dangling"], env }));
    onTestFinished(() => core.close());
    return expect(() => heapOf(core));
  };

  it.each([
    ["jemalloc", "libjemalloc.so.2"],
    ["tcmalloc", "libtcmalloc_minimal.so.4"],
  ])("%s", (name, library) => refusal(build(folder, "damage.c"), { LD_PRELOAD: library }).toThrow(`uses ${name}`));

  it.each([[[]], [["-static"]]])("musl %s", (flags) =>
    refusal(build(folder, "damage.c", flags, "musl-gcc")).toThrow("musl"),
  );

  it("Go", () => {
    fs.writeFileSync(path.join(folder, "panic.go"), 'package main\nfunc main() { panic("now") }');
    run("go", ["build", "panic.go"], { cwd: folder });
    refusal(path.join(folder, "panic"), { GOTRACEBACK: "crash" }).toThrow("Go's allocator");
  });
});

it("marks a block as freed or not by what has been written since it was last asked about", () => {
  const program = path.join(folder, "one-freed");
  const source = "void *p; int main() { p = malloc(24); free(p); abort(); }";
  fs.writeFileSync(`${program}.c`, `#include <stdlib.h>\n${source}`);
  run("gcc", ["-g", `${program}.c`, "-o", program]);
  const core = openCore(makeCore(folder, program));
  onTestFinished(() => core.close());
  const address = core.eval("p").read();
  const cache = heapOf(core).blocks.at(0);
  expect(whatIs(core, address).description).toContain("freed block");
  // This is what malloc does when it hands the block out again.
  core.memory.write(cache.address, new Uint8Array(Number(cache.size)));
  core.memory.write(address, new Uint8Array(16));
  expect(whatIs(core, address).description).toMatch(/in a block of 24 bytes/);
});
