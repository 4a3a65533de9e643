import fs from "node:fs";
import path from "node:path";
import { PROJECT_ROOT, run } from "../support/tools.js";

const source = (name) => path.join(PROJECT_ROOT, "test/fixtures/cores", name);

/** Builds the crashing program and its library in `folder`, and returns the program's path. */
export function buildSubject(folder: string, flags: string[] = [], motto = "festina lente"): string {
  fs.mkdirSync(folder, { recursive: true });
  const gcc = (...args) => run("gcc", ["-g", ...args], { cwd: folder });
  const isStatic = flags.some((flag) => flag.startsWith("-static"));
  if (!isStatic)
    gcc(...flags.filter((flag) => flag !== "-no-pie"), "-shared", "-fPIC", source("part.c"), "-olibpart.so");
  const part = isStatic ? [source("part.c")] : ["-L.", "-lpart", `-Wl,-rpath,${folder}`];
  gcc(...flags, `-DMOTTO="${motto}"`, source("subject.c"), ...part, "-pthread", "-osubject");
  return path.join(folder, "subject");
}

/** A copy of a core in which the XSAVE notes have a type that means nothing. */
function withoutXsave(core: string): string {
  const bytes = fs.readFileSync(core);
  const typeAndOwner = Buffer.from("\x02\x02\0\0LINUX\0", "latin1");
  for (let at = bytes.indexOf(typeAndOwner); at >= 0; at = bytes.indexOf(typeAndOwner, at)) bytes[at + 3] = 0x7f;
  fs.writeFileSync(`${core}.no-xsave`, bytes);
  return `${core}.no-xsave`;
}

/** The raw registers that gdb finds in a core, for the thread with `id`. */
export function gdbRegisters(core: string, id?: number, gdb = "gdb"): Record<string, bigint> {
  const registers = askGdb(core, id, gdb);
  // gdb 13 knows only Intel's XSAVE sizes, and on AMD it falls back on the FXSAVE note only if there is no other.
  return "eflags" in registers && !("st0" in registers) ? askGdb(withoutXsave(core), id, gdb) : registers;
}

function askGdb(core: string, id: number | undefined, gdb: string): Record<string, bigint> {
  const all = run(gdb, ["-nx", "-batch", "-c", core, "-ex", "thread apply all maint print raw-registers"]);
  const text = all
    .split(/^Thread /m)
    .find((part, index) => index > 0 && (!id || part.split("\n")[0].includes(`LWP ${id})`)));
  const rows = [...text!.matchAll(/^ (\w+) +\d+ .* (0x[\da-f]+) *$/gm)];
  return Object.fromEntries(rows.map(([, name, value]) => [name, BigInt(value)]));
}
