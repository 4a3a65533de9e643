import { beforeAll, describe, expect, test } from "vitest";
import { errnoOf, openCore, openElf, openRecording, record } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { crash as crashUnderQemu, MACHINES } from "../architectures/machines.js";
import { makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";
import { askAgain, source } from "./seen.js";

const temp = scratch();

/** Libraries 1 to 3 are linked, the third with -Bsymbolic, and the rest are loaded as the program runs. */
function crashWithLibraries(compiler, flags = []) {
  const file = (name) => temp.path(`${compiler}${flags.join("")}-${name}`);
  const build = (...args) => run(compiler, ["-g", "-w", ...flags, source("loader.c"), ...args]);
  const libraries = [1, 2, 3, 4, 5, 6].map((id) => {
    const step = id <= 3 ? `step${id}` : "plugin_step";
    build(
      "-shared",
      "-fPIC",
      `-DID=${id}`,
      `-DSTEP=${step}`,
      ...(id === 3 ? ["-Wl,-Bsymbolic"] : []),
      "-o",
      file(`${id}.so`),
    );
    return file(`${id}.so`);
  });
  build("-DID=0", "-rdynamic", ...libraries.slice(0, 3), "-o", file("main"));
  return makeCore(temp.folder, file("main"), { args: libraries.slice(3) });
}

describe("under glibc", () => {
  let file;
  beforeAll(() => void (file = crashWithLibraries("gcc")));

  test("each module's frame sees what its code was bound to, in a recording too", () => {
    const core = openCore(file);
    const recorder = record(core);
    expect(askAgain(core)).toEqual({ count: 72, wrong: [] });
    recorder.save(temp.path("loader.rec"));
    expect(askAgain(openRecording(temp.path("loader.rec")))).toEqual({ count: 72, wrong: [] });
  });

  test("a name that the code never uses is sought in its own namespace", () => {
    const core = openCore(file);
    const [inNewNamespace, deepBound] = core.backtrace();
    expect(deepBound.eval("step1").address).toBe(core.variable("step1").address);
    expect(deepBound.eval("chosen").address).not.toBe(core.variable("chosen").address);
    expect(core.symbolAt(inNewNamespace.eval("plugin_step").address).module).toMatch(/^gcc-4\.so at 0x/);
  });

  test("outside a frame, a name means what the executable would mean, or lists its candidates", () => {
    const core = openCore(file);
    const values = ["everywhere", "in_libraries", "copied", "per_thread"].map((name) => core.variable(name).read());
    expect(values).toEqual([100, 100, 51, 61]);
    expect(() => core.variable("hidden")).toThrow(/hidden is ambiguous: 7 modules.*\n.*gcc-1\.so.*\n.*gcc-2\.so/);
    expect(() => core.variable("in_plugins")).toThrow("in_plugins is ambiguous: 4 modules");
    expect(core.variable("hidden", { file: "gcc-2.so" }).read()).toBe(2);
    expect(core.eval("'gcc-5.so'::in_plugins").read()).toBe(5);
  });
});

test.each([
  ["gcc", ["-m32"], 72],
  ["musl-gcc", [], 52],
])("each module's frame sees what its code was bound to, with %s %s", (compiler, flags, count) => {
  expect(askAgain(openCore(crashWithLibraries(compiler, flags)))).toEqual({ count, wrong: [] });
});

test("a C++ library's variables are those that the executable shares with it", () => {
  const header = `#include "${source("seen.h")}"
    namespace db { extern int count; struct Pool { static int size; }; void work(); }
    inline int next(bool stop) { static int calls; calls += 10; if (stop) { seen seen[] = {SEE(calls)}; KEEP(seen); CRASH(); } return calls; }`;
  const library = `${header} namespace db { int count = 1, Pool::size = 2;
    void work() { seen seen[] = {SEE(count), SEE(Pool::size)}; KEEP(seen); next(true); } }`;
  const main = `${header} int main() { db::count = 11; db::Pool::size = 12; next(false);
    seen seen[] = {SEE(db::count), SEE(db::Pool::size)}; KEEP(seen); db::work(); }`;
  const flags = ["-g", "-shared", "-fPIC", "-fvisibility-inlines-hidden"];
  run("g++", [...flags, temp.write("db.cpp", library), "-o", temp.path("db.so")]);
  run("clang++", [
    "-g",
    "-fno-pie",
    "-no-pie",
    temp.write("user.cpp", main),
    temp.path("db.so"),
    "-o",
    temp.path("user"),
  ]);
  const core = openCore(makeCore(temp.folder, temp.path("user")));
  expect(askAgain(core)).toEqual({ count: 5, wrong: [] });
  expect([core.variable("db::count").read(), core.eval("db::Pool::size").read()]).toEqual([11, 12]);
});

describe("under musl", () => {
  const program = `#include <assert.h>
    #include <errno.h>
    #include <fcntl.h>
    #include <pthread.h>
    #include <stdlib.h>
    #include <string.h>
    #include <unistd.h>
    __thread int mine = 5;
    // The crash waits until main is in pthread_join, so that its stack is the same every time.
    volatile int is_joining;
    int main_sleeps(void) {
      char stat[99] = ""; int file = open("/proc/self/stat", O_RDONLY);
      read(file, stat, 98); close(file); return is_joining && strstr(stat, ") S "); }
    int compare(const void *a, const void *b) { int n = *(int *)a; errno = EDOM; assert(n == 0); return 0; }
    void *inner(void *given) { int numbers[] = {7, 7, 7}; mine += 42; while (!main_sleeps()); qsort(numbers, 3, sizeof(int), compare); return 0; }
    int main(void) { pthread_t other; mine++; pthread_create(&other, 0, inner, 0); is_joining = 1; pthread_join(other, 0); }`;

  test.each(["-pie", "-static"])("%s: thread-locals, errno and a backtrace through abort and qsort", (flag) => {
    run("musl-gcc", ["-g", flag, temp.write("musl.c", program), "-o", temp.path("musl")]);
    const core = openCore(makeCore(temp.folder, temp.path("musl")));
    expect(core.threads.map((thread) => thread.eval("mine").read()).toArray()).toEqual([47, 6]);
    expect(errnoOf(core).name).toBe("EDOM");
    expect(core.threads.at(1).backtrace().at(0).function).not.toBe("memset");
    const own = core.threads
      .map((thread) =>
        thread
          .backtrace()
          .filter(({ file }) => file?.endsWith("musl.c"))
          .toArray(),
      )
      .toArray();
    expect(own.map((frames) => frames.map((frame) => frame.function))).toEqual([["compare", "inner"], ["main"]]);
    expect([own[0][0].eval("n").read(), own[0][1].eval("numbers[2]").read()]).toEqual([7, 7]);
  });
});

test("on AArch64, code with no tables is crossed, whether or not it has a frame record", () => {
  const bare = temp.write(
    "untabled.c",
    `int leaf(int *p) { return *p; }
    int compare(const void *a, const void *b) { extern int tabled(void); return tabled() + 1; }`,
  );
  const main = temp.write(
    "tabled.c",
    `#include <stdlib.h>
    int leaf(int *), compare(const void *, const void *);
    int tabled(void) { return leaf((int *)8) + 1; }
    int main(void) { int numbers[] = {2, 1}; qsort(numbers, 2, sizeof(int), compare); }`,
  );
  const [target, object, executable] = ["--target=aarch64-linux-gnu", temp.path("untabled.o"), temp.path("untabled")];
  run("clang", [target, "-O1", "-fno-unwind-tables", "-fno-asynchronous-unwind-tables", "-c", bare, "-o", object]);
  run("clang", [target, "-g", "-static", main, object, "-o", executable]);
  const core = openCore(crashUnderQemu({ machine: MACHINES.AArch64, executable, sysroot: undefined }), { executable });
  expect([...core.backtrace()].map((frame) => frame.function).join()).toMatch(/^leaf,tabled,compare,.*qsort\w*,main,/);
});

describe("a file is not taken for what it is not", () => {
  const functionsOf = (core) => [...core.backtrace()].map((frame) => frame.function);
  function crash(name, text, flags = [], args = []) {
    run("gcc", ["-g", "-w", "-D_GNU_SOURCE", ...flags, temp.write(`${name}.c`, text), "-o", temp.path(name)]);
    return openCore(makeCore(temp.folder, temp.path(name), { args }));
  }

  test.each(["separate-code", "noseparate-code"])("code that was moved to a memfd, with -z %s", (layout) => {
    const text = `#include <string.h>
      #include <sys/mman.h>
      extern char etext[];
      void stop(void) { *(volatile int *)8 = 1; }
      int main(void) {
        char *start = (char *)((long)main & -4096L);
        size_t size = (etext - start + 4095) & -4096L;
        int fd = memfd_create("text", 0);
        ftruncate(fd, size);
        void *copy = mmap(0, size, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_SHARED, fd, 0);
        memcpy(copy, start, size);
        mremap(copy, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, start);
        stop();
      }`;
    const core = crash(layout, text, [`-Wl,-z,now,-z,${layout}`]);
    expect(functionsOf(core).slice(0, 2)).toEqual(["stop", "main"]);
    expect(core.modules.at(0)).toMatchObject({ name: layout, status: "matched" });
    expect(core.warnings).toEqual([]);
  });

  test.each(["/proc/self/fd", "/dev/fd"])("a library that was loaded from a memfd through %s", (folder) => {
    run("gcc", [
      "-shared",
      "-fPIC",
      temp.write("run.c", "void run(void) { *(volatile int *)8 = 1; }"),
      "-o",
      temp.path("run.so"),
    ]);
    const text = `#include <dlfcn.h>
      #include <sys/mman.h>
      #include <sys/sendfile.h>
      int main(int argc, char **argv) {
        dup2(memfd_create("plugin", 0), 9);
        sendfile(9, open(argv[1], 0), 0, 1 << 20);
        ((void (*)(void))dlsym(dlopen("${folder}/9", RTLD_NOW), "run"))();
      }`;
    const module = crash("memfd", text, [], [temp.path("run.so")]).modules.find(({ name }) => name.includes("plugin"));
    expect(module.status).toBe("deleted");
    expect(module.tried.filter((line) => line.includes(folder))).toEqual([]);
  });

  test("firmware whose .data is all zeros", () => {
    const script = temp.write(
      "bare.ld",
      "SECTIONS { .text 0 : { *(.text*) } /DISCARD/ : { *(.ARM.exidx*) } .data 0x20000000 : { *(.data*) *(.bss*) } }",
    );
    const text = temp.write("bare.c", "volatile int sink; void _start(void) { for (;;) sink++; }");
    run("clang", ["-target", "thumbv7m-none-eabi", "-g", "-c", text, "-o", temp.path("bare.o")]);
    run("ld.lld", ["-T", script, temp.path("bare.o"), "-o", temp.path("bare")]);
    expect(run("readelf", ["-S", temp.path("bare")])).toMatch(/\.data +NOBITS/);
    const elf = openElf(temp.path("bare"));
    expect([elf.kind, elf.domain.variable("sink").read()]).toEqual(["executable", 0]);
  });

  test.each(["-m64", "-m32", "-static"])("the start of a makecontext stack, with %s", (flag) => {
    const text = `#include <ucontext.h>
      static ucontext_t other, back; static char stack[65536];
      void fibre(void) { *(volatile int *)8 = 1; }
      int main(void) {
        getcontext(&other);
        other.uc_stack.ss_sp = stack; other.uc_stack.ss_size = sizeof stack; other.uc_link = &back;
        makecontext(&other, fibre, 0);
        swapcontext(&back, &other);
      }`;
    const names = functionsOf(crash("fibre", text, [flag]));
    expect(names).toHaveLength(2);
    expect(names.join()).toMatch(/^fibre,(__start_context|_*makecontext)?$/);
  });
});
