import { inspect } from "node:util";
import { expect, it } from "vitest";
import { c32be, clp64be, clp64le, Domain, findBytes, findPointers, findString } from "../../../src/index.js";
import { MemoryFault, memoryOf, SeicentoError, toBundle, whatIs } from "../../../src/index.js";
import { openCore } from "../../../src/index.js";
import { ordersCore, sample } from "../../support/orders.js";

const addresses = (matches) => matches.map(({ address }) => Number(address)).toArray();
const over = (bytes, base = 0n, root = clp64le) => new Domain(root, memoryOf(bytes, base));

it("finds a match once, wherever it lies across the edge of a page or of a read", () => {
  for (const edge of [4096, 2 ** 16, 2 ** 18, 2 ** 19]) {
    for (let at = edge - 6; at <= edge + 1; at++) {
      const bytes = Buffer.alloc(2 ** 19 + 6);
      bytes.set([0, 0, 1, 2, 3], at);
      expect(addresses(findBytes(over(bytes), "00 00 01 02 03"))).toEqual([at]);
    }
  }
});

it("finds overlapping matches, within bounds, alignment and limit", () => {
  const domain = over(Buffer.from("aaaaaaaa"), 1n);
  expect(addresses(findString(domain, "aaa"))).toEqual([1, 2, 3, 4, 5, 6]);
  expect(addresses(findString(domain, "aaa", { start: 2, end: 7 }))).toEqual([2, 3, 4]);
  expect(addresses(findString(domain, "aaa", { align: 2 }))).toEqual([2, 4, 6]);
  expect(toBundle(findString(domain, "a", { limit: 2 }))["text/plain"]).toContain("Stopped at 2 matches");
  expect(toBundle(findString(domain, "a", { limit: 8 }))["text/plain"]).not.toContain("Stopped");
});

it("searches across ranges that touch, and past memory that cannot be read", () => {
  const bytes = Buffer.alloc(4 * 4096);
  for (const at of [4094, 8188, 12288]) bytes.write("mark", at);
  const isMapped = (address, length = 1) => address >= 12288 || Number(address) + Number(length) <= 8192;
  const memory = {
    isMapped,
    write() {},
    ranges: () => [0n, 4096n, 8192n, 12288n].map((start) => ({ start, length: 4096n })),
    read(address, length) {
      if (!isMapped(address, length)) throw new MemoryFault(address);
      return bytes.subarray(Number(address), Number(address) + length);
    },
  };
  const matches = findString(new Domain(clp64le, memory), "mark");
  expect(addresses(matches)).toEqual([4094, 8188, 12288]);
  expect(toBundle(matches)["text/plain"]).toContain("4,096 bytes could not be read");
});

it("finds pointers exactly, in either byte order and at either width", () => {
  const bytes = Buffer.from("ffff888000000010" + "ffff888000000011", "hex");
  expect(addresses(findPointers(over(bytes, 0n, clp64be), 0xffff888000000011n))).toEqual([8]);
  expect(addresses(findPointers(over(bytes), 0x100000008088ffffn))).toEqual([0]);
  expect(addresses(findPointers(over(bytes, 0n, c32be), 0xffff8880))).toEqual([0, 8]);
});

it("finds who still points to the sample's freed order", () => {
  const core = ordersCore();
  const holders = findPointers(core, core.eval("queue->heaviest"));
  expect(holders.find({ address: core.eval("&queue->heaviest").read() as bigint })?.where).toBe("heap + 0x10");
  expect(holders.find({ where: "refunds in orders" })).toBeDefined();
  // A customer's link is inside it, and the list's head points there.
  const inside = findPointers(core, core.eval("queue->head->customer"));
  expect(inside.find({ where: "customers in orders" })?.pointer).toBe(core.eval("customers.next").read());
});

it("finds text, and takes a mapping as its bounds", () => {
  const core = ordersCore();
  expect(findString(core, "ordered").length).toBeGreaterThan(1);
  const inHeap = findString(core, "ordered", whatIs(core, core.eval("queue")).mapping!);
  expect(inHeap.toArray()).toMatchObject([{ text: "ordered twice", where: "heap + 0x138" }]);
});

it("gives matches that show as plain data, and still say where they are once the core is closed", () => {
  const core = openCore(sample("orders.core"));
  const matches = findString(core, "order").toArray();
  core.close();
  const places = matches.map(({ where }) => where);
  expect(places).toEqual(
    expect.arrayContaining([expect.stringMatching(/^heap \+/), expect.stringMatching(/^stack of/)]),
  );
  expect(inspect(matches)).toBe(inspect(matches.map((match) => ({ ...match }))));
});

it("refuses what it cannot look for", () => {
  const domain = over(Buffer.alloc(8));
  for (const bytes of ["", "abc", "hello", [], [256], null, 7])
    expect(() => findBytes(domain, bytes as never)).toThrow(SeicentoError);
  for (const options of [{ align: 0 }, { start: 4, end: 2 }, { limt: 1 }, null])
    expect(() => findString(domain, "a", options as never)).toThrow(SeicentoError);
  expect(() => findString("a" as never, "a")).toThrow("needs a domain");
  expect(() => findPointers(domain, "a" as never)).toThrow(SeicentoError);
});
