import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { openCore, openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { kernelWritesCores, makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";
import { buildSubject, gdbRegisters } from "./subject.js";

const temp = scratch();
const ARGS = ["first word", "-v", "x".repeat(200), ""];
const statuses = (core) => Object.fromEntries(core.modules.toArray().map(({ name, status }) => [name, status]));
const functions = (core) =>
  core.crashedThread
    .backtrace()
    .toArray()
    .map((frame) => frame.function);

function crash(name, flags = [], options = {}) {
  const program = buildSubject(temp.path(name), flags);
  return { program, folder: path.dirname(program), file: makeCore(temp.folder, program, options) };
}

describe.each(kernelWritesCores() ? ["kernel", "gcore"] : ["gcore"])("written by %s", (writer) => {
  test.each(["-pie", "-no-pie", "-static-pie", "-static", "-fuse-ld=lld", "-m32"])("%s", (flag) => {
    const { program, file } = crash(`${writer}${flag}`, flag === "-pie" ? [] : [flag], { writer, args: ARGS });
    const core = openCore(file);
    expect(core.warnings).toEqual([]);
    expect(core.modules.at(0)).toMatchObject({ path: program, file: program, status: "matched" });
    expect(core.signal).toMatchObject({ name: "SIGSEGV", code: "SEGV_MAPERR", address: 24n });
    expect(core.commandLine).toBe(`${program} 'first word' -v ${ARGS[2]} ''`);
    expect([core.eval("motto").string(), core.eval("part_name").string()]).toEqual(["festina lente", "flange"]);
    expect([core.eval("*on_heap").read(), core.eval("own").read()]).toEqual([42, 77]);
    expect(functions(core)[0]).toBe("main");
    expect(core.mappingAt(core.eval("on_heap").read()).path).toBe("[heap]");
    const { rsp, esp } = core.crashedThread.registers;
    expect(core.mappingAt(rsp ?? esp).path).toBe("[stack]");

    const listed = [...run("eu-unstrip", ["-n", "--core", file]).matchAll(/^(0x\w+)\+\w+ (\w+)@/gm)];
    expect(
      core.modules
        .toArray()
        .map(({ start, buildId }) => `${start} ${buildId}`)
        .sort(),
    ).toEqual(listed.map(([, start, buildId]) => `${BigInt(start)} ${buildId}`).sort());
    const commands = ["p/x &motto", "p/x &part_name", "info sharedlibrary"].flatMap((command) => ["-ex", command]);
    const gdb = run("gdb", ["-nx", "-batch", program, file, ...commands]);
    expect([core.eval("motto").address, core.eval("part_name").address]).toEqual(
      [...gdb.matchAll(/^\$\d = (\w+)/gm)].map(([, address]) => BigInt(address)),
    );
    const libraries = core.modules.toArray().filter(({ file }, index) => index > 0 && file);
    expect(libraries.map(({ file }) => file)).toEqual(
      [...gdb.matchAll(/^0x\w+ +0x\w+ .* (\/\S+)$/gm)].map(([, name]) => fs.realpathSync(name)),
    );

    expect(core.threads.length).toBe(3);
    const { id, registers } = core.threads.at(2);
    const expected = gdbRegisters(file, id);
    const shared = Object.keys(registers).filter((name) => name in expected);
    expect(shared).toEqual(expect.arrayContaining(["eflags", "st0", "xmm7", flag === "-m32" ? "eip" : "fs_base"]));
    for (const name of shared) expect(registers[name], name).toBe(expected[name]);
  });

  test("files mapped as data are read from disk, and are not modules", () => {
    const text = temp.write(`${writer}.txt`, "as it was");
    const library = temp.path(`${writer}-data/libpart.so`);
    const env = { MAP_TEXT: text, MAP_LIBRARY: library };
    const core = openCore(crash(`${writer}-data`, [], { writer, env }).file);
    expect(core.eval("mapped_text").string()).toBe("as it was");
    expect(core.modules.filter({ name: "libpart.so" }).length).toBe(1);
    expect(core.moduleAt(core.eval("mapped_library").read())).toBeNull();
  });

  test("a crash in the vDSO unwinds from the image in memory", () => {
    const core = openCore(crash(`${writer}-vdso`, [], { writer, env: { IN_VDSO: "1" } }).file);
    const { rip } = core.crashedThread.registers;
    expect(core.moduleAt(rip)).toMatchObject({ name: "[vdso]", status: "from memory", file: null });
    expect(core.mappingAt(rip).path).toBe("[vdso]");
    expect(functions(core)).toContain("main");
  });
});

test("a program started through the dynamic loader is still the executable", () => {
  const program = buildSubject(temp.path("by-loader"));
  const core = openCore(makeCore(temp.folder, openElf(program).interpreter, { args: [program] }), {
    executable: program,
  });
  expect(Object.keys(statuses(core))).toEqual(["subject", "[vdso]", "libpart.so", "libc.so.6", "ld-linux-x86-64.so.2"]);
  expect([core.warnings, core.eval("own").read()]).toEqual([[], 77]);
});

describe("files that are not what was run", () => {
  test("a rebuilt program is refused unless that is allowed", () => {
    const { folder, file, program } = crash("rebuilt");
    const { buildId } = openElf(program);
    const { address } = openCore(file).eval("motto");
    buildSubject(folder, [], "carpe diem...");
    const core = openCore(file);
    expect(core.modules.at(0)).toMatchObject({ status: "another build", file: null, buildId });
    expect(core.warnings).toEqual([expect.stringMatching(`another build.*not ${buildId}.*allowMismatch`)]);
    expect(functions(core)).not.toContain("main");
    expect(() => core.memory.read(address, 1)).toThrow("no file for subject (another build)");
    expect(statuses(openCore(file, { allowMismatch: ["libc.so.6"] })).subject).toBe("another build");

    const forced = openCore(file, { allowMismatch: ["subject"] });
    expect(forced.modules.at(0).status).toBe("mismatch allowed");
    expect(forced.warnings).toEqual([expect.stringMatching(/is used although it is from another build/)]);
    expect(forced.eval("motto").string()).toBe("carpe diem...");
  });

  test("with no build ID a file is unverified, even once stripped, and a different layout is still refused", () => {
    const flags = ["-Wl,--build-id=none"];
    const { folder, file, program } = crash("no-id", flags);
    run("strip", [program]);
    expect(statuses(openCore(file))).toMatchObject({ subject: "unverified", "libc.so.6": "matched" });
    expect(openCore(file).warnings[0]).toMatch(/unverified, because it has no build ID/);
    buildSubject(folder, [...flags, "-O2"]);
    expect(statuses(openCore(file)).subject).toBe("another build");
  });

  test("with no headers in the dump, files place the modules", () => {
    const { folder, file } = crash("no-headers", [], { filter: "0x3" });
    const core = openCore(file);
    expect(statuses(core)).toMatchObject({ subject: "unverified", "libpart.so": "unverified" });
    expect(core.eval("part_name").string()).toBe("flange");
    expect(functions(core)[0]).toBe("main");
    expect(statuses(openCore(file, { sysroot: folder }))["libc.so.6"]).toBe("not found");
    buildSubject(folder, ["-O2"]);
    expect(statuses(openCore(file)).subject).toBe("another build");
  });

  test("a deleted program is asked for, and can be given", () => {
    const copy = buildSubject(temp.path("deleted"));
    fs.copyFileSync(copy, temp.path("saved"));
    const file = makeCore(temp.folder, copy, { env: { DELETE: "1" } });
    const core = openCore(file);
    expect(core.modules.at(0)).toMatchObject({ name: "subject", path: `${copy} (deleted)`, status: "deleted" });
    expect(core.modules.at(0).tried).toContain(`${copy}: not found`);
    expect(core.warnings).toEqual([expect.stringMatching(/was not found.*Give the original with executable/)]);
    expect(functions(openCore(file, { executable: temp.path("saved") }))[0]).toBe("main");
  });

  test("moved files are found by sysroot, libraryDirs and files, and beside the core", () => {
    const { folder, file } = crash("moved");
    const [sysroot, store] = [temp.path("sysroot"), temp.path("sysroot/store")];
    fs.mkdirSync(path.dirname(path.join(sysroot, folder)), { recursive: true });
    fs.renameSync(folder, store);
    fs.symlinkSync("/store", path.join(sysroot, folder));
    expect(statuses(openCore(file))).toMatchObject({ subject: "not found", "libpart.so": "not found" });
    const library = path.join(store, "libpart.so");
    for (const options of [{ sysroot }, { libraryDirs: [store] }, { files: { "libpart.so": library } }])
      expect(openCore(file, options).modules.find({ name: "libpart.so" })).toMatchObject({ file: library });
    expect(openCore(file, { files: { "libtypo.so": library } }).warnings.at(-1)).toMatch(/no module is called that/);
    fs.renameSync(file, path.join(store, "core"));
    expect(openCore(path.join(store, "core")).warnings).toEqual([]);
  });

  test("a core from qemu-user, which lists no files, is placed by its link map", () => {
    const program = buildSubject(temp.path("qemu"));
    const folder = path.dirname(program);
    // The filter keeps the emulator's own core small.
    const script = 'ulimit -c unlimited; echo 0 > /proc/self/coredump_filter; qemu-x86_64 ./subject "a b" || true';
    run("bash", ["-c", script], { cwd: folder });
    const core = openCore(
      path.join(
        folder,
        fs.readdirSync(folder).find((name) => name.startsWith("qemu_")),
      ),
    );
    expect(core.modules.toArray().flatMap(({ name, file }) => (file ? name : []))).toEqual([
      "subject",
      "libpart.so",
      "libc.so.6",
      "ld-linux-x86-64.so.2",
    ]);
    expect(core.commandLine).toBe("./subject 'a b'");
    expect(core.eval("part_name").string()).toBe("flange");
    expect(core.mappingAt(core.eval("part_name").address).path).toBe(path.join(folder, "libpart.so"));
    expect(functions(core)[0]).toBe("main");
  });
});
