import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as cqct from "../../../src/cqct/index.js";
import { connectGdb, openElf, type GdbTarget } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { MACHINES } from "../architectures/machines.js";
import { pathTool, PROJECT_ROOT, run } from "../support/tools.js";
import { serveGdbserver, serveLldb, serveOverPipes, serveQemu } from "./relay.js";
import { compile, eachStop, kept, lineOf, next } from "./subject.js";

const files = scratch();
const subject = compile(files.path("subject"), ["-no-pie"]);
const here = (name: string) => path.join(PROJECT_ROOT, "test/interop/live", name);
const functionsOf = (target: GdbTarget) => Array.from(target.backtrace(), (frame) => frame.function);
const PATIENCE = { timeout: 60_000 };

describe("lldb-server", () => {
  const connect = async (executable: string, ...args: string[]) =>
    kept(connectGdb((await serveLldb(executable, args)).address, PATIENCE));

  test("gives each register from its own offset, and steps", async () => {
    const target = await connect(subject, "triple");
    const { frame, thread } = target.runTo("triple");
    thread!.setRegister("r15", 15);
    expect([thread!.registers.rdi, target.step().thread!.registers.r15]).toEqual([
      BigInt(target.lastStop!.frame!.eval("n").read() as number),
      15n,
    ]);
    expect(thread!.registers.rax).not.toBe(15n);
    expect(BigInt.asUintN(128, thread!.registers.ymm0)).toBe(thread!.registers.xmm0);
    expect([frame!.function, ...functionsOf(target).slice(0, 2)]).toEqual(["triple", "triple", "main"]);
    const n = target.lastStop!.frame!.eval("n").read() as number;
    expect(target.finish().returnValue!.read()).toBe(3 * n);
  });

  test("numbers signals as the system does", async () => {
    const target = await connect(subject, "signals");
    expect(eachStop(target, ({ signal }) => signal?.name)).toEqual(["SIGUSR1"]);
    expect(target.lastStop!.exitStatus).toBe(11);
  });

  test("watches", async () => {
    const target = await connect(subject);
    target.runTo("add");
    target.watch("total");
    expect(eachStop(target, ({ newValue }) => newValue!.read())).toEqual([0, 2, 6, 12, 20]);
  });

  test("catches every hit of four threads once", async () => {
    const target = await connect(subject, "threads");
    target.breakAt("visit");
    const hits = eachStop(target, ({ frame }) => Number(frame!.eval("worker * 25 + turn").read()));
    expect(hits.sort((a, b) => a - b)).toEqual(Array.from({ length: 100 }, (_, index) => index));
  });

  test("is stopped on request", async () => {
    const target = await connect(subject, "spin");
    target.runTo("spin");
    target.cont();
    expect(target.stop().reason).toBe("interrupt");
    target.eval("spinning = 0");
    expect(next(target).exitStatus).toBe(9);
  });

  test("lets children run free, and tells of exec", async () => {
    const unruly = compile(files.path("unruly"), ["-w"], "gcc", "unruly.c");
    for (const how of ["fork", "vfork"]) {
      const target = await connect(unruly, "exec", unruly, "child", how);
      target.breakAt("work");
      expect(eachStop(target, ({ reason }) => reason)).toEqual(["breakpoint", "exec", "breakpoint"]);
      expect(target.lastStop!.exitStatus).toBe(7);
    }
  });
});

test("OpenOCD's signs of life are not taken for a stop", async () => {
  const port = spawn("python3", [here("jtag-port.py")], { stdio: ["ignore", "pipe", "ignore"] });
  onTestFinished(() => void port.kill("SIGKILL"));
  const [number] = await once(createInterface(port.stdout), "line");
  const commands = [
    ...["bindto 127.0.0.1", "gdb_port 0", "telnet_port disabled", "tcl_port disabled", "adapter driver remote_bitbang"],
    ...["remote_bitbang host 127.0.0.1", `remote_bitbang port ${number}`, "transport select jtag"],
    ...["jtag newtap chip cpu -irlen 4", "dap create chip.dap -chain-position chip.cpu"],
    "target create chip.memory mem_ap -dap chip.dap -ap-num 0 -gdb-port 0",
  ];
  const openocd = spawn(
    pathTool("openocd"),
    commands.flatMap((command) => ["-c", command]),
    { stdio: ["ignore", "ignore", "pipe"] },
  );
  onTestFinished(() => void openocd.kill("SIGKILL"));
  let log = "";
  openocd.stderr.on("data", (text) => (log += text));
  await expect.poll(() => log, PATIENCE).toMatch(/Listening on port \d+ for gdb/);
  const target = kept(connectGdb(`127.0.0.1:${/port (\d+) for gdb/.exec(log)![1]}`, PATIENCE));
  expect(target.machine).toBe("Arm");
  target.cont();
  // It sends one every half second.
  expect(() => target.wait({ timeout: 1500 })).toThrow("still running");
  expect(target.stop().reason).toBe("interrupt");
});

describe("QEMU's system emulators", () => {
  async function board(
    triple: string,
    addresses: [string, string],
    emulator: string,
    ...args: string[]
  ): Promise<GdbTarget> {
    const [object, script, executable] = ["o", "ld", "elf"].map((extension) => files.path(`${triple}.${extension}`));
    const data = `.bss ${addresses[1]} : { *(.data* .bss* .sbss*) }`;
    fs.writeFileSync(
      script,
      `SECTIONS { .text ${addresses[0]} : { KEEP(*(.start)) *(.text* .rodata*) } /DISCARD/ : { *(.ARM.exidx*) } ${data} }`,
    );
    const flags = triple.startsWith("riscv") ? ["-mno-relax"] : [];
    run("clang", [
      "-target",
      triple,
      "-g",
      "-fomit-frame-pointer",
      "-fno-pic",
      ...flags,
      "-c",
      here("board.c"),
      "-o",
      object,
    ]);
    run("ld.lld", [
      "--nmagic",
      "-T",
      script,
      "-e",
      triple.startsWith("i386") ? "begin" : addresses[0],
      object,
      "-o",
      executable,
    ]);
    const quiet = ["-display", "none", "-monitor", "none", "-serial", "none", "-nic", "none"];
    const { address } = await serveOverPipes(emulator, [
      ...args,
      ...quiet,
      "-S",
      "-gdb",
      "stdio",
      "-kernel",
      executable,
    ]);
    return kept(connectGdb(address, { executable, ...PATIENCE }));
  }

  function expectToStep(target: GdbTarget): void {
    expect(target.runTo("work", PATIENCE).frame!.eval("n").read()).toBe(21);
    expect(target.stepLine().frame!.function).toBe("scale");
    expect(functionsOf(target).slice(0, 3)).toEqual(["scale", "work", "reset"]);
    expect(target.finish().returnValue!.read()).toBe(63);
    expect(target.next().frame!.eval("scaled").read()).toBe(63);
  }

  test("a Cortex-M prints through semihosting, and is unwound through an exception", async () => {
    const semihosting = ["-semihosting-config", "enable=on,target=gdb"];
    const target = await board(
      "thumbv7m-none-eabi",
      ["0", "0x20000000"],
      "qemu-system-arm",
      "-M",
      "lm3s6965evb",
      ...semihosting,
    );
    expectToStep(target);
    const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
    target.runTo("fault", PATIENCE);
    const printed = write.mock.calls.map(([text]) => text).join("");
    write.mockRestore();
    expect(printed).toBe("hello from the board\n");
    expect(functionsOf(target)).toEqual(["fault", "<signal handler called>", "work", "reset"]);
    expect(target.backtrace().at(2)!.eval("scaled").read()).toBe(63);
    expect(String(target.backtrace())).not.toContain("stops here");
    target.cont();
    expect(target.stop().reason).toBe("interrupt");
  });

  test("a 32-bit program on a 64-bit x86 has frames", async () => {
    expectToStep(await board("i386-none-elf", ["0x100000", "0x110000"], "qemu-system-x86_64"));
  });

  test("a 32-bit RISC-V has frames", async () => {
    expectToStep(
      await board(
        "riscv32-none-elf",
        ["0x80000000", "0x80010000"],
        "qemu-system-riscv32",
        "-M",
        "virt",
        "-bios",
        "none",
      ),
    );
  });
});

test.each(["i386", "AArch64", "Thumb", "RISC-V", "ppc64le", "s390x"] as const)(
  "steps and results on %s",
  async (name) => {
    const machine = MACHINES[name];
    const flags = [
      `--target=${machine.triple}`,
      ...machine.flags,
      "-funwind-tables",
      "-fno-exceptions",
      "-static",
      "-w",
    ];
    const executable = compile(files.path(`results-${name}`), flags, "clang", "results.cpp");
    const { address } = await (machine.qemu ? serveQemu(machine, executable) : serveGdbserver(executable));
    const target = kept(connectGdb(address, { executable, ...PATIENCE }));
    const results = {
      small: -5,
      wide: -0x123456789an,
      single: 1.5,
      real: -2.25,
      mixed: { d: 0.5, i: 1 },
      floats: { x: 1, y: 2, z: 3 },
    };
    const unknown =
      { Thumb: ["mixed"], ppc64le: ["mixed", "floats"], s390x: ["mixed", "floats"] }[name as string] ?? [];
    for (const [callee, result] of Object.entries(results)) {
      target.runTo(callee);
      const { returnValue } = target.finish();
      if (unknown.includes(callee)) expect(() => returnValue!.bytes()).toThrow("is not known");
      else
        expect([
          callee,
          String(JSON.stringify(returnValue!.toJS(), (_, part) => (typeof part === "bigint" ? Number(part) : part))),
        ]).toEqual([callee, JSON.stringify(typeof result === "bigint" ? Number(result) : result)]);
    }
    target.runTo(lineOf("recursing", "results.cpp"));
    expect(target.next().frame!.eval("result").read()).toBe(120);
  },
);

test("cqct steps gdbserver by one instruction after a breakpoint", async () => {
  const add = openElf(subject).domain.eval("&add").scalar() as bigint;
  const fd = cqct.tcpopen((await serveGdbserver(subject)).address);
  onTestFinished(() => fd.close());
  const control = cqct.mkgdbctl(fd);
  const pc = () => Buffer.from(control.reg()).readBigUInt64LE(128);
  control.Z(0, add, 1);
  control.cont();
  control.wait();
  control.z(0, add, 1);
  // The function starts by pushing rbp, which takes one byte, and copying rsp, which takes three.
  expect([control.step().slice(0, 3), pc() - add, cqct.gdbs(fd).slice(0, 3), pc() - add]).toEqual([
    "T05",
    1n,
    "T05",
    4n,
  ]);
});
