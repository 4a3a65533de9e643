// What a user types into cells, in one session: starting a compiler costs more than all of these tests.
import fs from "node:fs";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { sample } from "../support/orders.js";
import { scratch } from "../support/scratch.js";
import { sharedSession } from "./helpers.js";

const files = scratch();
const { session, printed, attempt, run, matches, describe: described } = sharedSession(files.folder);

beforeAll(async () => {
  for (const name of ["orders", "orders.core"]) files.write(`samples/${name}`, fs.readFileSync(sample(name)));
  files.write("data.json", '{"size": 9}');
  await run(`const dump = openCore("samples/orders.core"), elf = openElf("samples/orders");
    const early = walkList(dump.eval("queue->head")).filter(() => true), earlyViews = early.toArray();`);
  await run('const head = dump.variable("queue").view.head, header = elf.header');
});

describe("what would work is not even warned of", () => {
  test.each([
    ['dump.eval("queue->length").read() + 1', "6"],
    ['dump.eval("(char *)16").read() + 8n', "24n (0x18)"],
    ['(dump as Domain).eval("queue->" + "length").read() * 2', "10"],
    ["elf.symbols.filter(s => s.size == 32).map(s => s.name).toArray().includes('heap')", "true"],
    ["elf.symbols.filter({ size: 8, name: /^que/ })[0].name", "'queue'"],
    ["dump.backtrace()[1].function", "'postage_for'"],
    ['exacct.Catalog.ea_register("MYCAT", 1, 1, { FIRST: 1 }); exacct.MYCAT_FIRST', "1"],
    ["const o = {}; o.a = 1; o.a", "1"],
    ["const tally = { n: 0 }; tally.more = 2; tally.more + o.a", "3"],
    ["walkList(head).reduce((sum, order) => sum + order.id, 0) > 5000", "true"],
    ["elf.symbols.groupBy('type').some(({ rows }) => rows.length > 1)", "true"],
    ["[3, 1].toSorted().with(0, 2)", "[ 2, 3 ]"],
    [String.raw`"é".isWellFormed() && /[\p{L}--[a-z]]/v.test("é")`, "true"],
    ['import data from "./data.json" with { type: "json" }; data.size', "9"],
    ["typeof WebAssembly.Module + typeof neverDeclared", "'functionundefined'"],
    ["globalThis.planted = 4; planted", "4"],
    ["planted + 1", "5"],
    ["class Point { constructor(x, y) { this.x = x } twice() { return this.x * 2 } }; new Point(2).twice()", "4"],
    ['let column = "size"; elf.symbols.sortBy(column).length > 0', "true"],
    ["let either = head; either = head.customer; either.name", "'bakery'"],
    ['let place = dump.eval("queue"); place = dump.eval("1 + 1"); place.view === 2', "true"],
    ['const places = [dump.eval("queue")]; places.push(dump.eval("1")) + either.zone * 0', "2"],
    ["new Date(5) - new Date(2)", "3"],
    ["await new Promise((done) => done())", undefined],
    ["const seen = new Set(); seen.add('ab'); [...seen][0].length", "2"],
    ['dump.type("struct order *").target.name', "'struct order'"],
    ['dump.eval("queue->length") + 1', "6"],
    ["const tree = [tree].length; tree", "1"],
    ["head.weight = 350n; head.next.weight = head.next.weight; head.weight", "350"],
    ["head.next === null || header.view.e_phoff == 64", "true"],
    ["const dump2 = openFile('data.json'); { const dump = dump2; dump.at(0, 'long').read() > 0n }", undefined],
    ["[elf.domain].map((dump) => dump.type('int').size)[0]", "4"],
  ])("%s", async (code, result) => {
    expect(await run(code)).toMatchObject({ result, stderr: "" });
  });
});

describe("a warning is one line, and the cell runs", () => {
  const WEIGHT = "struct order has no member weigth. Did you mean weight?";

  test.each([
    ['dump.variable("queue").view.head.weigth', WEIGHT],
    ["for (let o = head; o; o = o.next) o.weigth", WEIGHT],
    ["for (const o of walkList(head)) o.weigth", WEIGHT],
    ['walkList(dump.eval("queue->head")).filter((o) => o.weigth > 1).length', WEIGHT],
    ["const { weigth } = head", WEIGHT],
    ["early.map((o) => o.weigth).length", WEIGHT],
    ["earlyViews.map((o) => o.weigth)", WEIGHT],
    ['valueOf(head).field("next").view.weigth', WEIGHT],
    ["dump.c`${head}.next`.view.weigth", WEIGHT],
    ['dump.backtrace()[1].eval("order").view.weigth', WEIGHT],
    ['dump.eval("queue").contents.head.weigth', WEIGHT],
    ['walkList(dump.variable("customers"), "link", { type: "struct customer" })[0].zon', "Did you mean zone?"],
    ["header.view.e_phoff === 64", "header.view.e_phoff is a bigint, so it is never === a number. Write 64n."],
    ["elf.header.view.e_type !== 2n", "elf.header.view.e_type is a number, so it is never === a bigint. Write 2."],
    ["() => head.weight + 1n", "head.weight is a number, which cannot be mixed with a bigint. Write 1."],
    ['dump.eval("queue").head', 'A Value has no property head. Write .view.head or .field("head").'],
    ['dump.eval("queue->length") === 5', "is a Value. Compare its .read()."],
    ["head.next === 0n", "head.next is a view, or null for a null pointer."],
    ["elf.symbols[0].nmae", "Did you mean name?"],
    ["() => hex()", "Expected 1-2 arguments, but got 0."],
    ["const text: string = 5", "Type 'number' is not assignable to type 'string'."],
    ["function later() { return notYet }", "Cannot find name 'notYet'."],
    ["try { absent } catch {}", "Cannot find name 'absent'."],
    ["false && absent", "Cannot find name 'absent'."],
    ["let typed: Absent = 1", "Cannot find name 'Absent'."],
  ])("%s", async (code, warning) => {
    const { stderr, stdout } = await run(`console.log("ran");\n${code}`);
    expect(stderr).toMatch(/^Warning: .* \(line 2\)\n$/);
    expect([stderr, stdout]).toEqual([expect.stringContaining(warning), "ran\n"]);
  });

  test("types last through functions and variables of earlier cells", async () => {
    await run('function heaviest() { return dump.eval("queue->heaviest").view }\nconst pair = { of: head.customer }');
    expect((await run("heaviest().customer.nmae; pair.of.zon")).stderr).toMatch(/mean name\?.*\n.*mean zone\?/);
  });

  test("a variable that is given another type warns once", async () => {
    expect((await run('let fickle = 1; fickle = "a"')).stderr).toContain("not assignable");
    expect(await run("fickle.toUpperCase()")).toMatchObject({ result: "'A'", stderr: "" });
  });

  test("where the checker cannot know, a missing member is undefined and warns once", async () => {
    const { result, stderr } = await run("const loose: any[] = [head, head.next]; loose.map((o) => o.wieght)");
    expect([result, stderr]).toEqual([
      "[ undefined, undefined ]",
      "Warning: struct order has no member wieght. Did you mean weight?\n",
    ]);
    expect((await run("await head; JSON.stringify(head); 'absent' in head; `${head}`; table([head])")).stderr).toBe("");
  });

  test("a target's names stay data", async () => {
    const names = ['a"b', "x: any } declare var planted2: 1; interface Y { z", "*/ q", "\u2028", "new", "get", "real"];
    await run(`const base = clp64le.type("int"), model = dump.type("struct van") as any;
      const odd = new model.constructor("struct", 'a"> {} */ $&', {
        size: 4, fields: ${JSON.stringify(names)}.map((name) => ({ name, type: base, offset: 0 })) });
      const oddView = dump.at(valueOf(head).address, odd).view;`);
    const { stderr } = await run("oddView.real === 1n, oddView.new === 1n, oddView.get === 1n, oddView.rael");
    expect(stderr.match(/is a number/g)).toHaveLength(3);
    expect(stderr).toContain('struct a"> {} */ $& has no member rael. Did you mean real?');
    expect((await attempt("planted2")).error.message).toBe("Cannot find name 'planted2'.");
  });

  test("a long chain of variables is no trouble", async () => {
    const chain = Array.from({ length: 60 }, (_, n) => `const c${n + 1} = Math.max(c${n}, c${n});`).join("\n");
    expect((await run(`const c0 = 0; ${chain} [7].at(c60)`)).result).toBe("7");
  });
});

describe("a cell that could not succeed does not start", () => {
  test.each([
    ["absent + 1", "TypeError", "Cannot find name 'absent'."],
    ["for (const one of absent) {}", "TypeError", "Cannot find name 'absent'."],
    ["({ absent })", "TypeError", "Cannot find name 'absent'."],
    ["opneElf('x')", "TypeError", "Cannot find name 'opneElf'. Did you mean 'openElf'?"],
    ["total = 1", "TypeError", "Cannot find name 'total'. To make a variable, write const or let before it."],
    ["import x from './absent.js'", "TypeError", "Cannot find module './absent.js'."],
    ["if (1) continue", "SyntaxError", expect.stringMatching(/continue/)],
    ["/(/", "SyntaxError", expect.stringMatching(/regular expression/)],
  ])("%s", async (code, name, message) => {
    expect(await attempt(`console.log("ran");\n${code}`)).toMatchObject({ error: { name, message }, stdout: "" });
  });

  test("calling a variable that hides a function of the library says how to get that back", async () => {
    expect((await attempt("{ const diff = diff(head, head) }")).error.message).toContain("shadowed Seicento's diff()");
    await run("const layout = 5");
    const { error, stderr } = await attempt("layout(header)");
    expect([error.message, stderr]).toEqual([expect.stringContaining("has shadowed Seicento's layout()"), ""]);
    await run(/run: (.*)/.exec(error.message)[1]);
    expect((await run("layout(header)")).result).toContain("e_phoff");
  });
});

describe("numbers", () => {
  test.each([
    ["4198400n", "4198400n (0x401000)"],
    ["-255n", "-255n (-0xff)"],
    ["7n", "7n"],
    ["[255n]", "[ 255n ]"],
  ])("%s shows as %s", async (code, result) => expect((await run(code)).result).toBe(result));

  test.each(["dump.crashedThread.registers", "dump.backtrace()[1].registers"])("%s is a table", async (code) => {
    const { result } = await run(code);
    expect(result).toMatch(/^name +value +points to\nrip +0x400[\da-f]{3} +\w+ \+ 0x[\da-f]+ in orders\n/);
    expect(result).toMatch(/^rsp +0x7f[\da-f]+ +stack of thread \d+$/m);
  });

  test("a section's row is dumped at its address", async () => {
    const { result } = await run('hexdump(elf.sections.find({ name: ".rodata" }), { length: 16 })');
    expect(result).toMatch(/^\.rodata[^]*\n00400540 +62 61 6b 65 72 79 00 .* bakery\.school/);
    expect((await attempt('hexdump(elf.sections.find({ name: ".bss" }))')).error.name).toBe("SeicentoError");
  });
});

describe("Jupyter's habits", () => {
  test.each([
    ["!echo a | tr a b", "b\n"],
    ["!ls samples", "orders\norders.core\n"],
    ["!echo it\\'s /* >/dev/null; echo '`'", "`\n"],
    ["!echo one \\\n two", "one two\n"],
    ["console.log(1)\n!echo 2\nconsole.log(3)\n!cd ..; echo 4", "1\n2\n3\n4\n"],
    ["const pwd = 1;\nconsole.log(\n!pwd,\n`\n!echo no\n%cd /`)", "false \n!echo no\n%cd /\n"],
    ["%%sh\nfor n in 1 2; do\n  echo $n\ndone\ncat", "1\n2\n"],
    ["\n%%sh\r\necho a\r\n", "a\n"],
  ])("%j prints %j", async (code, stdout) => {
    expect(await run(code)).toMatchObject({ stdout, stderr: "" });
  });

  test("a line that is TypeScript is never a command", async () => {
    expect((await run("!head")).result).toBe("false");
    expect(await attempt("!head || absent()\nabsent2")).toMatchObject({ error: { name: "TypeError" }, stderr: "" });
  });

  test("a command that fails warns, and a script that fails is an error at its line", async () => {
    expect(await run("!exit 3\n2")).toMatchObject({
      result: "2",
      stderr: "Warning: The command ended with status 3.\n",
    });
    const { error, stderr, label } = await attempt("%%sh\ntrue\nno-such-program");
    expect(error.message).toBe("The script ended with status 127");
    expect(stderr.replace(label, "CELL")).toMatch(/^CELL: (line )?3: no-such-program/);
  });

  test("an interrupt stops a command", async () => {
    void attempt("!echo $$; exec sleep 1000");
    await expect.poll(printed, { timeout: 30_000 }).toMatch(/^\d+\n/);
    const pid = Number(printed());
    session().abandon();
    await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow("ESRCH"), { timeout: 30_000 });
  });

  test("%time times its statement, and keeps its value and variables", async () => {
    const TIME = String.raw`Wall time: [\d.]+ m?s, CPU time: [\d.]+ m?s\n`;
    const { result, stdout } = await run('%time const timed = [\n2] // two\nconsole.log("after")\n%time timed[0] * 2');
    expect([result, stdout]).toEqual(["4", expect.stringMatching(`^${TIME}after\n${TIME}$`)]);
    expect(await run("%%time\n1\ntimed")).toMatchObject({
      result: "[ 2 ]",
      stdout: expect.stringMatching(`^${TIME}$`),
    });
    expect((await attempt("1\n%time absent")).error.traceback).toContain("      %time absent");
  });

  test("%cd moves files, commands and imports, and earlier imports keep their types", async () => {
    files.write("a folder/near.ts", "export const near = 3");
    expect((await run('%cd "a folder"')).stdout).toBe(`${files.path("a folder")}\n`);
    expect(await run('import { near } from "./near.ts"\n!ls .\nnear')).toMatchObject({
      result: "3",
      stdout: "near.ts\n",
    });
    expect((await run("%cd -")).stdout).toBe(`${files.folder}\n`);
    expect((await run("near.absent")).stderr).toContain("'absent' does not exist");
    expect((await attempt("%cd absent")).error.message).toMatch(/^Cannot go to absent: no such file or folder/);
  });

  test("%whos lists the user's variables alone", async () => {
    const [text] = (await run("%whos")).shown;
    expect(text).toMatch(/^dump +Process +\[samples\/orders\.core\]$/m);
    expect(text).toMatch(/^head +view of struct order /m);
    expect(text).not.toMatch(/^(openElf|_) /m);
  });

  test.each(["%whso", "%%hs\necho", "1\n%timeit 2"])("%j lists the magics", async (code) => {
    expect((await attempt(code)).error.message).toMatch(/^There is no %.* %cd, .*%whos, .*%%cc, %%sh/);
  });

  test("help describes a function, a method, an object or a name", async () => {
    const { shown } = await run('help(openCore); help(dump.eval); help(elf); help("%cd"); help("absent")');
    expect(shown).toEqual([
      expect.stringMatching(/^function openCore[^]*Opens[^]*Options:\n {2}executable: string +The program's file/),
      expect.stringMatching(/^\(method\) Domain\.eval/),
      expect.stringMatching(/^const elf: ElfFile[^]*Members:[^]*\n {2}sectionBytes\(\) /),
      expect.stringMatching(/^%cd FOLDER/),
      "There is no documentation for absent",
    ]);
    expect((await run("help()")).shown[0].split("\n").length).toBeLessThanOrEqual(32);
  });

  test("_ is the last result, with its type, until the user has their own", async () => {
    await run("head.customer");
    await run("const nothingShown = 1");
    expect((await run("_.zon")).stderr).toContain("Did you mean zone?");
    await run("const _ = 'mine'");
    await run("2");
    expect((await run("_")).result).toBe("'mine'");
  });
});

describe("gdb's habits", () => {
  test.each([
    ["bt", "dump.backtrace()"],
    ["(gdb) where 2", "dump.backtrace().slice(0, 2)"],
    ["p queue->head->weight", 'dump.eval("queue->head->weight")'],
    ["print *queue", 'dump.eval("*queue")'],
    ["p order->id", 'dump.backtrace()[1].eval("order->id")'],
    ["p/x $rip", 'hex(dump.eval("$rip").read())'],
    ["x/16xb queue", 'hexdump(dump, dump.eval("(char *)queue").read(), 16)'],
    ["x/2gx 0x401000", "hexdump(dump, 0x401000n, 16)"],
    ["x/s queue->head->item", 'dump.eval("(char *)(queue->head->item)").string()'],
    ["info registers", "dump.crashedThread.registers"],
    ["i r rip", "dump.crashedThread.registers.rip"],
    ["info threads", "dump.threads"],
    ["info args", 'dump.backtrace()[0].locals().filter({ kind: "argument" })'],
    ["info proc mappings", "dump.mappings"],
    ["info symbol 0x400400", 'whatIs(dump, dump.eval("0x400400"))'],
    ["info functions ^add", 'dump.symbols.filter({ kind: "function", name: /^add/ })'],
    ["ptype struct order", 'dump.type("struct order")'],
    ["ptype size_t", 'dump.type("size_t")'],
    ["ptype/o struct van", 'layout(dump.type("struct van"))'],
    ["whatis queue", 'dump.eval("queue").type'],
    ["frame 2", "dump.backtrace()[2]"],
    ["up", "dump.backtrace()[1]"],
    ["thread apply all bt", "groupThreads(dump)"],
  ])("%s gets %s, which runs", async (command, cell) => {
    const { error } = await attempt(command);
    expect(error.traceback).toEqual([expect.stringMatching(/^\S+ is a gdb command\. Here, write: /)]);
    expect(error.message.split("write: ")[1]).toBe(cell);
    expect(await run(cell)).toMatchObject({ result: expect.any(String), stderr: "" });
  });

  test("a command for a live program says how to start one", async () => {
    expect((await attempt("break main")).error.message).toMatch(/: const app = launch\(elf\); app\.breakAt\("main"\)$/);
  });

  test.each(["n", "x", "x = 1", "p + 1", "c * 2", "list.length", "next"])(
    "%s is just an unknown name",
    async (code) => {
      expect((await attempt(code)).error.message).toMatch(/^Cannot find name/);
    },
  );
});

describe("Tab and Shift+Tab", () => {
  const ORDER = ["customer", "id", "item", "next", "weight"];

  test.each([
    ['walkList(dump.eval("queue->head")).filter(o => o.', ORDER],
    ["for (const o of walkList(head)) { console.log(o.customer.¦) }", ["link", "name", "zone"]],
    ["earlyViews.forEach((o) => o.w", ["weight"]],
    ['dump.eval("queue").contents.head.', ORDER],
    ['walkList(head).sortBy("w', ["weight"]],
    ['walkList(head, "n', ["next"]],
    ['openElf("sam', ["samples/"]],
    ['openCore("samples/orders.¦")', ["samples/orders.core"]],
    ['openCore("c", { executable: "./d', ["./data.json"]],
    ["%cd sa", ["samples/"]],
    ["!file samples/orders.", ["samples/orders.core"]],
    ["%w", ["%whos"]],
    ["%time head.w", ["weight"]],
    ['disassemble(dump, "a', ["add_customer", "allocate"]],
    ['disassemble(elf, "cus', []],
    ['elf.symbols.filter({ type: "F', ["FILE", "FUNC"]],
    ['elf.sections.sortBy("size").find((s) => s.name === ".ro', [".rodata"]],
    ['elf.sectionBytes(".te', [".text"]],
    ["dump.crashedThread.registers.rs", ["rsi", "rsp"]],
    ['dump.eval("$rs', ["$rsi", "$rsp"]],
    ['dump.backtrace()[1].eval("ord', ["order"]],
    ['openCore("c", { sys', ["sysroot"]],
    ["earlyV", ["earlyViews"]],
    ["$", []],
  ])("%s completes to %j", async (code, expected) => {
    expect(await matches(code)).toEqual(expected);
  });

  test("column values come from no function of the user's", async () => {
    await run("let calls = 0; const kept = elf.symbols.filter(() => calls++), made = kept.map((s) => (calls++, s))");
    expect(await matches('kept.filter({ binding: "G')).toEqual(["GLOBAL"]);
    expect(await matches('made.filter({ binding: "G')).toEqual([]);
    expect((await run("calls")).result).toBe("0");
  });

  test.each([
    ["walkList(head).filter((o) => o.cus¦tomer)", /^struct customer \*customer$/],
    ["early.map((o) => o.it¦em)", /^char item\[24\]$/],
    ["head", /^const head: struct order$/],
    ["hexdump(header, ", /Options:\n {2}width: number +Bytes in a row; 16 by default\.\n {2}offset/],
    ["dump.variable(hex(1), ¦)", /Options:\n {2}file: string/],
  ])("%s is described", async (code, expected) => {
    expect(await described(code)).toMatch(expected);
  });
});
