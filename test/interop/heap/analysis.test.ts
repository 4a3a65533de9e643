import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { diff, heapOf, hexdump, openCore, openRecording, record, toBundle, tree, whatIs } from "../../../src/index.js";
import { attempt, SeicentoError } from "../../../src/support/errors.js";
import { lazy } from "../../../src/support/lazy.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { pathTool } from "../support/tools.js";
import { build, crashed, loggedBlocks } from "./subjects.js";

const { folder } = scratch();
const library = lazy(() => build(folder, "library.c"));
const damage = lazy(() => build(folder, "damage.c"));
const nameOf = ({ type }) => type?.name.replace(/ ?\[\d+\]$/, "[]").replace(/^(struct|class) (?=[A-Z])/, "") ?? null;

/** The logged blocks that are not leaked, as those with no type and those with a wrong one. */
function score({ heap, log }) {
  const blocks = [...loggedBlocks(log)].filter(([, type]) => type !== "leaked");
  const found = blocks.map(([address, right]) => ({
    right,
    given: nameOf(heap.blockAt(address)),
    why: heap.blockAt(address).why,
  }));
  return {
    count: found.length,
    untyped: found.filter(({ given }) => !given),
    wrong: found.filter(({ given, right }) => given && given !== right),
  };
}

/** Evaluates a path, in the frame or thread that its comment names. */
function follow(core, text) {
  const [, frame, id] = /^\/\* .*?(?:frame (\d+) of )?thread (\d+) \*\//.exec(text) ?? [];
  const thread = id && core.threads.find({ id: Number(id) });
  return (frame ? thread.backtrace().at(Number(frame)) : (thread ?? core)).eval(text);
}

describe("types", () => {
  it.each([[[]], [["-O2"]], [["-m32"]], [["-static"]]])(
    "are right for nearly all of a C program's blocks, built with %s",
    (flags) => {
      const { count, untyped, wrong } = score(crashed(build(folder, "library.c", flags)));
      expect(count).toBeGreaterThan(3000);
      expect(wrong).toEqual([]);
      expect(untyped.length / count, JSON.stringify(untyped.slice(0, 20))).toBeLessThan(0.03);
    },
  );

  it.each([
    ["g++", []],
    ["clang++", ["-stdlib=libc++", "-O2", "-std=c++17"]],
  ])("come through containers and vtables with %s %s", (compiler, flags) => {
    const subject = crashed(build(folder, "service.cpp", flags, compiler));
    const { core, heap, log } = subject;
    expect(score(subject)).toMatchObject({ untyped: [], wrong: [] });
    expect(heap.problems.toArray()).toEqual([]);
    expect(heap.leaks.filter(({ type }) => type?.name.endsWith("Checkout")).length).toBeGreaterThanOrEqual(2);
    const items = [...loggedBlocks(log)].filter(([, type]) => type === "Item").map(([address]) => address);
    const paths = [...items.slice(20, 24), items.at(-1)].map((address) => heap.pathTo(address));
    expect(paths).toEqual([
      'server->users["user5"].favourite',
      "server->items[5]",
      "server->guests[5]->favourite",
      "server->queue[5]",
      "(*server->offer)",
    ]);
    expect(follow(core, paths[0]).read()).toBe(items[20]);
  });

  it("say why", () => {
    const { core, heap } = crashed(library());
    expect(heap.blockAt(core.eval("catalogue->root->book")).why).toMatch(/^struct \w+\.\w+ points to it$/);
    expect(heap.blockAt(core.eval("drawings->next->shape"))).toMatchObject({
      type: null,
      why: expect.stringContaining("starts with a struct shape"),
    });
    expect(heap.blockAt(core.eval("favourite")).why).toMatch(/^favourite in thread \d+ points to it$/);
    expect(heap.byType.find({ name: "struct author" })).toMatchObject({ count: 101, size: 101n * 24n });
  });
});

describe("leaks", () => {
  it("are those that the program made and that valgrind finds, under their leaders", () => {
    const { heap, log } = crashed(library());
    const leaked = [...loggedBlocks(log)].filter(([, type]) => type === "leaked").map(([address]) => address);
    expect(
      heap.leaks
        .map(({ address }) => address)
        .toArray()
        .sort(),
    ).toEqual(leaked.sort());

    const { stderr } = spawnSync(pathTool("valgrind"), ["--leak-check=summary", library(), "exit"], {
      cwd: folder,
      encoding: "utf8",
    });
    const lost = (how) => Number(new RegExp(`${how} lost: [\\d,]+ bytes in (\\d+) blocks`).exec(stderr)[1]);
    const leaders = heap.leaks.filter(({ address, leader }) => address === leader);
    expect([leaders.length, heap.leaks.length - leaders.length]).toEqual([lost("definitely"), lost("indirectly")]);
    expect([...heap.leaks.countBy("leader").map(({ count }) => count)]).toEqual([10, 2, 1]);
    expect(heap.pathTo(leaked[0])).toBeNull();
  });
});

describe("holders", () => {
  it("have paths that evaluate to a pointer into the block", () => {
    const { core, heap, log } = crashed(library());
    const kept = [...loggedBlocks(log)].filter(([, type]) => type !== "leaked").map(([address]) => address);
    for (const address of kept.filter((_, index) => index % 37 === 0 || index > kept.length - 70)) {
      const text = heap.pathTo(address);
      expect(heap.blockAt(follow(core, text)).address, text).toBe(address);
    }
    expect(heap.pathTo(core.eval("catalogue->root->left"))).toBe("catalogue->root->left");
    expect(heap.pathTo(kept.at(-1))).toMatch(/^\/\* in main, frame \d of thread \d+ \*\/ here$/);
  });

  it("retain what would be lost without them", () => {
    const { core, heap } = crashed(library());
    const before = heap.leaks.length;
    expect(heap.retainers.at(0).variable).toBe("catalogue");
    for (const expression of ["drawings", "catalogue->root->left", "catalogue->cookie"]) {
      const pointer = core.eval(expression);
      const [address, { count }] = [pointer.read(), heap.retainers.find({ address: pointer.read() })];
      pointer.write(0);
      expect(heapOf(core).leaks.length - before, expression).toBe(count);
      pointer.write(address);
    }
  });

  it("show what grew between two heaps", () => {
    const { heap } = crashed(damage(), "none");
    const smaller = crashed(damage(), "dangling").heap;
    expect(diff(smaller, heap).toArray()).toMatchObject([{ name: "struct parcel", count: 2, size: 80n }]);
  });
});

describe("damage", () => {
  it.each([
    ["text", "broken header"],
    ["zeros", "broken header"],
    ["letter", "broken header"],
    ["terminator", "broken header"],
    ["top", "broken header"],
    ["tcache", "broken free list"],
    ["twice", "broken free list"],
    ["bin", "broken free list"],
    ["dangling", "dangling pointer"],
  ])("from %s is a %s, with its culprit, and the walk goes on", (how, kind) => {
    const { core, heap, log } = crashed(damage(), how);
    const [address, suspect] = log[0].map(BigInt);
    expect(heap.problems.toArray()).toMatchObject([{ kind, address, suspect }]);
    expect(heap.blockAt(core.eval("parcels[150]"))).toMatchObject({
      size: 40n,
      state: "used",
      type: { name: "struct parcel" },
    });
  });

  it("is named by whatIs and in trees, and in a recording of them", () => {
    const core = openCore(makeCore(folder, damage(), { args: ["dangling"] }));
    expect(whatIs(core, core.eval("&parcels[3]->label[8]")).description).toMatch(
      /^heap \+ 0x\w+, offset 8 in a struct parcel$/,
    );
    const recorded = record(core);
    const describe = (process) => [
      whatIs(process, process.eval("kept")).description,
      String(tree(process.eval("kept"))),
    ];
    const said = describe(recorded);
    expect(said[0]).toMatch(/offset 0 in a freed block of 40 bytes$/);
    expect(said[1]).toContain("freed block");
    recorded.save(path.join(folder, "freed.rec"));
    const replay = openRecording(path.join(folder, "freed.rec"));
    expect(describe(replay)).toEqual(said);
    expect(() => heapOf(replay)).toThrow("a recording does not have");
    core.close();
  });

  it("in a truncated core is said, and no leaks are claimed", () => {
    const program = build(folder, "library.c", ["-static"]);
    const file = makeCore(folder, program);
    const whole = openCore(file);
    const { start } = whole.mappings.find({ path: "[heap]" });
    whole.close();
    const bytes = fs.readFileSync(file);
    const headers = Array.from({ length: bytes.readUInt16LE(56) }, (_, index) => 64 + 56 * index);
    const header = headers.find((at) => bytes.readBigUInt64LE(at + 16) === start);
    bytes.writeBigUInt64LE(bytes.readBigUInt64LE(header + 32) / 2n, header + 32);
    fs.writeFileSync(file, bytes);
    const core = openCore(file);
    expect(heapOf(core).warnings[0]).toContain("Part of the heap is missing");
    expect(heapOf(core).blocks.length).toBeGreaterThan(500);
    expect(() => heapOf(core).leaks).toThrow("Leaks cannot be told");
    core.close();
  });
});

it("draws a heap, and a block with malloc's own fields", () => {
  const { core, heap } = crashed(library());
  const bundle = toBundle(heap);
  expect(bundle["text/plain"]).toMatch(/13 blocks, .* in 3 groups[^]*catalogue[^]*struct rating\[\]/);
  expect(bundle["text/html"]).toContain("<details");
  expect(String(hexdump(heap.blockAt(core.eval("catalogue"))))).toMatch(/size_and_flags[^]*bucket_count/);
});

it("ends in a result or a clear error, whatever words of the heap are overwritten", () => {
  const { core, heap } = crashed(damage(), "bin");
  const addresses = heap.blocks.map(({ address }) => address).toArray();
  const [arena] = heap.analysis.malloc.survey.arenas;
  const random = seeded(18);
  const someAddress = () => random.pick(addresses) + BigInt(8 * random.below(4) - 16);
  let problems = 0;
  for (let round = 0; round < 150; round++) {
    const places = Array.from({ length: 1 + random.below(4) }, () =>
      random.below(8) ? someAddress() : BigInt(arena.start + 8 * random.below(275)),
    );
    const before = places.map((place) => core.memory.read(place, 8));
    for (const place of places)
      core
        .at(place, "unsigned long")
        .write(random.pick([0n, someAddress(), BigInt(random.below(4096)), 2n ** 64n - 1n]));
    attempt(
      () => (problems += heapOf(core).problems.length),
      () => undefined,
    );
    places.forEach((place, index) => core.memory.write(place, before[index]));
  }
  expect(problems).toBeGreaterThan(150);
});

it("refuses wrong arguments", () => {
  const { core, heap } = crashed(damage(), "none");
  for (const wrong of [undefined, null, "text", 1.5, -1, {}, Symbol()])
    for (const call of [heapOf, (it) => heap.blockAt(it), (it) => heap.pathTo(it)])
      expect(() => call(wrong)).toThrow(SeicentoError);
  expect(() => heap.pathTo(core.eval("&kept"))).toThrow("needs an address that is in a block");
});
