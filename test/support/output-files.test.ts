import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import vm from "node:vm";
import zlib from "node:zlib";
import { expect, test, vi } from "vitest";
import { exacct, loadMemory, openCore, openFile, record, saveMemory } from "../../src/index.js";
import { writeAtomically, writePrivately } from "../../src/support/files.js";
import { noteInterrupt } from "../../src/support/interrupts.js";
import { ordersCore, sample } from "./orders.js";
import { scratch } from "./scratch.js";

const files = scratch();
const modeOf = (file) => fs.statSync(file).mode & 0o777;
const newFolder = () => fs.mkdtempSync(files.path("out-"));
const someBytes = () => openFile(files.write("bytes", "abcd"));

/** A script that is part of the way through a long write into `folder` when it runs `then`. */
const writing = (folder, then) => [
  "--input-type=module",
  "-e",
  `import fs from "node:fs";
   import { writePrivately } from ${JSON.stringify(new URL("../../dist/support/files.js", import.meta.url).href)};
   writePrivately(${JSON.stringify(`${folder}/out`)}, (function* () { yield Buffer.alloc(5e6, 1); ${then} })());`,
];

test("files of a target's memory are private, while they are written and in place of a public file", () => {
  const folder = newFolder();
  fs.writeFileSync(`${folder}/old.as1`, "", { mode: 0o644 });
  saveMemory(someBytes(), `${folder}/old.as1`);
  record(ordersCore()).save(`${folder}/a.rec`);
  let modes;
  writePrivately(
    `${folder}/streamed`,
    (function* () {
      yield Uint8Array.of(1);
      modes = fs.readdirSync(folder).map((name) => modeOf(`${folder}/${name}`));
    })(),
  );
  expect(modes).toEqual([0o600, 0o600, 0o600]);
});

test("other outputs keep the mode of what they replace, and may have the longest name", () => {
  const file = files.write("n".repeat(255), "old");
  fs.chmodSync(file, 0o640);
  writeAtomically(file, "new");
  expect([fs.readFileSync(file, "utf8"), modeOf(file)]).toEqual(["new", 0o640]);
});

test("runs of zeros are written as holes, even at the end", () => {
  const bytes = Buffer.alloc(3_000_000);
  bytes[0] = bytes[1_000_001] = 7;
  writePrivately(files.path("sparse"), [bytes.subarray(0, 5), bytes.subarray(5), new Uint8Array(65536)]);
  expect(fs.readFileSync(files.path("sparse")).equals(Buffer.concat([bytes, new Uint8Array(65536)]))).toBe(true);
  expect(fs.statSync(files.path("sparse")).blocks * 512).toBeLessThan(500_000);
});

test.each([
  ["plain", (bytes) => bytes],
  ["compressed", zlib.gzipSync],
])("no output replaces a %s core or its program, by any name, until it is closed", (kind, pack) => {
  const stored = pack(fs.readFileSync(sample("orders.core")));
  const file = files.write(`${kind}/core`, stored);
  const executable = files.write(`${kind}/orders`, fs.readFileSync(sample("orders")));
  fs.symlinkSync(file, `${file}.symbolic`);
  fs.linkSync(file, `${file}.hard`);
  const core = openCore(file, { executable });
  expect(core.eval("queue->head->weight").read()).toBe(350);
  for (const name of [file, `${file}.symbolic`, `${file}.hard`, executable]) {
    expect(() => saveMemory(core, name)).toThrow(/it is open as an input/);
    expect(() => exacct.open(name, exacct.O_WRONLY | exacct.O_CREAT)).toThrow(/it is open as an input/);
  }
  expect(fs.readFileSync(file).equals(stored)).toBe(true);
  core.close();
  saveMemory(someBytes(), file);
  expect(loadMemory(file).read(0, 1)[0]).toBe(0x61);
});

test("a cell that saves a file and opens it can run again, but cannot save the file over itself", () => {
  const file = files.path("again.as1");
  saveMemory(someBytes(), file);
  const first = loadMemory(file);
  saveMemory(someBytes(), file);
  expect(first.read(0, 1)[0]).toBe(0x61);
  expect(() => saveMemory(loadMemory(file), file, { ranges: [{ start: 0, length: 1 }] })).toThrow(/open as an input/);
  expect(loadMemory(file).read(3, 1)[0]).toBe(0x64);
});

test("an interrupt leaves the old file, and no other", () => {
  const folder = newFolder();
  fs.writeFileSync(`${folder}/out`, "old");
  const listeners = process.listenerCount("exit");
  function* interrupted() {
    yield Uint8Array.of(1);
    for (;;);
  }
  const write = () => writePrivately(`${folder}/out`, interrupted());
  // A time-out terminates code as an interrupt does, but may come before the file is made.
  for (let timeout = 20; fs.readdirSync(folder).length < 2; timeout *= 2)
    expect(() => vm.runInNewContext("write()", { write }, { timeout })).toThrow(/timed out/);
  noteInterrupt();
  expect([fs.readdirSync(folder), fs.readFileSync(`${folder}/out`, "utf8")]).toEqual([["out"], "old"]);
  expect(process.listenerCount("exit")).toBe(listeners);
});

test("process.exit() during a write leaves nothing", () => {
  const folder = newFolder();
  expect(spawnSync(process.execPath, writing(folder, "process.exit(3)")).status).toBe(3);
  expect(fs.readdirSync(folder)).toEqual([]);
});

test.each(["SIGINT", "SIGKILL"] as const)(
  "a script that dies of %s during a long write leaves nothing",
  async (signal) => {
    const folder = newFolder();
    const child = spawn(
      process.execPath,
      writing(folder, 'fs.writeSync(1, "ready"); fs.readSync(0, Buffer.alloc(1));'),
    );
    await once(child.stdout, "data");
    expect(fs.readdirSync(folder)).toHaveLength(1);
    child.kill(signal);
    await vi.waitFor(() => expect(fs.readdirSync(folder)).toEqual([]), { timeout: 20_000 });
  },
);
