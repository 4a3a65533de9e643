import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { goroutines, groupThreads, openRecording, record, toBundle } from "../../../src/index.js";
import { lazy } from "../../../src/support/lazy.js";
import { expectDiagnosis, GO, opened, programs } from "./cases.js";

const program = programs();
const placesOf = (thread) => Array.from(thread.backtrace(), (frame) => `${frame.function} ${frame.file}:${frame.line}`);

/** What runtime.Stack wrote: each goroutine's number and state, and the lines that it shows of package main. */
function reported(core: string) {
  const blocks = fs
    .readFileSync(path.join(path.dirname(core), "stacks"), "utf8")
    .trim()
    .split("\n\n");
  return blocks.slice(1).map((block) => {
    const [, id, state] = /^goroutine (\d+) \[([^\],]+)/.exec(block);
    const calls = [...block.split("\ncreated by")[0].matchAll(/^(main\.\w+)\(.*\n\t(\S+)/gm)];
    return { id: Number(id), state, calls: calls.map(([, name, place]) => `${name} ${place}`) };
  });
}

describe.each(["go build", "/usr/lib/go-1.19/bin/go build", "go build -buildmode=pie"])("%s", (command) => {
  const { crash, stripped } = program("crashes.go", command);
  const parked = lazy(() => crash("parked"));
  // Stripping changes the bytes by which a program with no GNU build ID is matched.
  const withoutSymbols = (file) => opened(file, { executable: stripped(), allowMismatch: true });
  const cases = Object.entries(GO).filter(
    ([name]) => command === "go build" || ["nil", "again", "unlock"].includes(name),
  );

  it.each(cases)("diagnoses %s, with symbols and stripped", (name, expected) => {
    const file = crash(name);
    expectDiagnosis(opened(file), name, expected, "crashes.go");
    // A stripped program still has its lines, but nothing leads to its list of goroutines.
    expectDiagnosis(withoutSymbols(file), name, expected, name === "asleep" ? undefined : "crashes.go");
    fs.rmSync(file);
  });

  it("verifies the program, and shows its own source", () => {
    const core = opened(parked());
    expect([core.modules.at(0).status, core.warnings]).toEqual(["matched", []]);
    expect(toBundle(core)["text/plain"]).toMatch(/\n> +\d+ +panic\("parked"\)/);
  });

  it("gives a stripped program the frames that DWARF does", () => {
    const [bare, full] = [withoutSymbols(parked()), opened(parked())];
    expect(bare.modules.at(0).debugFile).toBeNull();
    expect(full.backtrace().find({ inlined: true })).toBeDefined();
    expect(placesOf(bare.crashedThread)).toEqual(placesOf(full.crashedThread));
    expect(() => goroutines(bare)).toThrow("with its debug info");
  });

  it("lists goroutines as the runtime does, and unwinds parked ones", () => {
    const all = goroutines(opened(parked()));
    const expected = reported(parked());
    expect(expected.length).toBe(6);
    for (const { id, state, calls } of expected) {
      const goroutine = all.find({ id });
      expect(goroutine.waitReason ?? goroutine.state).toBe(state);
      expect(placesOf(goroutine).filter((place) => /^main\.\w+ /.test(place))).toEqual(calls);
      expect(goroutine.backtrace().at(-1).function).toBe("runtime.goexit");
    }
    expect(all.at(0)).toMatchObject({ id: 1, state: "running", waitReason: null });
    expect(placesOf(all.at(0)).join()).toMatch(/runtime\.gopanic.*main\.main /);
    expect(toBundle(all)["text/plain"]).toMatch(/waiting +chan receive +#\d+ main\.receiving/);
    expect(groupThreads(all).find({ count: 3 }).stack).toMatch(/^sync\.\(\*Mutex\)\.Lock ← main\.locking/);
  });

  it("replays goroutines, and a diagnosis whose frame is in one", () => {
    const file = crash("unlock");
    const core = record(opened(file));
    const look = (process) => [toBundle(process)["text/plain"], toBundle(goroutines(process))["text/plain"]];
    const shown = look(core);
    core.save(`${file}.rec`);
    expect(shown[0]).toMatch(/Goroutine 1 [^]*\n> +\d+ +lock\.Unlock/);
    expect(look(openRecording(`${file}.rec`))).toEqual(shown);
  });
});
