import { describe, expect, it } from "vitest";
import { crashes, frameIn, functionsOf } from "./programs.js";

const { build, crash } = crashes();

describe("real programs, against gdb", () => {
  it.each(["python3.11-dbg", "python3.11"])("unwinds 200 frames of %s through libc's abort", (name) => {
    const script = "import os\ndef down(n): return list(map(down, [n - 1])) if n else os.abort()\ndown(20)";
    const python = crash(`/usr/bin/${name}`, "-c", script);
    // The optimised build jumps from pymain_main to Py_RunMain, as its disassembly shows.
    const { frames, values } = python.expectLikeGdb(["pymain_main"]);
    expect(frames).toBeGreaterThanOrEqual(200);
    expect(values).toBeGreaterThan(500);
    expect(functionsOf(python.core)).toEqual(expect.arrayContaining(["__GI_abort", "os_abort_impl", "Py_BytesMain"]));
  });

  it.each(["g++ -O2", "clang++ -O2", "g++ -O0", "clang++ -O0", "g++ -O2 -flto"])(
    "unwinds every thread of C++ from %s",
    (compiler) => {
      const workers = crash(build("workers.cpp", `${compiler} -g -pthread`));
      expect(workers.core.threads.length).toBe(5);
      expect(workers.expectLikeGdb().values).toBeGreaterThan(50);
      const post = frameIn(workers.core, "shop::Ledger::post");
      const read = (expression: string): unknown => post.eval(expression).read();
      expect(["this->balance", "balance", "(int)sizeof(Item)"].map(read)).toEqual([100, 100, 16]);
      expect(post.eval("&limit").read()).toBe(workers.core.eval("&shop::limit").read());
    },
  );

  it.each([0, 2])("unwinds a Rust panic that aborts, at opt-level %i", (level) => {
    const panic = crash(build("panic.rs", `rustc -g -C panic=abort -C opt-level=${level}`));
    expect(panic.expectLikeGdb().values).toBeGreaterThan(10);
    expect(frameIn(panic.core, "panic::ship").line).toBe(9);
  });
});
