import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { FileSource } from "../../src/bytes/file-source.js";
import * as seicento from "../../src/index.js";
import { readRecording, writeRecording } from "../../src/targets/recording/file.js";
import { investigate } from "../fixtures/recordings/cells.js";
import { ordersCore, sample } from "../support/orders.js";
import { scratch } from "../support/scratch.js";

const { disassemble, findString, hexdump, layout, memoryMap, openRecording, record, toBundle, walkList, whatIs } =
  seicento;
const files = scratch();

function replayOf(use) {
  const core = record(ordersCore());
  const results = use(core);
  core.save(files.path("made.rec"));
  return { results, replay: openRecording(files.path("made.rec")) };
}

test("the same cells give the same outputs, failures included", () => {
  const frame = (core) => core.crashedThread.backtrace().at(1);
  const cells = [
    (core) => core,
    (core) => core.modules,
    (core) => core.modules.at(0),
    (core) => core.mappings,
    (core) => core.threads,
    (core) => core.auxv,
    (core) => core.symbols,
    (core) => core.crashedThread,
    frame,
    (core) => frame(core).eval("*order"),
    (core) => frame(core).eval("$rip"),
    (core) => hexdump(frame(core)),
    (core) => disassemble(frame(core)),
    (core) => layout(core.type("struct order")),
    (core) => walkList(core.eval("queue->head")),
    (core) => whatIs(core, core.eval("queue->head")),
    (core) => memoryMap(core),
    (core) => core.eval("queue->head->weight += 5"),
    (core) => core.eval("queue->head->weight"),
    (core) => core.eval("*(int *)8 + 1"),
    (core) => core.eval("queu"),
  ];
  const runAll = (core) =>
    cells.map((cell) => {
      try {
        return toBundle(cell(core));
      } catch (error) {
        return `${error.name}: ${error.message}`;
      }
    });
  const { results, replay } = replayOf(runAll);
  expect(results.filter((result) => typeof result === "string")).toEqual([
    expect.stringMatching(/^MemoryFault.*0x8/),
    expect.stringContaining("Did you mean queue"),
  ]);
  expect(runAll(replay)).toEqual(results);
});

test("a view made before record() is noted too", () => {
  const core = ordersCore();
  const head = core.eval("queue->head").view;
  const { weight } = head;
  const recorder = record(core);
  void head.weight;
  recorder.save(files.path("early.rec"));
  expect(openRecording(files.path("early.rec")).at(seicento.valueOf(head).field("weight").address, "int").read()).toBe(
    weight,
  );
});

test("what was not used is a clear fault, never a guess", () => {
  const { replay } = replayOf((core) => [core.variable("queue").type.name, core.crashedThread.backtrace().at(0)]);
  const unrecorded = /not in the recording/i;
  expect(() => replay.memory.read(0x400000, 1)).toThrow(seicento.MemoryFault);
  expect(() => replay.memory.read(0x400000, 1)).toThrow(unrecorded);
  expect(() => replay.memory.read(0x10, 1)).toThrow(/nothing is mapped/);
  expect(() => replay.variable("refunds")).toThrow(unrecorded);
  expect(() => replay.type("struct refund")).toThrow(unrecorded);
  expect(() => replay.crashedThread.backtrace().length).toThrow(unrecorded);
  expect(() => findString(replay, "tea").length).toThrow(unrecorded);
  expect(replay.crashedThread.backtrace().at(0).function).toBe("rate_for");
});

test("version 1 still opens", () => {
  const stored = fileURLToPath(new URL("../fixtures/recordings/orders-v1.rec", import.meta.url));
  expect(investigate(seicento, openRecording(stored))).toEqual(investigate(seicento, ordersCore()));
});

describe("the file", () => {
  const saved = () => (replayOf((core) => investigate(seicento, core)), fs.readFileSync(files.path("made.rec")));

  test("is the same each time", () => {
    expect(saved().equals(saved())).toBe(true);
  });

  test("is refused when damaged, cut short, newer or something else", () => {
    const open = (bytes) => () => openRecording(files.write("bad.rec", bytes));
    expect(open(saved().with(200, saved()[200] ^ 1))).toThrow(/checksum/);
    expect(open(saved().subarray(0, 300))).toThrow(/truncated/);
    expect(open(saved().with(8, 2))).toThrow(/version 2.*update/);
    expect(() => openRecording(sample("orders.core"))).toThrow(/not a recording/);
  });

  test("cannot put code into a view", () => {
    saved();
    const { notes, memory } = readRecording(new FileSource(files.path("made.rec")));
    const forged = Buffer.from(notes).toString().replaceAll('"offset":12', '"offset":"0; globalThis.forged = 1"');
    writeRecording(files.path("forged.rec"), { notes: Buffer.from(forged), memory });
    expect(() => openRecording(files.path("forged.rec")).eval("queue->head").view.weight).toThrow(/damaged/);
  });

  test.each([
    ['"pc":', '"other":'],
    ['"function":', '"function":[],"other":'],
    ['"rip":', '"rip":"0","other":'],
  ])("is refused when %s in an answer becomes %s", (before, after) => {
    const { notes, memory } = readRecording(new FileSource("test/fixtures/recordings/orders-v1.rec"));
    const forged = Buffer.from(Buffer.from(notes).toString().replaceAll(before, after));
    writeRecording(files.path("forged.rec"), { notes: forged, memory });
    expect(() => openRecording(files.path("forged.rec")).crashedThread.backtrace().at(0)).toThrow(/damaged/);
  });

  test("never replaces an input", () => {
    const copy = files.write("copy.core", fs.readFileSync(sample("orders.core")));
    expect(() => record(ordersCore()).save(copy)).toThrow(/left alone/);
  });
});
