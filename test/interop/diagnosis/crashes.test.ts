import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { lockWaits, toBundle } from "../../../src/index.js";
import { C, C_FLAGS, CPP, expectDiagnosis, opened, programs, RUST } from "./cases.js";

const program = programs();
const without = (cases, ...names) =>
  Object.fromEntries(Object.entries(cases).filter(([name]) => !names.includes(name)));
const only = (cases, ...names) => Object.fromEntries(names.map((name) => [name, cases[name]]));

describe.each([
  ["crashes.c", `gcc -O2 ${C_FLAGS}`, C],
  // This C library has no debug info. Here a function has left its frame by the time its return goes wrong.
  ["crashes.c", `gcc -m32 -O0 ${C_FLAGS}`, without(C, "no_canary")],
  ["crashes.c", `gcc -O2 -static ${C_FLAGS}`, C],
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

describe("a static, stripped program", () => {
  const { crash, stripped } = program("crashes.c", `gcc -m32 -O1 -static ${C_FLAGS}`);
  const open = (name) => opened(crash(name), { executable: stripped() });

  it.each([
    ["null_read", /cannot be known whether this is inside malloc[^]*heap\.$/],
    ["bad_links", /The heap is damaged/],
    ["stale_message", /cannot be known whether that message is from an earlier abort/],
  ])("says what cannot be known of %s", (name, doubt) => {
    expect(open(name).diagnosis.evidence.join(" ")).toMatch(doubt);
  });

  it("finds a read-write lock by its contents, and says which waits it leaves out", () => {
    const waits = lockWaits(open("rwlock_deadlock"));
    expect(waits.filter(({ kind, deadlocked }) => kind === "rwlock" && deadlocked).length).toBe(1);
    expect(toBundle(waits)["text/plain"]).toContain("only locks that note their holders");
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
