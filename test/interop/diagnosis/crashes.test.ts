import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { toBundle } from "../../../src/index.js";
import { C, C_FLAGS, CPP, expectDiagnosis, opened, programs, RUST } from "./cases.js";

const program = programs();
const without = (cases, ...names) =>
  Object.fromEntries(Object.entries(cases).filter(([name]) => !names.includes(name)));
const only = (cases, ...names) => Object.fromEntries(names.map((name) => [name, cases[name]]));

describe.each([
  ["crashes.c", `gcc -O2 ${C_FLAGS}`, C],
  // This C library has no debug info. Here a function has left its frame by the time its return goes wrong.
  ["crashes.c", `gcc -m32 -O0 ${C_FLAGS}`, without(C, "no_canary")],
  // With no name anywhere, nothing tells these three from a null pointer, an assertion and a wait for a condition.
  ["crashes.c", `gcc -O2 -static ${C_FLAGS}`, without(C, "bad_links", "stale_message", "rwlock_deadlock")],
  ["crashes.cpp", "g++ -w -g -O2 -pthread", CPP],
  ["crashes.cpp", "clang++ -w -g -O0 -stdlib=libc++ -pthread", CPP],
  // Linked statically, a pure virtual function is a null pointer.
  ["crashes.cpp", "g++ -w -g -O1 -static -pthread", without(CPP, "pure_virtual")],
  ["crashes.rs", "rustc --edition 2021 -g -C panic=abort", RUST],
  [
    "crashes.rs",
    "rustc --edition 2021 -g -O",
    { ...only(RUST, "callback"), hook: ["panic", /crashes\.rs:23\b.*"seen by hook 4"/], survived: ["abort", "abort"] },
  ],
])("%s from %s", (source, command, cases) => {
  const { crash, stripped } = program(source, command);

  it.each(Object.entries(cases))("diagnoses %s, with symbols and stripped", (name, expected) => {
    const file = crash(name);
    const core = opened(file);
    // With -O, rustc merges calls from different lines.
    expectDiagnosis(core, name, expected, command.endsWith(" -O") ? undefined : source);
    expect(core.warnings).toEqual([]);
    expectDiagnosis(opened(file, { executable: stripped() }), name, expected);
    fs.rmSync(file);
  });
});

describe("the summary", () => {
  it("opens with the diagnosis, and shows the user's source and not the standard library's", () => {
    const core = opened(program("crashes.cpp", "g++ -w -g -O0 -pthread").crash("null_member"));
    const summary = toBundle(core)["text/plain"];
    expect(summary).toMatch(
      /^The program read through the null pointer `handler` in null_member at crashes\.cpp:\d+\.\n {2}The instruction/,
    );
    expect(summary).toMatch(/Source {2}frame 1, crashes\.cpp[^]*\n> +\d+ +sink = handler->ports\.size/);
  });

  it("does not warn of the debug file that Rust maps to print a backtrace", () => {
    const { crash } = program("crashes.rs", "rustc --edition 2021 -C panic=abort");
    const core = opened(crash("literal", { env: { RUST_BACKTRACE: "full" } }));
    expect(core.mappings.filter(({ path }) => path?.endsWith(".debug")).length).toBeGreaterThan(0);
    expect(core.warnings).toEqual([]);
  });
});
