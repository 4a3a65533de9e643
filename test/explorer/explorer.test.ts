import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, it } from "vitest";
import type { Row, TreeNode } from "../../src/explorer/messages.js";
import { contents, sharedKernel } from "../jupyter/helpers.js";
import { ScriptedStub } from "../support/gdb-stub.js";
import { ExplorerClient, plain } from "./client.js";

const sample = (name: string) =>
  JSON.stringify(fileURLToPath(new URL(`../../notebooks/samples/${name}`, import.meta.url)));
const kernel = sharedKernel();
let client: ExplorerClient;

beforeAll(async () => {
  client = await ExplorerClient.open(kernel());
  await client.value(`const core = openCore(${sample("orders.core")}), weather = openElf(${sample("weather")});
    const many = table(Array.from({ length: 25_000 }, (_, id) => ({
      id, name: id % 7 ? "item" + ((id * 7919) % 25_000) : null, address: id % 5 ? BigInt(id * 16) : null, tags: [id % 3, "x"],
    })));`);
});

const named = (nodes: TreeNode[], name: string) => nodes.find((node) => node.name === name)!;

describe("a table", () => {
  it("gives its last row, and the code for it", async () => {
    const { ask } = await client.show("many");
    const { total, rows } = await ask([], "rows", { start: 24_990 });
    expect([total, rows.length, rows[9].cells.map(plain)]).toEqual([
      25_000,
      10,
      ["24999", "item17081", "0x61a70", "0, x"],
    ]);
    expect(await ask(["24999"], "code")).toBe("many.at(24999)");
    expect(await ask(["1"], "code")).toBe('many.find({ name: "item7919" })');
  });

  it.each([
    [{ search: "ITEM12" }],
    [{ search: "0x1f", sort: { column: 1, descending: true } }],
    [{ search: "777", sort: { column: 2, descending: false } }],
    [{ search: "m", sort: { column: 0, descending: true } }],
    [{ search: "null" }],
    [{ search: "a/(\n" }],
    [{ sort: { column: 1, descending: false } }],
  ])("finds for %j the rows that its code gives, and downloads them", async (query) => {
    const { ask } = await client.show("many.slice(0, 12_000)");
    const code = await ask([], "code", query);
    const { total, rows } = await ask([], "rows", { ...query, start: 0 });
    const expected = `${total} ${rows.map(({ index }: Row) => index)}`;
    expect(
      await client.value(
        `const found = ${code}; found.length + " " + found.slice(0, 100).toArray().map((row) => row.id)`,
      ),
    ).toMatch(new RegExp(`^'${expected}'$`));
    let csv = "";
    for (let start = 0; start !== null;) {
      const piece = await ask([], "csv", { ...query, start });
      [csv, start] = [csv + piece.text, piece.next];
    }
    if (total === 0) expect(csv).toBe("id,name,address,tags\n");
    else expect(await client.value(`found.toCSV() === ${JSON.stringify(csv)}`)).toBe("true");
  });

  it("lists the rows in its code if their text cannot be written as code", async () => {
    const { ask } = await client.show("many.slice(0, 5)");
    expect(await ask([], "code", { search: "1, x" })).toBe(
      "many.slice(0, 5).filter((_, index) => [1, 4].includes(index))",
    );
  });

  it("searches plain values", async () => {
    const { ask } = await client.show('table(["b", "a", "ab"])');
    const code = await ask([], "code", { search: "a", sort: { column: 0, descending: true } });
    expect(await client.value(`${code}.toArray().join()`)).toBe("'ab,a'");
  });

  it("says what an address is in the program that the cell named", async () => {
    const { ask } = await client.show('weather.symbols.filter({ name: "main" })');
    const { rows, columns } = await ask([], "view");
    const address = plain(rows[0].cells[columns.findIndex(({ title }: { title: string }) => title === "address")]);
    const { meanings } = await ask(["0", { to: "address", address }], "view");
    expect(meanings).toMatchObject([
      { where: "weather.domain", description: expect.stringMatching(/^main/), hasCode: true },
    ]);
    expect(await ask(["0", { to: "code", address }], "code")).toBe('disassemble(weather.domain, "main")');
  });

  it("knows the file of an ELF table that no variable holds", async () => {
    const { ask } = await client.show(`openElf(${sample("orders")}).symbols.slice(1)`);
    const { meanings } = await ask([{ to: "address", address: "0x4003bc" }], "view");
    expect(meanings).toMatchObject([{ description: expect.stringMatching(/^load_order/) }]);
  });

  it("reads no row more often than drawing it does, until it is explored", async () => {
    await client.value(
      "let reads = 0; const counted = many.slice(0, 3).map((row) => (reads++, row)); void toBundle(counted)",
    );
    const once = await client.value("reads");
    await client.show("reads = 0; counted");
    expect(await client.value("reads")).toBe(once);
  });

  it("opens a row's value", async () => {
    const { ask } = await client.show("core.crashedThread.backtrace().at(3).locals()");
    expect(await client.value(`String(${await ask(["1", "open", "0"], "code")})`)).toBe("'50000'");
  });
});

describe("a value", () => {
  it.each([
    'core.eval("*queue")',
    'tree(weather.domain.variable("stations"), { depth: 2 })',
    'core.eval("queue").view',
  ])("%s gives code for each row that leads to the same place", async (source) => {
    const { ask } = await client.show(source);
    const waiting = (await ask([], "view")).nodes.map((node: TreeNode) => ({ node, path: [] }));
    const [codes, addresses]: string[][] = [[], []];
    for (const { node, path } of waiting) {
      codes.push(await ask(path, "code"));
      addresses.push(node.bytes?.address ?? "none");
      if (!node.opens || waiting.length > 70) continue;
      for (const child of await ask(path, "children")) waiting.push({ node: child, path: [...path, child.step] });
    }
    expect(codes.length).toBeGreaterThan(30);
    const found = `[${codes}].map((value) => value.address === null ? "none" : hex(value.address)).join()`;
    expect(await client.value(`${found} === "${addresses}"`)).toBe("true");
  });

  it("marks the sample's bad pointer, however deep it is", async () => {
    const { ask } = await client.show('core.eval("*queue")');
    const [root] = (await ask([], "view")).nodes;
    const customer = named(await ask([named(root.children, "heaviest").step], "children"), "customer");
    expect([plain(customer.value), customer.opens]).toEqual(["0xbf04 <unreadable>", false]);
  });

  it("reaches any element of a large array through groups", async () => {
    const { ask } =
      await client.show(`const numbers = new Domain(clp64le, memoryOf(new Uint8Array(Uint32Array.from({ length: 1e6 }, (_, i) => i).buffer)));
      numbers.at(0, "unsigned[1000000]")`);
    let nodes: TreeNode[] = (await ask([], "view")).nodes[0].children;
    for (let level = 0; level < 2; level++) {
      expect(nodes.length).toBeLessThanOrEqual(200);
      nodes = await ask([nodes.at(-1)!.step], "children");
    }
    expect([nodes.at(-1)!.name, plain(nodes.at(-1)!.value)]).toEqual(["[999999]", "999999"]);
  });

  it("stays on one line if it has no parts", async () => {
    expect((await client.show('core.eval("queue->length")')).handle).toBeUndefined();
  });

  it("is named by its address where the cell's own code would not do", async () => {
    const [first, second] = await client.outputs(
      'for (const name of ["*queue", "*queue->head"]) display(core.eval(name))',
    );
    expect(await first.ask([], "code")).toBe('core.at(0x303b2000n, "struct queue")');
    expect(await second.ask([], "code")).toBe('core.at(0x303b20c0n, "struct order")');
    const [, direct] = await client.outputs('display(1); display(core.eval("*queue"));');
    expect(await direct.ask([], "code")).toBe('core.eval("*queue")');
    const [table] = await client.outputs("[1].forEach(() => display(table([1])))");
    expect((await table.reply([], "code")).problem).toContain("Keep it in a variable");
  });
});

describe("a process", () => {
  it("opens into a frame's locals, source, machine code and registers", async () => {
    const { ask } = await client.show("core");
    const { nodes, chosen } = await ask([], "view");
    expect(plain(nodes[0].children[3].value)).toBe("dispatch(capacity=50000)");
    const frame = [chosen[0], "3"];
    const { lines, first, current } = await ask([...frame, "source"], "view");
    expect(lines[current - first]).toContain("load_order(&van");
    expect(
      (await ask([...frame, "code"], "view")).lines.find((line: { isCurrent?: boolean }) => line.isCurrent).symbol,
    ).toBe("load_order");
    expect(plain(named((await ask([...frame, "registers"], "view")).nodes, "rsp").value)).toContain("stack of thread");
    expect(await ask([...frame, "locals", "1", "2"], "code")).toBe(
      'core.crashedThread.backtrace().at(3).eval("van").field("postage")',
    );
  });

  it("offers all of its memory to a hexdump, with null for a byte that cannot be read", async () => {
    const { ask } = await client.show("hexdump(core)");
    const { ranges } = await ask([], "view");
    const last = BigInt(ranges.at(-1)[1]) - 1n;
    expect(
      await client.value(`const top = core.memory.ranges().at(-1); top.start + top.length - 1n === ${last}n`),
    ).toBe("true");
    expect((await ask([], "bytes", { address: `0x${last.toString(16)}`, length: 2 })).bytes).toEqual([
      expect.any(Number),
      null,
    ]);
  });

  it("opens a box of its pointer graph", async () => {
    const { ask } = await client.show('pointerGraph(core.eval("queue"))');
    expect(await ask(["n0"], "code")).toBe('core.eval("queue").deref()');
    expect(await ask(["n1"], "code")).toBe('core.at(0x303b20c0n, "struct order")');
  });
});

describe("a handle", () => {
  const final = (problem: string) => ({ isFinal: true, problem: expect.stringContaining(problem) });

  it("is refused if it is from another session, or has been released", async () => {
    const { handle, reply } = await client.show("many");
    expect(await client.send({ ...handle, session: "other", path: [], ask: "view", question: {} })).toEqual(
      final("earlier run"),
    );
    await client.send({ session: "other", release: [handle.id] });
    expect(await reply([], "view")).toHaveProperty("answer");
    await client.send({ session: handle.session, release: [handle.id] });
    expect(await reply([], "view")).toEqual(final("no longer holds"));
  });

  it("is released when its output is updated, or when there are too many", async () => {
    const updated = await client.show("const shown = display(many.slice(0, 1));");
    await client.value("shown.update(1)");
    expect(await updated.reply([], "view")).toEqual(final("no longer holds"));
    await client.value("for (let i = 0; i < 501; i++) display(table([i]))");
    expect(await client.send({ release: [] })).toEqual({ answer: 500 });
  });

  it("is refused once its value has changed", async () => {
    const { reply } = await client.show('weather.domain.variable("harbour")');
    await client.value('weather.domain.variable("harbour").view.id++');
    expect(await reply([], "children")).toEqual(final("has changed"));
  });

  it("is refused once its program has run on, and until then never writes to it", async () => {
    const stub = new ScriptedStub();
    try {
      const { ask, reply } = await client.show(
        `const app = connectGdb(${JSON.stringify(stub.listen({}))}, { architecture: "i386:x86-64" }); app`,
      );
      const { chosen } = await ask([], "view");
      await ask([...chosen, "registers"], "view");
      expect(stub.received(/^([MXPGcsZ]|vCont;)/)).toEqual([]);
      await client.value("void app.step()");
      expect(await reply([], "view")).toEqual(final("has run on"));
      await client.value("app.close()");
    } finally {
      stub.close();
    }
  });
});

describe("a request", () => {
  it.each([
    [["constructor"], "view", {}],
    [["99999999"], "code", {}],
    [[{ to: "bytes", address: "process.exit()" }], "view", {}],
    [[{ to: "bytes", address: "0x0", domain: 9 }], "view", {}],
    [[], "bytes", { address: "0x0", length: 1e9 }],
    [[], "rows", { start: -1 }],
    [[], "rows", { start: 0, sort: { column: 99 } }],
    [[], "constructor", {}],
    [null, "view", {}],
  ])("with the path %j that asks %s %j is refused", async (path, ask, question) => {
    const { reply } = await client.show("weather.sections");
    expect(await reply(path as never, ask, question)).toEqual({
      problem: expect.stringMatching(/^(The request|There is no such|That cannot)/),
    });
  });

  it("adds nothing to any cell's outputs, and survives a row that throws", async () => {
    const { reply } = await client.show(
      'many.map((row, index) => { if (index > 1000) console.log("noise"); if (index === 2000) throw new Error("bad row"); return row; })',
    );
    const streams: unknown[] = [];
    kernel().onBroadcast = (message) => streams.push(...contents([message], "stream"));
    expect(await reply([], "rows", { start: 2000 })).toEqual({ problem: "bad row" });
    await client.value("1");
    expect(streams).toEqual([]);
  });
});
