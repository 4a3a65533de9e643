import { expect, it } from "vitest";
import { clp64le, Domain, groupThreads, memoryOf, openElf, whatIs } from "../../../src/index.js";
import { ordersCore, sample } from "../../support/orders.js";

const core = ordersCore();
const said = (address, domain: Domain = core) => {
  const { kind, description } = whatIs(domain, address);
  return `${kind}: ${description}`;
};

it("names symbols, the heap, stacks and modules", () => {
  expect(said(core.eval("&heap.end"))).toBe("symbol: heap + 0x10 in orders");
  expect(said(core.eval("queue->head"))).toBe("heap: heap + 0xc0");
  expect(said(core.crashedThread!.registers.rsp)).toBe("stack: stack of thread 4242");
  expect(said(0x400010)).toBe("module: orders + 0x10");
});

it("says what an unmapped address is near", () => {
  const heap = whatIs(core, core.eval("queue")).mapping!;
  const stack = whatIs(core, core.crashedThread!.registers.rsp).mapping!;
  expect(said(0)).toBe("unmapped: not mapped: a null pointer");
  expect(said(heap.end)).toBe("unmapped: not mapped: just past the end of the heap");
  expect(said(heap.end + 24n)).toBe("unmapped: not mapped: 24 bytes past the end of the heap");
  expect(said(stack.start - 8n)).toBe("unmapped: not mapped: 8 bytes below the stack of thread 4242");
  expect(whatIs(core, stack.start - 8n).mapping).toEqual(stack);
});

it("works on domains that are not processes", () => {
  const { domain } = openElf(sample("orders"));
  expect(said(domain.eval("&customers.prev"), domain)).toMatch(/^symbol: customers \+ 0x8/);
  const bytes = new Domain(clp64le, memoryOf(new Uint8Array(16), 0x100));
  expect(said(0x104, bytes)).toBe("mapping: memory at 0x100 + 0x4");
  expect(said(0xff, bytes)).toBe("unmapped: not mapped: 1 byte below the memory at 0x100");
});

it("groups the threads of a process, and of nothing else", () => {
  expect(groupThreads(core).toArray()).toMatchObject([
    { count: 1, stack: "rate_for ← postage_for ← load_order ← dispatch ← main ← _start" },
  ]);
  expect(() => groupThreads(openElf(sample("orders")).domain as never)).toThrow("needs a process");
});
