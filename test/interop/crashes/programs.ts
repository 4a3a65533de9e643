import fs from "node:fs";
import path from "node:path";
import { afterAll } from "vitest";
import { openCore, type CoreOptions } from "../../../src/index.js";
import type { Frame } from "../../../src/program/stack/frame.js";
import type { Process } from "../../../src/program/process.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { expectFramesLikeGdb, gdbFrames } from "../support/gdb-frames.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

const SOURCES = path.join(PROJECT_ROOT, "test/fixtures/crashes");
const PASS_SIGNALS = ["handle SIGILL SIGUSR1 nostop noprint pass"];

/** A program that has crashed. */
interface Crash {
  readonly file: string;
  readonly core: Process;
  /** Compares every frame and local with gdb's, and counts them. */
  expectLikeGdb(missedTailCalls?: string[]): { frames: number; values: number };
}

/** Builds and crashes programs in a scratch folder. Call it at the top level. */
export function crashes() {
  const { folder } = scratch();
  const opened: Process[] = [];
  afterAll(() => opened.forEach((core) => core.close()));
  function open(file: string, options?: CoreOptions): Process {
    opened.push(openCore(file, options));
    return opened.at(-1)!;
  }
  return {
    open,
    /** `command` is a compiler and its flags. */
    build(source: string, command: string, name = "program", inputs: string[] = []): string {
      const [compiler, ...flags] = command.split(" ");
      const cwd = fs.mkdtempSync(path.join(folder, "build-"));
      run(compiler, [...flags, path.join(SOURCES, source), ...inputs, "-o", name], { cwd });
      return path.join(cwd, name);
    },
    crash(program: string, ...args: string[]): Crash {
      const file = makeCore(folder, program, { args, gdbCommands: PASS_SIGNALS });
      const core = open(file);
      return {
        file,
        core,
        expectLikeGdb: (missed) => expectFramesLikeGdb(core, gdbFrames("gdb", program, file), missed),
      };
    },
  };
}

/** The crashed thread's frames. */
export function framesOf(core: Process): Frame[] {
  return core.crashedThread!.backtrace().toArray();
}

/** The crashed thread's innermost frame in a function. */
export function frameIn(core: Process, name: string): Frame {
  const frame = framesOf(core).find((candidate) => candidate.function === name);
  if (!frame) throw new Error(`There is no frame in ${name}:\n${framesOf(core).join("\n")}`);
  return frame;
}

/** The crashed thread's functions, as far as `main`. */
export function functionsOf(core: Process): (string | null)[] {
  const names = framesOf(core).map((frame) => frame.function);
  return names.slice(0, names.indexOf("main") + 1 || undefined);
}
