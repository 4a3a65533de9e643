import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import type { Process } from "../../../src/program/process.js";
import { lazy } from "../../../src/support/lazy.js";
import { PROJECT_ROOT, run } from "../support/tools.js";
import { crashes, frameIn, framesOf, functionsOf } from "./programs.js";

const { build, crash, open } = crashes();
const optimised = lazy(() => build("stacks.c", "gcc -g -O2"));
const unoptimised = lazy(() => build("stacks.c", "gcc -g -O0"));
const backtraceText = (core: Process): string => core.crashedThread!.backtrace().style.notes!().join("\n");
const SIGNAL = "<signal handler called>";

describe("unwinding", () => {
  it.each(["handler", "alternate"])("crosses a signal frame to a function's first instruction: %s", (how) => {
    const { core, expectLikeGdb } = crash(optimised(), how);
    expectLikeGdb();
    expect(functionsOf(core)).toEqual(["fault", "handler", SIGNAL, "trap_at_entry", "interrupted", "main"]);
    expect(frameIn(core, "trap_at_entry").registers).toHaveProperty("rax");
    expect(backtraceText(core)).toBe("");
  });

  it("leaves an alternate stack that lies above the ordinary one", () => {
    const { core, expectLikeGdb } = crash(optimised(), "above");
    expectLikeGdb();
    expect(functionsOf(core).slice(-2)).toEqual(["interrupted_below", "main"]);
  });

  it("reads the vDSO from memory", () => {
    const { core, expectLikeGdb } = crash(optimised(), "vdso");
    expectLikeGdb();
    expect(framesOf(core)[0].module).toMatch(/vdso/);
    expect(functionsOf(core).slice(-2)).toEqual(["in_vdso", "main"]);
    expect(framesOf(core).filter(({ guessed }) => guessed)).toEqual([]);
  });

  it("stays in a function whose last instruction is a call", () => {
    const { core, expectLikeGdb } = crash(build("stacks.c", "gcc -g -O1"), "abort");
    expectLikeGdb();
    expect(core.symbolAt(frameIn(core, "ends_in_call").pc)?.name).not.toBe("ends_in_call");
  });

  it("finds who called a null pointer", () => {
    const { core, expectLikeGdb } = crash(optimised(), "null");
    expectLikeGdb();
    expect(functionsOf(core)).toEqual([null, "calls_null", "main"]);
  });

  it.each(["gcc -gdwarf-5", "gcc -gdwarf-4", "clang -g"])("restores tail calls from %s", (compiler) => {
    const { core, expectLikeGdb } = crash(build("stacks.c", `${compiler} -O2`), "tail");
    expect(functionsOf(core)).toEqual(["fault", "jump_second", "jump_first", "main"]);
    expect(frameIn(core, "jump_first").kind).toBe("tail call");
    // gdb 13 cannot read the call sites in clang's DWARF 5.
    if (compiler.startsWith("gcc")) expectLikeGdb();
  });

  it.each(["gcc", "clang"])("uses .debug_frame alone from %s", (compiler) => {
    const program = build("stacks.c", `${compiler} -g -O2 -fno-asynchronous-unwind-tables`);
    expect(run("readelf", ["-SW", program])).toContain(".debug_frame");
    const { core, expectLikeGdb } = crash(program, "abort");
    expectLikeGdb();
    expect(functionsOf(core).slice(-2)).toEqual(["ends_in_call", "main"]);
    expect(framesOf(core).filter(({ guessed }) => guessed)).toEqual([]);
  });

  it("labels frames that were found by frame pointer", () => {
    const { core } = crash(build("stacks.c", "gcc -O0 -fno-asynchronous-unwind-tables"), "tail");
    expect(functionsOf(core)).toEqual(["fault", "jump_second", "jump_first", "main"]);
    expect(
      framesOf(core)
        .slice(0, 4)
        .map(({ guessed }) => guessed),
    ).toEqual([false, true, true, true]);
  });

  it("unwinds a whole stack overflow in a small heap", () => {
    const { file } = crash(optimised(), "recurse");
    const script = `
      const core = (await import(process.argv[1])).openCore(process.argv[2]);
      const frames = core.crashedThread.backtrace();
      const calls = frames.filter({ function: "recurse" }).length;
      console.log(JSON.stringify([calls, core.eval("sink").read(), frames.at(calls).function]));`;
    const entry = path.join(PROJECT_ROOT, "dist/index.js");
    const output = run(process.execPath, [
      "--max-old-space-size=400",
      "--input-type=module",
      "-e",
      script,
      entry,
      file,
    ]);
    const [calls, depth, next] = JSON.parse(output) as [number, number, string];
    expect(calls).toBeGreaterThan(100_000);
    expect([1, 2]).toContain(calls - depth);
    expect(next).toBe("main");
  });
});

describe("damage", () => {
  it("keeps the frames before an overwritten return address", () => {
    const { core } = crash(unoptimised(), "overwrite");
    expect(functionsOf(core)).toEqual(["fault", "overwrite"]);
    expect(backtraceText(core)).toMatch(/0x4141414141414141 .* overwritten/);
  });

  it("stops where frames repeat", () => {
    const { core } = crash(unoptimised(), "loop");
    expect(functionsOf(core)).toEqual(["fault", "make_loop", "looped", "looped"]);
    expect(backtraceText(core)).toMatch(/repeat/);
  });

  it("gives only true frames from a truncated core", () => {
    const { core, file } = crash(optimised(), "above");
    const whole = framesOf(core).map(({ pc }) => pc);
    const bytes = fs.readFileSync(file);
    const offsetOf = (address: bigint): number => {
      const loads = [...run("readelf", ["-lW", file]).matchAll(/LOAD +(\w+) (\w+) \w+ (\w+)/g)];
      const [, offset, start] = loads.find(
        ([, , at, size]) => address >= BigInt(at) && address < BigInt(at) + BigInt(size),
      )!;
      return Number(BigInt(offset) + address - BigInt(start));
    };
    for (const length of [
      bytes.length >> 2,
      ...[0, 1, 2].map((index) => offsetOf(framesOf(core)[index].registers.rsp)),
    ]) {
      fs.writeFileSync(`${file}.${length}`, bytes.subarray(0, length));
      const cut = open(`${file}.${length}`);
      expect(cut.warnings.join()).toMatch(/truncated/);
      // gcore writes the notes last, so its cores lose their threads first.
      if (cut.threads.length === 0) continue;
      const found = framesOf(cut).map(({ pc }) => pc);
      expect(found).toEqual(whole.slice(0, found.length));
      expect(backtraceText(cut)).toMatch(/stops here/);
    }
  });

  it.each(["-O0", "-O2"])("takes nothing from a binary rebuilt since a crash at %s", (level) => {
    const program = build("stacks.c", `gcc -g ${level}`);
    const { core, file } = crash(program, "abort");
    const whole = framesOf(core).map(({ pc }) => pc);
    fs.renameSync(build("stacks.c", "gcc -g -O1"), program);
    const stale = open(file);
    expect(stale.warnings.join()).toMatch(/build ID/);
    const own = framesOf(stale).filter(({ module }) => module === "program");
    expect(new Set(own.flatMap((frame) => [frame.function, frame.line]))).toEqual(new Set([null]));
    expect(whole).toEqual(expect.arrayContaining(framesOf(stale).map(({ pc }) => pc)));
  });
});
