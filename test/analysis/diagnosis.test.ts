// Real crashes of every kind are diagnosed in test/interop/diagnosis.
import { expect, it } from "vitest";
import { AARCH64_FAULTS, RISCV_FAULTS, X86_64_FAULTS } from "../../src/arch/faults.js";
import { goroutines, lockWaits, openCore, openRecording, record, toBundle } from "../../src/index.js";
import { isRuntimeFrame } from "../../src/program/stack/own-frames.js";
import { coreBuilder, MACHINES } from "../support/built-core.js";
import { ordersCore, sample } from "../support/orders.js";
import { scratch } from "../support/scratch.js";

const files = scratch();
const builder = coreBuilder(MACHINES["x86-64"]);
const text = (subject) => toBundle(subject)["text/plain"];

it.each([
  [1, "null pointer", "The program read through the null pointer `label->country` in add_postage at labels.c:29."],
  [2, "division by zero", "The program divided by zero in share_weight at labels.c:25: `label->boxes` is 0."],
  [4, "bad pointer", "The program wrote through the bad pointer `text` (0x400318) in capitalise at labels.c:34."],
])("diagnoses sample %i, and opens the summary with that", (number, kind, message) => {
  const core = openCore(sample(`crashes/labels-${number}.core`));
  expect(core.diagnosis).toMatchObject({ kind, message });
  expect(core.diagnosis.frame).toBe(core.backtrace().at(0));
  expect(text(core).split("\n")[0]).toBe(message);
});

it("says so if the machine has no known stack pointer, as in a damaged recording", () => {
  const core = openCore(sample("crashes/labels-4.core"));
  core.backtrace().toArray();
  Object.defineProperty(core.target, "architecture", { value: { ...core.target.architecture, registers: undefined } });
  expect(core.diagnosis.kind).toBe("unknown");
});

it("says so if a frame has no stack pointer, as in a damaged recording", () => {
  const core = openCore(sample("crashes/labels-4.core"));
  const { facts } = core.backtrace()[0];
  Object.defineProperty(facts, "registers", { value: { ...facts.registers, rsp: undefined } });
  expect(core.diagnosis).toMatchObject({ kind: "unknown", evidence: ["The stack pointer of frame 0 is not known"] });
});

it("replays a diagnosis, and does without one that was not noted", () => {
  const core = record(ordersCore());
  core.save(files.path("empty.rec"));
  const { message, evidence } = core.diagnosis;
  core.save(files.path("noted.rec"));
  expect(openRecording(files.path("noted.rec")).diagnosis).toMatchObject({ message, evidence, frame: { line: 135 } });
  expect(openRecording(files.path("empty.rec")).diagnosis).toMatchObject({ kind: "unknown", frame: null });
  const released = openRecording("test/fixtures/recordings/orders-v1.rec").diagnosis;
  expect(released).toMatchObject({ kind: "bad pointer", frame: { function: "rate_for" } });
  expect(released.evidence.at(-1)).toContain("noted no diagnosis");
});

it("has none for a process that was only paused, and says unknown of a bare signal", () => {
  const coreWith = (signal) => openCore(files.write(`signal-${signal}`, builder.build([builder.thread(7, signal)])));
  expect([0, 19, 2].map((signal) => coreWith(signal).diagnosis)).toEqual([null, null, null]);
  expect([6, 11, 8, 3].map((signal) => coreWith(signal).diagnosis.kind)).toEqual([
    "unknown",
    "unknown",
    "unknown",
    "killed",
  ]);
});

it("finds no waits and no goroutines in a C program with one thread", () => {
  expect(lockWaits(ordersCore()).toArray()).toEqual([]);
  expect(() => goroutines(ordersCore())).toThrow("needs a Go program");
});

it.each([
  [X86_64_FAULTS, "movl", "%eax, -8(%rbx, %rcx, 4)", ["w 1004"]],
  [X86_64_FAULTS, "cmpb", "$0, (%rbx)", ["r 1000"]],
  [X86_64_FAULTS, "rep movsb", "(%rbx), (%rcx)", ["r 1000", "w 3"]],
  [X86_64_FAULTS, "movq", "%fs:0x28, %rax", ["r 5040"]],
  [X86_64_FAULTS, "callq", "*0x10(%rbx)", ["r 1016", "w 1992"]],
  [X86_64_FAULTS, "callq", "0x4010", ["w 1992"]],
  [X86_64_FAULTS, "leaq", "8(%rbx), %rax", []],
  [X86_64_FAULTS, "movq", "8(%r9), %rax", []],
  [AARCH64_FAULTS, "ldr", "x0, [x1, w2, sxtw #3]", ["r 992"]],
  [AARCH64_FAULTS, "stp", "x29, x30, [sp, #-0x20]!", ["w 1968"]],
  [RISCV_FAULTS, "c.sd", "a0, -0x18(s0)", ["w 976"]],
  [RISCV_FAULTS, "lw", "a0, 8(zero)", ["r 8"]],
])("finds the memory that instruction %# uses", (facts, mnemonic, operands, expected) => {
  const registers = {
    rbx: 1000n,
    rcx: 3n,
    rsp: 2000n,
    fs_base: 5000n,
    x1: 1000n,
    x2: 0xffffffffn,
    sp: 2000n,
    fp: 1000n,
  };
  const found = facts.memoryOperands({ address: 0n, bytes: new Uint8Array(4), mnemonic, operands }, registers);
  const shown = found.map(
    ({ base, index, displacement, isWrite }) => `${isWrite ? "w" : "r"} ${(base?.value ?? 0n) + index + displacement}`,
  );
  expect(shown).toEqual(expected);
});

it.each([
  ["__GI_raise", null, true],
  ["void std::for_each<int*, Add>(int*, int*, Add)", null, true],
  ["<alloc::vec::Vec<T> as core::ops::Index<I>>::index", null, true],
  ["sync.(*Mutex).Lock", "/go/src/sync/mutex.go", true],
  ["<shop::Cart as core::fmt::Debug>::fmt", "src/cart.rs", false],
  ["shop::total(std::vector<int> const&)", null, false],
  ["log.cold", null, false],
  ["__own_helper", "shop.c", false],
  ["read", "shop.c", false],
])("tells whether %s is the runtime's", (name, file, expected) => {
  const thread = { process: { target: {} } };
  expect(isRuntimeFrame({ kind: "call", module: "shop", file, function: name, thread })).toBe(expected);
});
