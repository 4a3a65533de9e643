import { beforeAll, describe, expect, test } from "vitest";
import { openCore, openElf, openRecording, record } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";
import { askAgain, source } from "./seen.js";

const temp = scratch();
const SOURCES = [source("scopes.cpp"), source("scopes-other.cpp")];
const frameOf = (core, pattern) => core.backtrace().find((frame) => pattern.test(frame.function));

function crash(name, compiler, flags) {
  run(compiler, ["-std=c++20", "-w", ...flags, ...SOURCES, "-o", temp.path(name)]);
  return openCore(makeCore(temp.folder, temp.path(name)));
}

describe.each(["g++", "clang++"])("%s", (compiler) => {
  let core;
  beforeAll(() => void (core = crash(compiler, compiler, ["-g"])));

  test("every name means in a frame what it meant to the compiler", () => {
    expect(askAgain(core)).toEqual({ count: 89, wrong: [] });
  });

  test("a lambda's captures are among its locals", () => {
    const valuesIn = (frame) => Object.fromEntries(frame.locals().map(({ name, value }) => [name, value]));
    const generic = frameOf(core, /operator\(\)</);
    const { count, byReference, made } = valuesIn(generic);
    expect([count.read(), byReference.deref().read(), made.read()]).toEqual([42, 43, 82]);
    expect(valuesIn(frameOf(core, /operator\(\)$/)).this.read()).toBe(core.eval("&d").read());
    expect(() => generic.eval("level").read()).toThrow("it belongs to the function around this one");
  });

  test("what the compiler would call ambiguous lists its candidates", () => {
    const frame = frameOf(core, /^directives/);
    expect(() => frame.eval("both")).toThrow(/both is ambiguous.*\n {2}net::both\n {2}db::both/);
    expect(() => frame.eval("sizeof(Link)")).toThrow(/Link is ambiguous.*\n {2}net::Link\n {2}db::Link/);
    expect(() => frame.eval("d.id")).toThrow(/id is ambiguous in .*Left::id or Right::id/);
    expect(() => frame.eval("over")).toThrow(/\n {2}over\((int|double)\)\n {2}over\((int|double)\)/);
  });

  test("outside a frame, a name that lacks its scope must have only one", () => {
    for (const domain of [core, openElf(temp.path(compiler)).domain]) {
      expect(() => domain.variable("both")).toThrow(/both is ambiguous.*\n {2}net::both\n {2}db::both/);
      expect(() => domain.type("Link")).toThrow(/Link is ambiguous.*\n {2}net::Link\n {2}db::Link/);
      expect(() => domain.variable("over")).toThrow("2 functions have that name");
      expect(domain.eval("'over(double)'").address).toBe(domain.variable("_Z4overd").address);
      expect([domain.variable("count").read(), domain.variable("depth").read()]).toEqual([100, 33]);
      expect([domain.type("Config").size, domain.type("Cell").size]).toEqual([1, 14]);
    }
  });

  test("a recording gives the same answers", () => {
    const recorded = openCore(makeCore(temp.folder, temp.path(compiler)));
    const recorder = record(recorded);
    askAgain(recorded);
    recorder.save(temp.path("scopes.rec"));
    expect(askAgain(openRecording(temp.path("scopes.rec")))).toEqual({ count: 89, wrong: [] });
  });
});

test.each([
  ["g++", "-O2 -flto"],
  ["g++", "-gdwarf-4 -fdebug-types-section"],
])("with %s %s, a name is right or unavailable", (compiler, flags) => {
  const { count, wrong } = askAgain(crash("variant", compiler, ["-g", ...flags.split(" ")]));
  expect(count).toBe(89);
  expect(wrong.filter(({ ours }) => !/optimised out/.test(ours))).toEqual([]);
});

describe("with symbols but no debug info", () => {
  const program = `
    namespace app { int requests = 42; const char *motto = "festina"; struct Pool { static long size; }; long Pool::size = 1L << 40;
      void start(int n) { static int calls = 7; requests += n + calls; *(volatile int *)8 = 1; } }
    static double ratio = 2.5; int counter = 31587, requests = 1; char banner[32] = "lente";
    int main() { app::start(ratio); }`;
  let file, core;
  beforeAll(() => {
    run("g++", [temp.write("bare.cpp", program), "-o", temp.path("bare")]);
    file = makeCore(temp.folder, temp.path("bare"));
    core = openCore(file);
  });

  test("casts and demangled names give what gdb gives", () => {
    const expressions = `(int)counter (short)counter (int)'app::requests' (long)'app::Pool::size' (double)ratio
      *(int*)&counter (long)&'app::start(int)' (int)'app::start(int)::calls' (int)*(char*)'app::motto'`.split(/\s+/);
    const commands = expressions.flatMap((text) => ["-ex", `print ${text}`]);
    const gdb = run("gdb", ["-nx", "-batch", temp.path("bare"), file, ...commands]);
    expect(expressions.map((text) => String(core.eval(text).read()))).toEqual(
      [...gdb.matchAll(/^\$\d+ = (\S+)/gm)].map(([, value]) => value),
    );
  });

  test("they need no quotes, and a function needs no parameters", () => {
    expect(core.eval("(int)app::requests").read()).toBe(51);
    expect(core.variable("app::start").address).toBe(core.variable("_ZN3app5startEi").address);
  });

  test("a function's own name says which namespace it is in", () => {
    expect([0, 1].map((index) => core.backtrace().at(index).eval("(int)requests").read())).toEqual([51, 1]);
  });

  test("an address is never passed off as the value", () => {
    expect(() => core.eval("counter == 31587")).toThrow("its type is not known; cast it");
    expect(() => core.eval("(long)counter")).toThrow("has 4 bytes");
    expect(core.eval("(char *)banner").string()).toBe("lente");
    expect(() => core.eval("app::request")).toThrow("Did you mean app::requests");
  });
});

test("in Fortran, what a procedure uses hides what its own module has", () => {
  const text = `module other
      integer :: n = 2, m = 3
    end module
    module host
      integer :: n = 1, k = 4
    contains
      subroutine work()
        use other, only: n, renamed => m
        if (n + renamed + k > 0) call abort()
      end subroutine
    end module
    use host
    call work()
    end`;
  run("gfortran", ["-g", "-fno-backtrace", temp.write("use.f90", text), "-o", "use"], { cwd: temp.folder });
  const frame = frameOf(openCore(makeCore(temp.folder, temp.path("use"))), /work$/);
  expect(["n", "renamed", "k"].map((name) => frame.eval(name).read())).toEqual([2, 3, 4]);
});
