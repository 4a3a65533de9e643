// What QEMU, kdump and makedumpfile write, compared with the ELF dump of the same moment, and with drgn.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { FileSource } from "../../../src/bytes/file-source.js";
import { open as openAny } from "../../../src/index.js";
import { latin1 } from "../../../src/support/text.js";
import { readDump } from "../../../src/targets/vmcore/formats/open-dump.js";
import { kernelMachine } from "../../../src/targets/vmcore/kernel-machine.js";
import { locateKernel } from "../../../src/targets/vmcore/locate-kernel.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";
import { guestDump } from "./dumps.js";
import { drgnPython, makedumpfile } from "./packages.js";

const CHUNK = 1n << 20n;
const files = scratch();
const sizeOf = (ranges) => Number(ranges.reduce((sum, { length }) => sum + length, 0n));
const registersOf = (dump) => dump.cpus().map((cpu) => cpu.registers());

function open(file) {
  const dump = readDump(new FileSource(file));
  onTestFinished(() => dump.close());
  return dump;
}

/** Checks every byte that `dump` has against `whole`, and gives the share of `whole` that that is. */
function shareOf(dump, whole) {
  for (const { start, length } of dump.physical.ranges())
    for (let done = 0n; done < length; done += CHUNK) {
      const read = ({ physical }) => physical.read(start + done, length - done < CHUNK ? length - done : CHUNK);
      if (Buffer.compare(read(dump), read(whole)) !== 0) throw new Error(`They differ after ${start + done}`);
    }
  expect(registersOf(dump)).toEqual(registersOf(whole));
  expect(dump.vmcoreinfo).toEqual(whole.vmcoreinfo);
  return sizeOf(dump.physical.ranges()) / sizeOf(whole.physical.ranges());
}

/** The digest of each of some pages as drgn reads it, or null where it faults. */
function drgnDigests(vmcore, addresses, isPhysical = false) {
  const script = `
import drgn, hashlib, json, sys
program = drgn.Program()
program.set_core_dump(sys.argv[1])
def digest(address):
    try: return hashlib.md5(program.read(int(address), 4096, ${isPhysical ? "True" : "False"})).hexdigest()
    except drgn.FaultError: return None
print(json.dumps([digest(line) for line in sys.stdin]))`;
  return JSON.parse(run(drgnPython(), ["-c", script, vmcore], { input: addresses.join("\n") }));
}

function digests(memory, addresses) {
  const digest = (address) => createHash("md5").update(memory.read(address, 4096)).digest("hex");
  return addresses.map((address) => (memory.isMapped(address, 4096) ? digest(address) : null));
}

describe("QEMU's dumps", () => {
  test.each([
    ["panic", "vmcore.flat"],
    ["panic", "vmcore.paging"],
    ["five-level", "vmcore.flat"],
  ])("%s: %s equals the ELF dump", (guest, name) => {
    const { folder, vmcore } = guestDump(guest);
    const dump = open(path.join(folder, name));
    expect(dump.warnings()).toEqual([]);
    // With paging, QEMU leaves out the few pages that nothing maps.
    expect(shareOf(dump, open(vmcore))).toBeGreaterThan(name === "vmcore.paging" ? 0.99 : 0.999999);
  });

  test.each(["panic", "five-level", "running"])("%s: the registers are those that the monitor shows", (guest) => {
    const { folder, vmcore } = guestDump(guest);
    const shown = fs.readFileSync(path.join(folder, "registers.txt"), "utf8").split("CPU#").slice(1);
    const valuesIn = (text) =>
      Array.from(text.matchAll(/\b(R[A-D]X|R[SD]I|R[BSI]P|R\d+|CR[0234]) ?=(\w+)/g), ([, name, digits]) => [
        name.toLowerCase(),
        BigInt(`0x${digits}`),
      ]);
    expect(shown.map((text) => valuesIn(text).length)).toEqual([21, 21]);
    expect(registersOf(open(vmcore))).toMatchObject(shown.map((text) => Object.fromEntries(valuesIn(text))));
  });

  test.each(["panic", "five-level"])("%s: the CPUs alone give the KASLR offset that the panic printed", (guest) => {
    const { folder, vmcore } = guestDump(guest);
    const printed = /Kernel Offset: (\w+)/.exec(fs.readFileSync(path.join(folder, "console.txt"), "latin1"))[1];
    const dump = open(vmcore);
    const { kaslrOffset, vmcoreinfo, memory } = locateKernel({ ...dump, vmcoreinfo: new Map() });
    expect(kaslrOffset).toBe(BigInt(printed));
    expect(vmcoreinfo).toEqual(dump.vmcoreinfo);
    expect(memory.paging.levels).toBe(guest === "panic" ? 4 : 5);
  });

  test.each(["vmcore", "vmcore.flat"])("%s with no note is read through a CPU in user mode", (name) => {
    const { folder, release } = guestDump("running");
    const dump = open(path.join(folder, name));
    expect(dump.vmcoreinfo.size).toBe(0);
    const { memory, vmcoreinfo } = kernelMachine({ ...dump, cpus: () => dump.cpus().slice(1) });
    expect(latin1(memory.read(BigInt(`0x${vmcoreinfo.get("SYMBOL(init_uts_ns)")}`), 400))).toContain(release);
  });
});

test.each(["panic", "five-level"])("%s: pages in and beside every mapping are those that drgn reads", (guest) => {
  const { vmcore } = guestDump(guest);
  const { memory } = kernelMachine(open(vmcore));
  const random = seeded(1);
  const inside = ({ start, size }) => start + 4096n * BigInt(random.below(Number(size / 4096n)));
  const pages = memory
    .mappings()
    .flatMap((one) => [one.start - 4096n, one.start, inside(one), one.end - 4096n, one.end]);
  const ours = digests(memory, pages);
  expect(ours.filter(Boolean).length).toBeGreaterThan(200);
  expect(ours).toEqual(drgnDigests(vmcore, pages));
});

describe("makedumpfile's copies of a real /proc/vmcore", () => {
  function copy(options, outputs = ["copy"]) {
    const folder = fs.mkdtempSync(files.path("copy-"));
    onTestFinished(() => fs.rmSync(folder, { recursive: true }));
    const line = `"$0" ${options} "$1" ${options.includes("-F") ? ">" : ""} ${outputs.join(" ")}`;
    // It fails when it runs out of room, which -L is there to show.
    const script = options.includes("-L") ? `! ${line}` : line;
    run("sh", ["-c", script, makedumpfile(), guestDump("kdump").vmcore], { cwd: folder });
    return path.join(folder, outputs[0]);
  }
  const whole = () => open(guestDump("kdump").vmcore);

  test("with only zeros left out, nothing is lost", () => {
    expect(shareOf(open(copy("-l -d 1")), whole())).toBeGreaterThan(0.9999);
  });

  test.each(["-c", "-l", "-z", "-l -F", "-E", "-E -F"])(
    "%s -d 31 has the kernel, and faults on the rest",
    (options) => {
      const dump = open(copy(`${options} -d 31`));
      expect(dump.warnings()).toEqual([]);
      expect(shareOf(dump, whole())).toSatisfy((share) => share > 0.2 && share < 0.7);
      const [{ memory }, all] = [kernelMachine(dump), kernelMachine(whole()).memory];
      const { start, length } = all.ranges().reduce((a, b) => (a.length > b.length ? a : b));
      expect(() => memory.read(start, length)).toThrow(/its page was filtered out of the dump/);
    },
  );

  test("snappy, which drgn reads alike", () => {
    const stored = copy("-d 31");
    const packed = `${stored}.snappy`;
    run("/usr/bin/python3", [path.join(import.meta.dirname, "snappy-dump.py"), stored, packed]);
    expect(fs.statSync(packed).size).toBeLessThan(fs.statSync(stored).size / 2);
    const dump = open(packed);
    expect(shareOf(dump, open(stored))).toBe(1);
    const pages = dump.physical.ranges().map(({ start }) => start);
    expect(digests(dump.physical, pages)).toEqual(drgnDigests(packed, pages, true));
  });

  test("a flattened dump that has also been through zstd opens", () => {
    const flattened = copy("-l -F -d 31");
    run("sh", ["-c", 'zstd -1 "$0"', flattened]);
    const kernel = openAny(`${flattened}.zst`);
    onTestFinished(() => kernel.close());
    expect(kernel.diagnosis.message).toMatch(/sysrq triggered crash/);
  });

  test("any part of a split dump opens all of it", () => {
    const first = copy("--split --splitblock-size 4096 --cyclic-buffer 4 -l -d 1", ["a", "b", "c"]);
    const second = path.join(path.dirname(first), "b");
    expect(fs.statSync(second).size).toBeGreaterThan(2 ** 19);
    expect(shareOf(open(second), whole())).toBeGreaterThan(0.9999);
    fs.rmSync(first);
    expect(open(second).warnings()).toEqual([expect.stringMatching(/was split/)]);
  });

  test.each(["-l -d 1 -L 10M", "-E -L 50M"])("%s says that it is cut short, and what it has is right", (options) => {
    const dump = open(copy(options));
    expect(dump.warnings()).toEqual([expect.stringMatching(/incomplete|truncated/)]);
    expect(shareOf(dump, whole())).toSatisfy((share) => share > 0.01 && share < 0.99);
  });
});
