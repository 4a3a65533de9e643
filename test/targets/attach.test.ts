import { expect, onTestFinished, test } from "vitest";
import { parseMaps } from "../../src/program/linux/proc-maps.js";
import { attach } from "../../src/targets/proc/attach.js";
import { parseTask } from "../../src/targets/proc/proc-folder.js";
import { refusal } from "../../src/targets/proc/refusal.js";

test("mappings keep high addresses and odd paths, and pass over other lines", () => {
  const mappings = parseMaps(
    [
      "00400000-00401000 r-xp 00002000 fe:00 12      /a b/c\\012d (deleted)",
      "00401000-00403000 rw-s 00000000 00:00 0 ",
      "nonsense",
      "00600000-00500000 rw-p 00000000 00:00 0",
      "ffffffffff600000-ffffffffff601000 --xp 00000000 00:00 0   [vsyscall]",
    ].join("\n"),
  );
  expect(
    mappings.map(({ start, size, permissions, offset, path }) => [start, size, permissions, offset, path]),
  ).toEqual([
    [0x400000n, 0x1000n, "r-x", 0x2000n, "/a b/c\nd (deleted)"],
    [0x401000n, 0x2000n, "rw-", 0n, null],
    [0xffffffffff600000n, 0x1000n, "--x", 0n, "[vsyscall]"],
  ]);
});

test("a mapping that grew while the list was read is given once", () => {
  const mappings = parseMaps("1000-2000 rw-p 0 00:00 0\n1000-3000 rw-p 0 00:00 0\n");
  expect(mappings.map(({ start, end }) => [start, end])).toEqual([[0x1000n, 0x3000n]]);
});

test("a thread's name cannot pass for its state", () => {
  expect(parseTask("7 (a) Z (b) S 1 7 7 0 -1 4194304 0")).toEqual({ id: 7, name: "a) Z (b", isKernel: false });
  expect(parseTask("2 (kthreadd) S 0 0 0 0 -1 2129984 0")?.isKernel).toBe(true);
  expect(parseTask("7 (a) Z 1 7 7 0 -1 4194304 0")).toBeNull();
});

test("a refusal names the owner and ptrace_scope", () => {
  expect(refusal(9, { user: 1000, owner: 33, scope: "0" })).toMatch(/user 33 and you are user 1000.*ptrace_scope is 0/);
  expect(refusal(9, { user: 1000, owner: 1000, scope: "1" })).toMatch(/You own it.*kernel.yama.ptrace_scope=0/);
  expect(refusal(9, { user: 0, owner: null, scope: "3" })).toMatch(/not even root/);
});

test.each([0, -1, 1.5, NaN, "self", undefined])("%s is not a process id", (pid) => {
  expect(() => attach(pid as number)).toThrow("needs a process id");
});

test("other systems are pointed to connectGdb", () => {
  const platform = Object.getOwnPropertyDescriptor(process, "platform")!;
  onTestFinished(() => void Object.defineProperty(process, "platform", platform));
  Object.defineProperty(process, "platform", { value: "darwin" });
  expect(() => attach(process.pid)).toThrow(/needs Linux.*darwin.*connectGdb/);
});
