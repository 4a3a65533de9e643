import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import type { Process } from "../../../src/program/process.js";
import { lazy } from "../../../src/support/lazy.js";
import { crashes, frameIn, framesOf, functionsOf } from "./programs.js";

const { build, crash, open } = crashes();

function reader(core: Process): (name: string, expression: string) => unknown {
  return (name, expression) => frameIn(core, name).eval(expression).toJS();
}

describe.each([
  "gcc -g",
  "gcc -gdwarf-4",
  "gcc -g -gsplit-dwarf",
  "gcc -gdwarf-4 -gsplit-dwarf",
  "gcc -g -flto",
  "clang -g",
  "clang -gdwarf-4",
  "clang -g -gsplit-dwarf",
])("locals from %s -O2", (compiler) => {
  const crashed = lazy(() => crash(build("locals.c", `${compiler} -O2`)));
  const read = (name: string, expression: string): unknown => reader(crashed().core)(name, expression);

  it("equal gdb's", () => {
    expect(crashed().expectLikeGdb().values).toBeGreaterThan(10);
  });

  it("belong to each level of inlining", () => {
    const frames = framesOf(crashed().core).slice(0, 3);
    expect(frames.map((frame) => [frame.function, frame.line, frame.inlined])).toEqual([
      ["store", 15, true],
      ["prepare", 21, true],
      ["innermost", 25, false],
    ]);
    expect([read("store", "sum"), read("store", "extra")]).toEqual([47, 5]);
  });

  it("are found in float registers, pieces, constants and entry values", () => {
    expect([read("innermost", "ratio"), read("innermost", "scale")]).toEqual([2.5, 0.75]);
    expect(read("in_pieces", "both")).toEqual({ first: 10n, second: 15n });
    expect(read("in_pieces", "constant")).toBe(99);
    expect(read("entered", "original")).toBe(1234);
  });

  it("have the lengths of variable-length arrays", () => {
    expect(read("with_array", "squares")).toEqual([0, 1, 4, 9, 16]);
  });

  it("are not read from registers that a call overwrote", () => {
    expect(() => read("clobbered", "passed")).toThrow(/optimised out/);
    expect(() => read("clobbered", "$rdi")).toThrow(/not saved/);
    expect(frameIn(crashed().core, "clobbered").arguments).toBe("passed=<optimised out>");
  });

  it("are reached through implicit pointers, where the compiler describes them", () => {
    const isDescribed = compiler.startsWith("gcc") && !compiler.includes("split");
    const pointer = frameIn(crashed().core, "store").eval("pointer");
    expect(() => pointer.read()).toThrow(isDescribed ? /synthetic pointer/ : /optimised out/);
    if (isDescribed) expect(read("store", "*pointer")).toBe(42);
  });
});

describe("names in a process with libraries", () => {
  const crashed = lazy(() => {
    const [linked, loaded] = ["linked", "loaded"].map((name) =>
      build(`${name}.c`, "gcc -g -shared -fPIC", `lib${name}.so`),
    );
    const program = build("scopes.c", "gcc -g -pie -fPIE -pthread", "program", [linked]);
    return crash(program, loaded);
  });
  const read = (name: string, expression: string): unknown => reader(crashed().core)(name, expression);

  /** The same core, with copies of glibc whose build IDs lead to no debug files. */
  function withoutLibcDebugInfo(): Process {
    const { core, file } = crashed();
    const files: Record<string, string> = {};
    for (const module of core.modules.filter(({ name }) => /^(libc\.|ld-)/.test(name))) {
      const bytes = fs.readFileSync(module.file!);
      bytes[bytes.indexOf(Buffer.from(module.buildId!, "hex"))] ^= 0xff;
      files[module.name] = path.join(path.dirname(file), module.name);
      fs.writeFileSync(files[module.name], bytes);
    }
    return open(file, { files, allowMismatch: true });
  }

  function expectThreadLocals(core: Process): void {
    const threads = core.threads.toArray().sort((a, b) => Number(a.eval("own")) - Number(b.eval("own")));
    const valuesOf = (name: string): string[] => threads.map((thread) => String(thread.eval(name)));
    expect(valuesOf("own")).toEqual(["0", "1", "2"]);
    expect(valuesOf("linked")).toEqual(["100", "101", "102"]);
    expect(valuesOf("loaded")).toEqual(["200", "201", expect.stringContaining("not yet used")]);
    expect(threads[1].backtrace().find({ function: "worker" })!.eval("own + linked").read()).toBe(102);
    expect(core.variable("linked").read()).toBe(100);
  }

  it("equal gdb's", () => {
    crashed().expectLikeGdb();
    expect(functionsOf(crashed().core)).toEqual(["crash", "call_back", "main"]);
  });

  it("mean the innermost declaration", () => {
    expect([read("crash", "shadowed"), read("main", "shadowed"), read("crash", "calls")]).toEqual([30, 10, 9]);
    const shadowed = frameIn(crashed().core, "crash").locals().filter({ name: "shadowed" });
    expect([...shadowed].map(({ kind, value }) => `${kind} ${String(value)}`)).toEqual(["argument 20", "local 30"]);
    expect(() => read("crash", "finished")).toThrow(/finished/);
    expect(() => read("main", "point")).toThrow(/point/);
  });

  it("mean the statics of the frame's own file", () => {
    expect([read("crash", "level"), read("call_back", "level")]).toEqual([1, 2]);
  });

  it("include local types and their constants", () => {
    expect([read("crash", "sizeof(unit)"), read("main", "sizeof(unit)")]).toEqual([8, 1]);
    expect(read("crash", "((struct point *)&point)->y + RED")).toBe(9n);
  });

  it("include each frame's registers", () => {
    for (const frame of framesOf(crashed().core))
      expect(["$rip", "$pc", "$sp"].map((name) => frame.eval(name).read())).toEqual([
        frame.pc,
        frame.pc,
        frame.registers.rsp,
      ]);
  });

  it("complete an opaque type from another module", () => {
    expect(read("main", "*handle")).toEqual({ descriptor: 42, name: "answer" });
  });

  it("mean the executable's copies of libc's variables", () => {
    for (const name of ["main", "call_back", "__libc_start_call_main"]) {
      expect(read(name, "stdout->_fileno")).toBe(1);
      expect(read(name, "environ[0]")).toMatch(/^\w+=/);
      const executable = crashed().core.modules.at(0)!;
      expect(frameIn(crashed().core, name).eval("stdout").address).toBeLessThan(executable.end);
    }
  });

  it("include each thread's own variables", () => {
    expectThreadLocals(crashed().core);
  });

  it("include each thread's own variables without libc's debug info", () => {
    const core = withoutLibcDebugInfo();
    const libc = core.modules.find({ name: "libc.so.6" })!;
    expect([libc.file, libc.debugFile]).toEqual([expect.any(String), null]);
    expectThreadLocals(core);
  });
});
