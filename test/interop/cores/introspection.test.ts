import fs from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { dladdr, dlinfo, dlsym, environmentOf, errnoName, errnoOf, launch, openCore } from "../../../src/index.js";
import { openElf, openRecording, programEnds, record, signalName, type Process } from "../../../src/index.js";
import { SeicentoError } from "../../../src/support/errors.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

const files = scratch();
const SOURCES = path.join(PROJECT_ROOT, "test/fixtures/introspection");
const NAMES = `shared only_first only_second only_local only_below only_global own_first own_local malloc puts realpath
  environ stdout strlen errno main sys_nerr absent`.split(/\s+/);

function build(name: string, flags: string[], tags: string) {
  const folder = files.path(name);
  const [lib, extra, program, report] = ["lib", "extra", "subject", "report"].map((part) => path.join(folder, part));
  for (const made of [lib, extra]) fs.mkdirSync(made, { recursive: true });
  const link = [`-L${lib}`, `-Wl,--no-as-needed,${tags}`];
  const needs = { second: [], below: [], global: [], preloaded: [], first: ["-lsecond"], local: ["-lbelow"] };
  for (const [stem, needed] of Object.entries(needs)) {
    const own = [`-DNAME=${stem}`, "-o", `${lib}/lib${stem}.so`, ...needed];
    const rpath = needed.length > 0 ? ["-Wl,-rpath,${ORIGIN}/../lib/"] : [];
    run("gcc", [...flags, "-shared", "-fPIC", `${SOURCES}/library.c`, ...link, ...rpath, ...own]);
  }
  const placing = flags.includes("-fno-pie") ? ["-no-pie"] : ["-rdynamic"];
  const rest = ["-lfirst", "-Wl,-rpath,$ORIGIN/lib", "-s", "-o", program];
  run("gcc", [...flags, ...placing, `${SOURCES}/subject.c`, ...link, ...rest]);
  const env = { LD_LIBRARY_PATH: extra, LD_PRELOAD: `${lib}/libpreloaded.so`, CHANGED: "before", REMOVED: "yes" };
  return { program, env, report, args: [report, ...NAMES] };
}

describe.each([
  ["a core of a PIE with RUNPATH", [], "--enable-new-dtags"],
  ["a core of a fixed program with RPATH", ["-fno-pie"], "--disable-new-dtags"],
  ["a 32-bit core", ["-m32"], "--disable-new-dtags"],
  ["a program under gdbserver", [], "--enable-new-dtags"],
])("%s", (title, flags, tags) => {
  let target: Process;
  let built: ReturnType<typeof build>;
  const facts = (kind: string): string[][] => {
    const lines = fs.readFileSync(built.report, "utf8").split("\n");
    const found = lines.filter((line) => line.startsWith(`${kind} `)).map((line) => line.split(" ").slice(1));
    expect(found.length).toBeGreaterThan(0);
    return found;
  };
  beforeAll(() => {
    built = build(title.replaceAll(" ", "-"), flags, tags);
    if (title.includes("core")) return void (target = openCore(makeCore(files.folder, built.program, built)));
    const live = (target = launch(built.program, built.args, { env: built.env }));
    live.cont();
    live.wait();
  });
  afterAll(() => target.close());

  test("dlsym finds what the process found", () => {
    for (const [how, where, name, address] of facts("dlsym")) {
      const found = dlsym(target, name, how === "default" ? {} : { [how]: where === "-" ? "subject" : where });
      // A 32-bit x86 file does not say which slot holds a resolver's choice.
      if (found?.kind === "indirect function" && flags.includes("-m32")) expect(found.reason).toMatch(/resolver at/);
      else expect(found ? found.address : 0n, `${how} ${where} ${name}`).toBe(BigInt(address));
    }
  });

  test("dladdr says what the process was told", () => {
    for (const [address, ...expected] of facts("dladdr")) {
      const info = dladdr(target, BigInt(address));
      const answer = [info?.file ?? "-", info?.base ?? 0, info?.symbol ?? "-", info?.address ?? 0];
      expect(answer.map(String), address).toEqual(expected);
    }
  });

  test("dlinfo gives the link map, origin and search path", () => {
    for (const [name, map, dynamic, origin, ...folders] of facts("dlinfo")) {
      const info = dlinfo(target, name === "-" ? undefined : name);
      expect(info.linkMap!.address).toBe(BigInt(map));
      expect(info.linkMap!.field("l_ld").scalar()).toBe(BigInt(dynamic));
      expect(info.origin).toBe(name === "-" ? path.dirname(built.program) : origin);
      expect(
        [...info.searchPath].map((folder) => folder.path),
        name,
      ).toEqual([...new Set(folders)]);
    }
  });

  test("the ends of a stripped program are the linker's", () => {
    const [etext, edata, end] = facts("ends")[0].map(BigInt);
    expect(programEnds(target)).toEqual({ etext, edata, end });
    const elf = openElf(built.program);
    expect(programEnds(elf).end).toBe(end - target.modules.at(0)!.bias);
    elf.close();
  });

  test("the environment is there as it is and as it was", () => {
    const lines = (initial: boolean) =>
      [...environmentOf(target, { initial })].map((row) => `${row.name}=${row.value}`);
    expect(lines(false)).toEqual(facts("environ").map((words) => words.join(" ")));
    expect(lines(true)).toEqual(expect.arrayContaining(["CHANGED=before", "REMOVED=yes"]));
    expect(lines(true)).toHaveLength(lines(false).length);
  });

  test("each thread has its own errno", () => {
    expect(errnoOf(target)).toEqual({ number: 122, name: "EDQUOT" });
    expect([...target.threads].map((thread) => errnoOf(thread).name).sort()).toEqual(["EDQUOT", "ENOTEMPTY"]);
  });

  test("a recording gives the same answers", () => {
    const ask = (process: Process) => [
      [dlsym(process, "own_first"), dlsym(process, "absent"), dladdr(process, dlsym(process, "malloc")!.address!)],
      [[...dlinfo(process).searchPath], dlinfo(process).linkMap!.field("l_ld").scalar()],
      [programEnds(process), [...environmentOf(process)], errnoOf(process)],
    ];
    const recorder = record(target);
    const answers = ask(recorder);
    recorder.save(`${built.report}.rec`);
    expect(ask(openRecording(`${built.report}.rec`))).toEqual(answers);
  });
});

test("a damaged link map or environment gives an answer or our own error", () => {
  const built = build("damaged", [], "--disable-new-dtags");
  const file = makeCore(files.folder, built.program, built);
  const random = seeded(8);
  let answered = 0;
  for (let round = 0; round < 20; round++) {
    const core = openCore(file);
    const environ = core.at(dlsym(core, "environ")!.address!, "unsigned long").scalar() as bigint;
    const places = [environ, dlinfo(core).linkMap!.address!, dlinfo(core, "liblocal.so").linkMap!.address!];
    for (let count = 0; count < 60; count++)
      core.memory.write(random.pick(places) + BigInt(random.below(800)), random.bytes(1));
    const questions = [
      () => dlsym(core, "own_local", { handle: "liblocal.so" }),
      () => dlsym(core, "shared", { after: "libfirst.so" }),
      () => dlinfo(core, "liblocal.so"),
      () => environmentOf(core),
    ];
    for (const ask of questions) {
      try {
        if (ask()) answered++;
      } catch (error) {
        expect(error).toBeInstanceOf(SeicentoError);
      }
    }
    core.close();
  }
  expect(answered).toBeGreaterThan(40);
});

test.each([[[]], [["-s"]]])("a static program linked with %j has an environment and no dynamic symbols", (flags) => {
  const text =
    '#include <errno.h>\n#include <stdlib.h>\nint main() { setenv("A", "new", 1); errno = 2; __builtin_trap(); }';
  const program = files.path(`static${flags}`);
  run("gcc", [...flags, "-static", files.write("static.c", text), "-o", program]);
  const core = openCore(makeCore(files.folder, program, { env: { A: "old" } }));
  expect([...environmentOf(core)]).toContainEqual({ name: "A", value: flags.length > 0 ? "old" : "new" });
  expect([dlsym(core, "main"), dlinfo(core).linkMap]).toEqual([null, null]);
  if (flags.length > 0) expect(() => errnoOf(core)).toThrow(/No module defines errno/);
  else expect(errnoOf(core).name).toBe("ENOENT");
  core.close();
});

test.each([
  ["mips-linux-gnu", 8],
  ["sparc64-linux-gnu", 43],
  ["powerpc64le-linux-gnu", 21],
  ["aarch64-linux-gnu", 183],
  ["s390x-linux-gnu", 22],
])("errors and signals have the names in the headers of %s", (triple, machine) => {
  const bytes = fs.readFileSync(path.join(PROJECT_ROOT, "test/fixtures/elf/x86-64.o"));
  bytes.writeUInt16LE(machine, 18);
  const elf = openElf(files.write(`${triple}.o`, bytes));
  const include = `/usr/${triple}/include`;
  const defined = (header: string, pattern: RegExp): Map<number, string[]> => {
    const macros = run("cpp", ["-nostdinc", "-undef", "-dM", `-I${include}`, `${include}/asm/${header}`]);
    const names = new Map<number, string[]>();
    for (const [, name, value] of macros.matchAll(pattern)) names.set(+value, [...(names.get(+value) ?? []), name]);
    return names;
  };
  const errors = defined("errno.h", /^#define (E\w+) (\d+)$/gm);
  for (let number = 0; number < 1200; number++) expect(errnoName(elf, number)).toBe(errors.get(number)?.[0] ?? null);
  const signals = defined("signal.h", /^#define (SIG[A-Z\d]+) (\d+)$/gm);
  // MIPS defines SIGABRT as SIGIOT.
  signals.get(6)!.push("SIGABRT");
  for (let number = 1; number < 32; number++) expect(signals.get(number)).toContain(signalName(elf, number));
  elf.close();
});
