// Builds or fetches what the workloads read, once.
import fs from "node:fs";
import path from "node:path";
import { inBench, inCache, run } from "./harness.js";

export const PYTHON = "/usr/bin/python3.11-dbg";

function once(name, make) {
  const file = inCache(name);
  if (!fs.existsSync(file)) {
    const folder = fs.mkdtempSync(inCache("making-"));
    try {
      fs.renameSync(make(folder), file);
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }
  return file;
}

/** The program built from bench/programs/NAME.c or NAME.cpp. */
export function program(name) {
  return once(name, (folder) => {
    const isCxx = fs.existsSync(inBench(`programs/${name}.cpp`));
    const source = inBench(`programs/${name}.${isCxx ? "cpp" : "c"}`);
    run([isCxx ? "g++" : "gcc", "-g", "-O1", "-pthread", source, "-o", path.join(folder, name)]);
    return path.join(folder, name);
  });
}

/** A core from a command that aborts. The kernel must write cores to the working folder. */
export function coreOf(name, ...command) {
  return once(`${name}.core`, (folder) => {
    run(["bash", "-c", 'ulimit -c unlimited; "$@"; true', "bash", ...command], { cwd: folder });
    const [core] = fs.readdirSync(folder);
    if (!core) throw new Error("No core was written; kernel.core_pattern must be a plain file name");
    return path.join(folder, core);
  });
}

/** The debug image of Debian's cloud kernel, taken from its package without installing that. */
export function vmlinux() {
  return once("vmlinux", (folder) => {
    const [, name] = /Depends: (\S+)/.exec(run(["apt-cache", "depends", "linux-image-cloud-amd64-dbg"]));
    run(["apt-get", "download", "-qq", name], { cwd: folder });
    run(["sh", "-c", "dpkg-deb --fsys-tarfile *.deb | tar -x --wildcards './usr/lib/debug/boot/vmlinux*'"], {
      cwd: folder,
    });
    const boot = path.join(folder, "usr/lib/debug/boot");
    return path.join(boot, fs.readdirSync(boot)[0]);
  });
}

/** The compressed debug file of the Java virtual machine, which is the largest in its package. */
export function libjvm() {
  return once("libjvm.debug", (folder) => {
    run(["apt-get", "download", "-qq", "openjdk-17-dbg"], { cwd: folder });
    run(["sh", "-c", "dpkg-deb --fsys-tarfile *.deb | tar -x --wildcards '*.debug'"], { cwd: folder });
    const files = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".debug"));
    return files.map((name) => path.join(folder, name)).sort((a, b) => fs.statSync(b).size - fs.statSync(a).size)[0];
  });
}

/** An object file with `count` symbols. */
export function manySymbols(count) {
  return once(`symbols-${count}.o`, (folder) => {
    const input = Array.from(
      { length: count },
      (_, index) => `.globl symbol_${index}\nsymbol_${index}: .byte 0\n`,
    ).join("");
    run(["as", "-o", path.join(folder, "out.o")], { input });
    return path.join(folder, "out.o");
  });
}

/** Python, in an environment that has the latest drgn and ipykernel. */
export function peerPython() {
  const python = inCache("peers/bin/python");
  if (!fs.existsSync(python)) run(["python3", "-m", "venv", inCache("peers")]);
  if (!peerPython.isFresh) run([python, "-m", "pip", "install", "--quiet", "--upgrade", "drgn", "ipykernel"]);
  peerPython.isFresh = true;
  return python;
}

/** A contender that runs one of the scripts in bench/peers/ with drgn. */
export const drgn = (script, ...args) => ({
  name: "drgn",
  command: [peerPython(), inBench(`peers/${script}`), ...args],
});
