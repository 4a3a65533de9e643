// Cells that need a C compiler or gdbserver, and `seicento types` against tsc and against the views themselves.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { memberPaths } from "../../../src/ctypes/members.js";
import { Domain, openElf, valueOf } from "../../../src/index.js";
import { viewType } from "../../../src/session/types/view-types.js";
import { seicento } from "../../cli/seicento.js";
import { ROOT } from "../../docs/manual.js";
import { sharedSession } from "../../session/helpers.js";
import { sample } from "../../support/orders.js";
import { scratch } from "../../support/scratch.js";

const files = scratch();
const { session, attempt, run, matches } = sharedSession(files.folder);

describe("%%cc", () => {
  test("binds a program that can be launched, and gdb's commands then name its variable", async () => {
    files.write("local.h", "#define START 5\n");
    await run(`%%cc program -O0 "-DSTEP=(1 + 1)" -lm
      #include "local.h"
      int total = START;
      void add(int amount) { total += amount; }
      int main(void) { add(STEP); add(STEP); return 0; }`);
    await run("const live = launch(program)");
    expect(await matches('live.breakAt("ad')).toContain("add");
    const follow = async (command) => run((await attempt(command)).error.message.split("write: ")[1]);
    expect((await follow("break add if total == 7")).result).toContain("add");
    await follow("c");
    expect((await run("live.backtrace()[0].line")).result).toBe("4");
    expect((await follow("p amount + total")).result).toMatch(/\b9$/);
    for (const command of ["x/4i $pc", "disas add", "info locals", "finish", "delete", "watch total"])
      await follow(command);
    await run("live.close()");
    expect(session().inputs()).toEqual([]);
  });

  test("gives errors and warnings at the cell's lines, and keeps the old program", async () => {
    const { error, label } = await attempt("%%cc program\nint main(void) {\n  return absent;\n}");
    expect(error.message).toContain(`${label}:3:10: error:`);
    expect((await run('program.domain.variable("total").read()')).result).toBe("5");
    const warned = await run("\n%%cc unused -Wall\nint main(void) { int idle; }");
    expect(warned.stderr).toContain(`${warned.label}:3:22: warning:`);
    expect((await attempt("%%cc -O2\nint n;")).error.message).toContain("must be followed by a name");
  });

  test("keeps the types of a cell that has nothing else, and tells C++ from C", async () => {
    await run("%%cc shapes\nstruct s { char c; long class; };");
    expect((await run('[shapes.domain.type("struct s").size, shapes.domain.type("struct s").language]')).result).toBe(
      "[ 16, 'c' ]",
    );
    await run("%%cc methods\nstruct s { int n; int twice() { return 2 * n; } } one;");
    expect((await run('methods.domain.variable("one").type.language')).result).toBe("'c++'");
  });

  test("the checker follows C++'s containers and smart pointers", async () => {
    await run(`%%cc cpp
      #include <map>
      #include <memory>
      #include <string>
      #include <vector>
      struct Item { std::string label; long weight; };
      struct Base { virtual ~Base() {} int shared; };
      struct Shop { std::vector<Item> items; std::map<int, Item> byId; std::unique_ptr<Item> best; Base *base; } shop;
      int main() { shop.items.resize(1); shop.byId[1]; shop.best.reset(new Item); }`);
    await run('const shop = cpp.domain.variable("shop")');
    const ITEM = ["label", "weight"];
    expect(await matches("shop.contents.items.map((item) => item.")).toEqual(ITEM);
    expect(await matches("shop.contents.byId.get(1).")).toEqual(ITEM);
    expect(await matches("shop.contents.best.")).toEqual(ITEM);
    expect(await matches('shop.field("best").deref().view.')).toEqual(ITEM);
    expect(await matches('shop.field("items").index(0).view.')).toEqual(ITEM);
    expect(await matches('cpp.domain.eval("shop.best->')).toEqual(ITEM);
    const { stderr } = await run(
      "() => [shop.contents.best.label.length, shop.contents.base.more, shop.contents.best.lable]",
    );
    expect(stderr).toMatch(/^Warning: \S*Item has no member lable\. Did you mean label\? \(line 1\)\n$/);
  });
});

describe("seicento types", () => {
  test("gives tsc a program's types", () => {
    fs.mkdirSync(files.path("script/node_modules"), { recursive: true });
    fs.symlinkSync(ROOT, files.path("script/node_modules/seicento"));
    expect(seicento(["types", sample("orders"), "-o", files.path("script/orders.ts")]).stderr).toBe("");
    files.write("script/package.json", '{ "type": "module" }');
    files.write(
      "script/main.ts",
      `import { openCore, valueOf, walkList } from "seicento";
      import type { struct_order } from "./orders.js";
      const core = openCore("core");
      const head: struct_order = core.variable("queue").view.head;
      const item: string = valueOf(head).field("next").view.item;
      const pence: bigint = core.at(0, "struct refund").view.pence;
      const load: number = core.eval("0").cast("struct van *").view.load + core.variable("absent").view.any;
      head.weight = 5n;
      walkList(head).filter((order) => order.weigth);
      const wrong: number = core.variable("refunds").view.pence;`,
    );
    const options = [
      "--noEmit",
      "--strict",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "--lib",
      "es2023",
      "--types",
      "node",
    ];
    const tsc = [
      path.join(ROOT, "node_modules/typescript/bin/tsc"),
      "--typeRoots",
      path.join(ROOT, "node_modules/@types"),
    ];
    const { stdout } = spawnSync(process.execPath, [...tsc, ...options, "main.ts"], {
      cwd: files.path("script"),
      encoding: "utf8",
    });
    expect(stdout.trim().split("\n")).toEqual([
      expect.stringMatching(/^main\.ts\(9,.*Did you mean 'weight'/),
      expect.stringMatching(/^main\.ts\(10,.*'bigint' is not assignable to type 'number'/),
    ]);
  });

  test("can be limited to some names, and refuses those that are not there", () => {
    const { stdout } = seicento(["types", sample("orders"), "struct customer", "refunds"]);
    expect(stdout.match(/(?<=interface )struct_\w+/g)).toEqual([
      "struct_customer",
      "struct_list_head",
      "struct_refund",
    ]);
    expect(seicento(["types", sample("orders"), "struct ordre"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Did you mean struct order"),
    });
  });

  test("declares each member of Python's structs as what its view gives", () => {
    const { namespace } = openElf("/usr/bin/python3.11-dbg").domain;
    // No pointer in a struct is null, and each leads to zeros.
    const read = (address, length) => new Uint8Array(Number(length)).fill(address < 1 << 16 ? 1 : 0);
    const domain = new Domain(namespace, { read, write() {}, isMapped: () => true, ranges: () => [] });
    const kindOf = (seen) =>
      Array.isArray(seen) ? "array" : typeof seen === "object" ? valueOf(seen).type.resolved.kind : typeof seen;
    const names = [...new Set(namespace.typeNames())].filter((name) => /^(struct|union) \w+$/.test(name));
    let compared = 0;
    for (const type of names
      .map((name) => namespace.type(name))
      .filter(({ knownSize }) => knownSize && knownSize < 1 << 16)) {
      const { view } = domain.at(0, type);
      for (const [member, fields] of memberPaths(type)) {
        const declared = viewType(fields.at(-1).type, (struct) => struct.kind).replace(/.*\[\]$/, "array");
        if (declared === "any") continue;
        expect(kindOf(view[member]), `${type.name} ${member}`).toBe(declared);
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(1000);
  });
});
