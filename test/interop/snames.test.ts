import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { answer } from "../../src/snames/answer.js";
import { Catalogue } from "../../src/snames/catalogue.js";
import { RemoteNamespace } from "../../src/snames/remote-namespace.js";
import { OP, Reader } from "../../src/snames/wire.js";
import { folderWith } from "../cli/seicento.js";

function build() {
  const folder = folderWith({
    "in/a.c": "struct s { int a; } one; struct { const char c; __int128 wide; } bare; int main(void) { return 0; }",
    "in/b.c": "struct s { double b[2]; } two;",
  });
  const run = (tool, ...args) => execFileSync(tool, args, { cwd: `${folder}/in` });
  run("gcc", "-g", "a.c", "b.c", "-o", "program");
  return { folder, run };
}

/** A client whose every request goes to a server that has just started. */
function client(folder) {
  const start = () => {
    const catalogue = new Catalogue({ prefix: `${folder}/in`, root: null });
    onTestFinished(() => catalogue.close());
    return { catalogue, id: catalogue.open("program")!.id };
  };
  const ask = (op, request) => {
    const reply = answer(start().catalogue, { op, tag: 0, body: request.bytes }, console.error);
    return reply.op === OP.error ? null : new Reader(reply.body);
  };
  return new RemoteNamespace({ ask, close() {} }, start().id);
}

test("anonymous types and types that share a name keep their own definitions", () => {
  const remote = client(build().folder);
  const members = (name) => remote.symbol(name).type.fields.map((field) => `${field.name} ${field.type.size}`);
  expect(["two", "one", "bare"].map(members)).toEqual([["b 16"], ["a 4"], ["c 1", "wide 16"]]);
  expect(remote.symbol("two").type.name).toBe("struct s");
});

test("a debug file is used only if it is inside the prefix", () => {
  const { folder, run } = build();
  run("objcopy", "--only-keep-debug", "program", "program.debug");
  run("objcopy", "--strip-debug", "--add-gnu-debuglink=program.debug", "program");
  expect(client(folder).findType("struct s")?.kind).toBe("struct");
  fs.renameSync(`${folder}/in/program.debug`, `${folder}/program.debug`);
  fs.symlinkSync(`${folder}/program.debug`, `${folder}/in/program.debug`);
  expect(client(folder).findType("struct s")).toBeNull();
});
