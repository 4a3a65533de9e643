import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, describe, expect, it, vi } from "vitest";
import { BlockingWorker } from "../../src/bytes/blocking-worker.js";
import { surveyFile } from "../../src/display/files/anatomy-model.js";
import {
  anatomy,
  memoryMap,
  openCore,
  openElf,
  pointerGraph,
  SeicentoError,
  toBundle,
  typeGraph,
} from "../../src/index.js";
import type { Value } from "../../src/index.js";
import { LIMITS } from "../../src/support/limits.js";
import { cells, domainOf, isBalanced, markup, packet, plain } from "./scenes.js";

const [WEATHER, CORE] = ["notebooks/samples/weather", "notebooks/samples/orders.core"];
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "pictures-"));
afterAll(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));

function saved(name: string, bytes: Uint8Array): string {
  fs.writeFileSync(path.join(folder, name), bytes);
  return path.join(folder, name);
}

function svgOf(subject: unknown): string {
  return Buffer.from(/base64,([^"]*)/.exec(markup(subject))![1], "base64").toString();
}

function expectWhole(subject: unknown): void {
  const bundle = JSON.stringify(toBundle(subject));
  expect(Buffer.byteLength(bundle)).toBeLessThan(LIMITS.bundleBytes);
  expect(bundle).not.toMatch(/Cut at the limit|could not draw/);
}

/** The sample core, with `count` more mappings of a page each that were not dumped. */
function crowdedCore(count: number): string {
  const core = fs.readFileSync(CORE);
  const headers = core.subarray(64, 64 + 56 * core.readUInt16LE(0x38));
  const added = Buffer.alloc(56 * count);
  for (let index = 0; index < count; index++) {
    added.writeUInt32LE(1, index * 56);
    added.writeUInt32LE(index % 2 ? 4 : 6, index * 56 + 4);
    added.writeBigUInt64LE(0x7f0000000000n + BigInt(index) * 0x2000n, index * 56 + 16);
    added.writeBigUInt64LE(0x1000n, index * 56 + 40);
  }
  core.writeBigUInt64LE(BigInt(core.length), 0x20);
  core.writeUInt16LE(headers.length / 56 + count, 0x38);
  return saved(`crowded-${count}.core`, Buffer.concat([core, headers, added]));
}

describe("anatomy", () => {
  it.each([
    WEATHER,
    CORE,
    ...["i386.o", "ppc64.o", "high.so", "library.debug"].map((name) => `test/fixtures/elf/${name}`),
  ])("accounts for each byte of %s once", (file) => {
    let end = 0n;
    for (const { offset, size } of surveyFile(openElf(file)).parts) {
      expect(offset).toBe(end);
      end += size;
    }
    expect(Number(end)).toBe(fs.statSync(file).size);
    expect(svgOf(anatomy(openElf(file)))).not.toMatch(/NaN|Infinity|="-/);
  });

  it("says how a program and an object are loaded", () => {
    expect(cells(anatomy(openElf(WEATHER)))).toEqual(
      expect.arrayContaining([
        "0x40|504|header|program headers",
        "0x1e40|856|0xe40|848|rw-|LOAD|8 bytes zero-filled; holds DYNAMIC, GNU_RELRO",
      ]),
    );
    expect(cells(anatomy(openElf("test/fixtures/elf/x86-64.o")))).toContain("0x10000|50|0x40|50|r-x|.text");
  });

  it("marks where a file was cut short", () => {
    const cut = openElf(saved("cut.core", fs.readFileSync(CORE).subarray(0, 0x4100)));
    expect(cells(anatomy(cut))).toContain("0x4000|256|writable|LOAD 0x7ffe4633d000 (cut short)");
  });

  it("keeps a section's name as text", () => {
    const bytes = fs.readFileSync(WEATHER);
    bytes.write("<b>&\x1b</a", bytes.lastIndexOf(".comment"));
    const picture = anatomy(openElf(saved("named", bytes)));
    expect(svgOf(picture)).toContain("&#60;b&#62;&#38;");
    expect(svgOf(picture) + plain(picture)).not.toContain("\x1b");
    expect(isBalanced(markup(picture).replace(/<img [^<>]*>/, ""))).toBe(true);
  });
});

describe("memoryMap", () => {
  it("names the modules, heap and stacks", () => {
    expect(cells(memoryMap(openCore(CORE))).slice(2)).toEqual([
      "0x400000|0x401000|4 KiB|r-x|orders|all",
      "0x401000|0x402000|4 KiB|rw-|orders|all",
      "0x303b2000|0x303b3000|4 KiB|rw-|heap|all",
      "0x7ffe4633d000|0x7ffe46343000|24 KiB|rw-|stack of thread 4242 (SIGSEGV)|all",
    ]);
  });

  it("says what the dump left out", () => {
    const rows = cells(memoryMap(openCore(crowdedCore(2))));
    expect(rows[0]).toBe("Memory map|6 mappings, 44 KiB, 8 KiB left out of the dump");
    expect(rows).toContain("0x7f0000002000|0x7f0000003000|4 KiB|r--|anonymous|left out");
  });

  it("keeps the landmarks among 60,000 mappings", () => {
    const file = crowdedCore(60_000);
    const picture = memoryMap(openCore(file));
    expect(markup(picture)).toMatch(/heap.*anonymous \(60,000 mappings\).*stack of thread 4242/);
    expectWhole(picture);
    expectWhole(anatomy(openElf(file)));
  }, 60_000);
});

describe("pointerGraph", () => {
  /** The first of some nodes, each given as the indexes of its children. */
  function nodes(children: readonly (readonly number[])[]): Value {
    const declarations = `struct n { struct n *l; struct n *r; }; @0x1000 struct n all[${children.length}];`;
    const all = domainOf(declarations, children.length * 16).variable("all");
    const at = (index?: number): number => (index === undefined ? 0 : 0x1000 + index * 16);
    all.write(children.map(([l, r]) => ({ l: at(l), r: at(r) })));
    return all.index(0);
  }

  it("tells cycles, shared nodes and dangling pointers apart", () => {
    const picture = pointerGraph(nodes([[1, 2], [3, 99], [3], [0]]));
    expect(cells(picture).filter((line) => line.endsWith(")"))).toEqual([
      "r = 0x1630 (dangling)",
      "l = 0x1030 -> #4 (shared)",
      "l = 0x1000 -> #1 (cycle)",
    ]);
    for (const mark of ["dangling", "shared", "cycle"]) expect(svgOf(picture)).toContain(`(${mark})`);
  });

  it("follows only what it is asked to", () => {
    const root = nodes([[1, 2], [3], [], []]);
    expect(plain(pointerGraph(root, { follow: ["r"] }))).toContain("2 nodes");
    expect(plain(pointerGraph(root.addressOf(), { depth: 1 }))).toMatch(/3 nodes\n1 pointer not followed/);
  });

  it("points into a box that is already drawn", () => {
    const domain = domainOf(
      "struct link { struct link *next; }; struct q { long n; struct link head; }; @0x1000 struct q q;",
    );
    domain.variable("q").write({ head: { next: 0x1008 } });
    expect(cells(pointerGraph(domain.variable("q")))).toContain("head.next = 0x1008 -> #1.head (cycle)");
  });

  it("caps a long list, and says so", () => {
    const list = nodes(Array.from({ length: 1200 }, (_, index) => [index + 1]));
    expect(plain(pointerGraph(list))).toMatch(/40 nodes\n1 pointer not followed/);
    const longest = pointerGraph(list, { nodes: 1000 });
    expect(markup(longest)).toContain("the nearest 60 nodes");
    expectWhole(longest);
  });

  it("keeps the target's text as text", () => {
    const picture = pointerGraph(packet());
    expect(svgOf(picture)).toContain("&lt;b&gt;&amp;");
    expect(isBalanced(markup(picture).replace(/<img [^<>]*>/, ""))).toBe(true);
  });
});

it("each picture refuses what it cannot draw", () => {
  for (const draw of [anatomy, memoryMap, pointerGraph]) expect(() => draw(null as never)).toThrow(SeicentoError);
  for (const options of [{ nodes: 0 }, { nodes: 1001 }, { depth: -1 }, { follow: "next" }, { deep: 1 }])
    expect(() => pointerGraph(packet(), options as never)).toThrow(SeicentoError);
});

it("a type graph runs Graphviz for its picture, but not for its text", () => {
  const call = vi.spyOn(BlockingWorker.prototype, "call");
  const graph = typeGraph(packet().type);
  const text = String(graph);
  expect(call).not.toHaveBeenCalled();
  expect(plain(graph)).toBe(text);
  expect(call).toHaveBeenCalledOnce();
  call.mockRestore();
});
