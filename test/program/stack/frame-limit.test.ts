import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { encodeInteger } from "../../../src/bytes/integers.js";
import { x86_64 } from "../../../src/arch/x86-64.js";
import { clp64le, memoryOf } from "../../../src/index.js";
import { Process } from "../../../src/program/process.js";
import type { Thread } from "../../../src/program/thread.js";
import { LIMITS } from "../../../src/support/limits.js";

const { frames } = LIMITS;
beforeAll(() => void Object.assign(LIMITS, { frames: 50 }));
afterAll(() => void Object.assign(LIMITS, { frames }));

const STACK = 0x10000n;
const CODE = 0x1000n;

/** A thread with no modules, whose stack is a chain of frame pointers that gives `count` frames. */
function threadOf(count: number, onRead: (address: bigint) => void = () => undefined): Thread {
  const stack = new Uint8Array(16 * count);
  for (let index = 0; index < count - 1; index++) {
    stack.set(encodeInteger(STACK + BigInt(16 * (index + 1)), 8, true), 16 * index);
    stack.set(encodeInteger(CODE + 5n, 8, true), 16 * index + 8);
  }
  const memory = memoryOf(stack, STACK);
  const read = memory.read.bind(memory);
  memory.read = (address, length) => (onRead(BigInt(address)), read(address, length));
  const registers = { rip: CODE, rsp: STACK, rbp: STACK };
  const state = { id: 1, registers: () => registers };
  const code = { start: CODE, end: CODE + 16n, size: 16n, permissions: "r-x", path: null, offset: 0n, dumped: null };
  return new Process({
    title: "a chain",
    architecture: x86_64,
    abi: clp64le.abi,
    memory,
    modules: () => [],
    mappings: () => [code],
    auxv: () => new Map(),
    threads: () => [state],
    eventThread: () => state,
    signal: () => null,
    arguments: () => [],
    warnings: () => [],
    close: () => undefined,
  }).crashedThread!;
}

describe("a long backtrace", () => {
  it("stops at the limit, and says so", () => {
    const frames = threadOf(80).backtrace();
    expect(frames.length).toBe(50);
    expect(frames.style.notes!().join()).toContain("limit of 50 frames");
  });

  it("does not blame the limit if it ends just there", () => {
    const frames = threadOf(50).backtrace();
    expect(frames.length).toBe(50);
    expect(frames.style.notes!().join()).not.toContain("limit");
  });

  it("is unwound only as far as it is read", () => {
    const read: bigint[] = [];
    expect(
      threadOf(80, (address) => read.push(address))
        .backtrace()
        .at(3)!.guessed,
    ).toBe(true);
    expect(read.filter((address) => address >= STACK + 16n * 5n)).toEqual([]);
  });
});
