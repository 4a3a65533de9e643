import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, expect, it, onTestFinished } from "vitest";
import * as cqct from "../../../src/cqct/index.js";
import { MemoryFault } from "../../../src/index.js";
import { serveGdbserver } from "../live/relay.js";
import { run } from "../support/tools.js";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-"));
afterAll(() => fs.rmSync(folder, { recursive: true }));

const SOURCE = `
int data = 7, zero; const int constant = 1;
static int own_data = 2, own_zero; static const int own_constant = 3;
__attribute__((section(".odd"))) int elsewhere = 1;
__attribute__((weak)) int weak_data = 1;
__attribute__((weak)) int absent(void);
__attribute__((weak)) int weak_code(void) { return absent ? absent() : 0; }
static int own_code(const int *p) { return own_data + own_zero + *p; }
int main(void) { own_code(&own_constant); return data; }
__asm__(".globl fixed\\n.set fixed, 5\\n.set own_fixed, 6");`;

function compile(compiler: string, ...flags: string[]): string {
  const output = path.join(folder, "output");
  run(compiler, [...flags, "-fno-common", "-x", "c", "-", "-o", output], { input: SOURCE });
  return output;
}

it.each(["x86_64", "i386", "powerpc", "s390x"])("gives the letters that nm does on %s", (machine) => {
  const file = compile("clang", `--target=${machine}-linux-gnu`, "-c", "-fno-pic");
  // The original has no letter for other sections, and does not tell weak data from weak code.
  const expected = Array.from(run("nm", ["-P", file]).matchAll(/^(\w+) ([^U]) *(\w*)/gm), ([, name, letter, value]) => {
    const visibility = /[A-Z]/.test(letter) ? "global" : "local";
    return [name, BigInt(`0x0${value}`), name === "elsewhere" ? " " : letter.replace("V", "W"), visibility].join();
  });
  const found = cqct
    .getelfsyms(cqct.mkelfrec(fs.readFileSync(file)).elf)
    .map(([name, address, type, visibility]) => [name, address, String.fromCharCode(type), visibility].join());
  expect(expected.length).toBeGreaterThan(12);
  expect(found.sort()).toEqual(expected.sort());
});

it("controls a program under gdbserver", async () => {
  const file = compile("gcc", "-no-pie");
  const symbols = new Map(cqct.getelfsyms(cqct.mkelfrec(fs.readFileSync(file)).elf).map(([name, at]) => [name, at]));
  const [main, data] = [symbols.get("main")!, symbols.get("data")!];
  const ctl = cqct.mkgdbctl(cqct.tcpopen((await serveGdbserver(file)).address));
  onTestFinished(() => ctl.close());
  for (let i = 0; i < 10; i++) expect(ctl.step()).toMatch(/^T05/);
  expect(ctl.Z(0, main, 1)).toBe("OK");
  ctl.cont();
  expect(ctl.wait()).toMatch(/^T05/);
  expect(Buffer.from(ctl.reg()).readBigUInt64LE(128)).toBe(main);
  expect(ctl.z(0, main, 1)).toBe("OK");
  expect(ctl.mem().read(data, 1)).toEqual(Uint8Array.of(7));
  expect(() => ctl.mem().read(0, 1)).toThrow(MemoryFault);
  ctl.mem().write(data, Uint8Array.of(0x2a));
  ctl.cont();
  expect(ctl.wait()).toBe("W2a");
});

it.each(["step", "gdbs", "gdbS"])("%s runs one instruction after a breakpoint under gdbserver", async (name) => {
  const file = compile("gcc", "-no-pie");
  const listing = run("objdump", ["--disassemble=own_code", file]);
  const addresses = Array.from(listing.matchAll(/^ +([\da-f]+):\t.*\t/gm), ([, address]) => BigInt(`0x${address}`));
  const fd = cqct.tcpopen((await serveGdbserver(file)).address);
  onTestFinished(() => fd.close());
  const ctl = cqct.mkgdbctl(fd);
  const step = { step: ctl.step, gdbs: () => cqct.gdbs(fd), gdbS: () => cqct.gdbS(fd, 0) }[name]!;
  expect(ctl.Z(0, addresses[0], 1)).toBe("OK");
  ctl.cont();
  expect(ctl.wait()).toMatch(/^T05/);
  expect(ctl.z(0, addresses[0], 1)).toBe("OK");
  expect(addresses.length).toBeGreaterThan(8);
  for (const address of addresses.slice(1)) {
    expect(step()).toMatch(/^T05/);
    expect(Buffer.from(ctl.reg()).readBigUInt64LE(128)).toBe(address);
  }
  ctl.cont();
  expect(ctl.wait()).toBe("W07");
});
