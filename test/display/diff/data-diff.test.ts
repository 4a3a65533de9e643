import { expect, it } from "vitest";
import { clp64le, diff, Domain, hexdump, memoryOf, loadNames } from "../../../src/index.js";
import { frameBytes } from "../../../src/display/process/frame-spans.js";
import { ordersCore } from "../../support/orders.js";
import { scratch } from "../../support/scratch.js";

const files = scratch();

function twoRecords() {
  const names = loadNames(
    files.write("r.names", "struct r { @0 char tag; @4 int n[2]; @12 char name[4]; @16; };"),
    clp64le,
  );
  const domain = new Domain(names, memoryOf(new Uint8Array(32)));
  return [domain.at(0, "struct r"), domain.at(16, "struct r")];
}

it("compares values and views by field and by byte", () => {
  const [a, b] = twoRecords();
  expect(diff(a, b).same).toBe(true);
  b.field("n").index(1).write(258);
  const result = diff(a.view, b.view);
  expect(result.fields).toEqual([{ path: "n[1]", before: "0", after: "258" }]);
  expect(result.bytes).toEqual([{ offset: 8, length: 2, before: [0, 0], after: [2, 1] }]);
  expect(String(result)).toMatch(/n\[1\] +0 +258/);
});

it("finds a change in padding by byte alone, and one from an earlier copy by field", () => {
  const [a, b] = twoRecords();
  const earlier = a.bytes();
  a.domain.memory.write(1n, Uint8Array.of(9));
  expect(diff(a, b)).toMatchObject({ same: false, fields: [], bytes: [{ offset: 1 }] });
  a.domain.memory.write(12n, Uint8Array.of(65));
  expect(diff(earlier, a).fields).toEqual([{ path: "name", before: '""', after: '"A"' }]);
});

it("compares arrays of unequal length, and memory with holes", () => {
  expect(diff(Uint8Array.of(1, 2), Uint8Array.of(1, 3, 4)).bytes).toEqual([
    { offset: 1, length: 2, before: [2], after: [3, 4] },
  ]);
  const memory = memoryOf(Uint8Array.of(7, 7, 7));
  expect(diff({ memory, start: 0, length: 2 }, { memory, start: 2, length: 2 }).bytes).toEqual([
    { offset: 1, length: 1, before: [7], after: [null] },
  ]);
  expect(diff({ memory, start: 8, length: 2 }, { memory, start: 9, length: 2 }).same).toBe(false);
});

it("labels each frame's return address and locals where they are on the stack", () => {
  const core = ordersCore();
  const frames = core.crashedThread.backtrace().toArray();
  const main = frames.find((frame) => frame.function === "main");
  let locals = 0;
  for (const frame of frames.slice(0, main.index + 1)) {
    const { start, spans } = frameBytes(frame);
    const addressOf = (label: string) => start + BigInt(spans.find((span) => span.label === label).offset);
    const caller = frames[frames.find((each) => each.index >= frame.index && !each.inlined).index + 1];
    if (caller) expect(core.at(addressOf("return address"), "unsigned long").scalar()).toBe(caller.pc);
    for (const { name, value } of frame.locals()) {
      if (value.address === null) expect(String(hexdump(frame))).toMatch(new RegExp(`Not on the stack.*${name}`));
      else if (++locals) expect(addressOf(name)).toBe(value.address);
    }
  }
  expect(locals).toBeGreaterThan(0);
});
