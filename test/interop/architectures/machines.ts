import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { makeCore } from "../support/cores.js";
import { pathTool, PROJECT_ROOT, run } from "../support/tools.js";

const SOURCES = path.join(PROJECT_ROOT, "test/fixtures/architectures");
const STUB_CORE = path.join(PROJECT_ROOT, "test/interop/architectures/stub-core.py");

/** How to build for a machine and run the result. */
export interface Machine {
  readonly triple: string;
  /** Null if it runs as it is. */
  readonly qemu: string | null;
  /** For qemu to emulate, if not its default. */
  readonly cpu?: string;
  readonly flags: readonly string[];
}

/** The machines whose stacks can be unwound, apart from x86-64. */
export const MACHINES = {
  i386: { triple: "x86_64-linux-gnu", qemu: null, flags: ["-m32"] },
  // gdb 13 never finishes reading a signal frame of qemu's default processor.
  AArch64: { triple: "aarch64-linux-gnu", qemu: "qemu-aarch64", cpu: "cortex-a72", flags: [] },
  Arm: { triple: "arm-linux-gnueabihf", qemu: "qemu-arm", flags: ["-marm"] },
  Thumb: { triple: "arm-linux-gnueabihf", qemu: "qemu-arm", flags: ["-mthumb"] },
  "RISC-V": { triple: "riscv64-linux-gnu", qemu: "qemu-riscv64", flags: ["-mno-relax"] },
  ppc64le: { triple: "powerpc64le-linux-gnu", qemu: "qemu-ppc64le", flags: [] },
  s390x: { triple: "s390x-linux-gnu", qemu: "qemu-s390x", flags: [] },
} satisfies Record<string, Machine>;

/** A built program. */
export interface Program {
  readonly machine: Machine;
  readonly executable: string;
  /** Holds the C library and the program's own. */
  readonly sysroot: string | undefined;
}

/** Builds the sample in a new folder inside `parent`. */
export function build(parent: string, machine: Machine, link: "static" | "dynamic", extra: string[] = []): Program {
  const folder = fs.mkdtempSync(path.join(parent, "build-"));
  const executable = path.join(folder, "crash");
  const flags = [
    `--target=${machine.triple}`,
    ...machine.flags,
    "-O2",
    "-g",
    "-funwind-tables",
    "-pthread",
    "-Wl,--build-id",
    ...extra,
  ];
  const compile = (...args: string[]): string => run("clang", [...flags, ...args], { cwd: SOURCES });
  if (link === "static") {
    compile("-static", "crash.c", "library.c", "-o", executable);
    return { machine, executable, sysroot: undefined };
  }
  const libraries = path.join(folder, "lib");
  fs.mkdirSync(libraries);
  compile("-shared", "-fPIC", "library.c", "-o", path.join(libraries, "libsample.so"));
  const search = machine.qemu ? [] : [`-Wl,-rpath,${libraries}`];
  // qemu leaves out the ELF header, without which gdb cannot place a position-independent executable.
  compile("crash.c", "-no-pie", `-L${libraries}`, "-lsample", ...search, "-o", executable);
  if (!machine.qemu) return { machine, executable, sysroot: undefined };
  const system = `/usr/${machine.triple}/lib`;
  for (const name of fs.readdirSync(system).filter((name) => /^(libc|libgcc_s|ld.*)\.so\.\d/.test(name)))
    fs.copyFileSync(path.join(system, name), path.join(libraries, name));
  fs.symlinkSync("lib", path.join(folder, "lib64"));
  return { machine, executable, sysroot: folder };
}

const THROUGH_STUB = `ulimit -c 0; script=$1 program=$2; shift 2
"$1" -g stub "\${@:2}" & qemu=$!
while [ ! -S stub ] && kill -0 $qemu; do sleep 0.02; done
gdb-multiarch -nx -batch -x "$script" -ex "set sysroot $(dirname "$program")" -ex "target remote stub" \\
  -ex "handle SIGSEGV SIGUSR1 nostop pass" -ex continue -ex "python write_core('qemu_stub.core', $qemu)" -ex kill "$program"
kill -KILL $qemu`;

/** Runs the program until it aborts, and returns the path of its core. */
export function crash({ machine, executable, sysroot }: Program, args: string[] = []): string {
  const parent = path.dirname(executable);
  if (!machine.qemu) return makeCore(parent, executable, { args, gdbCommands: ["handle SIGSEGV SIGUSR1 nostop pass"] });
  const folder = fs.mkdtempSync(path.join(parent, "core-"));
  const qemu = [pathTool(machine.qemu), "-s", "262144", ...(sysroot ? ["-L", sysroot] : []), executable, ...args];
  // The filter keeps qemu's own core small, should the host write one.
  const script =
    machine.qemu === "qemu-riscv64"
      ? [THROUGH_STUB, "bash", STUB_CORE, executable]
      : ['ulimit -c unlimited && echo 0 > /proc/self/coredump_filter && exec "$@"', "bash"];
  const { stdout, stderr } = spawnSync("bash", ["-c", ...script, ...qemu], {
    cwd: folder,
    env: { PATH: process.env.PATH, QEMU_CPU: machine.cpu },
    encoding: "utf8",
    timeout: 60_000,
  });
  const core = fs.readdirSync(folder).find((name) => /^qemu_.*\.core$/.test(name));
  if (!core) throw new Error(`${executable} left no core\n${stdout}${stderr}`);
  return path.join(folder, core);
}
