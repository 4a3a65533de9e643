import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import * as cqct from "../../src/cqct/index.js";
import * as index from "../../src/index.js";
import { scratch } from "./scratch.js";

const files = scratch();
const inDist = (name) => JSON.stringify(new URL(`../../dist/${name}`, import.meta.url).href);
const inNewNode = (code) =>
  JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", code], { encoding: "utf8" }));

const giving = (answer) => `(function (exports) { exports.answer = ${answer}; })`;

/** Loads a bundle in a new process, since V8 remembers what it has compiled, and then stores its bytecode. */
function load(file, stores = true) {
  return inNewNode(`
    import fs from "node:fs";
    import { loadBundle } from ${inDist("support/bundle-loader.js")};
    const { exports, usedBytecode, bytecode } = loadBundle(new URL(${JSON.stringify(pathToFileURL(file))}));
    if (${stores}) fs.writeFileSync(${JSON.stringify(`${file}.bytecode`)}, bytecode());
    console.log(JSON.stringify([exports.answer, usedBytecode]));`);
}

test("the bundle exports what the modules do, and its entries and deferred parts share their classes", () => {
  const bundled = inNewNode(`
    import * as index from ${inDist("bundle/index.js")};
    import * as cqct from ${inDist("bundle/cqct.js")};
    const isShared = [
      cqct.mkdom(index.clp64le, cqct.mkzas(4)) instanceof index.Domain,
      index.names(index.clp64le, "typedef int count;") instanceof index.Namespace,
    ];
    try {
      index.connectGdb(null);
    } catch (error) {
      isShared.push(error instanceof index.SeicentoError);
    }
    const { name, length } = index.loadNames;
    console.log(JSON.stringify([Object.keys(index), Object.keys(cqct), isShared, name, length]));`);
  const keys = [index, cqct].map((entry) => Object.keys(entry).sort());
  expect(bundled).toEqual([...keys, [true, true, true], "loadNames", index.loadNames.length]);
});

test("bytecode is used, but not after an edit that keeps the source's length", () => {
  const file = files.write("edited.js", giving(1));
  expect(load(file)).toEqual([1, false]);
  expect(load(file)).toEqual([1, true]);
  expect(fs.readFileSync(`${file}.bytecode`).includes(files.folder)).toBe(false);
  files.write("edited.js", giving(2));
  expect(load(file)).toEqual([2, false]);
});

test.each([
  ["from another Node", "left alone", (stored) => stored.fill("0", 1, 3)],
  ["cut short", "mended", (stored) => stored.subarray(0, -40)],
  ["zeroed at its end", "mended", (stored) => stored.fill(0, stored.length - 100)],
  ["zeroed at its start", "mended", (stored) => stored.fill(0, 0, 10)],
  ["wrong in one bit", "mended", (stored) => ((stored[200] ^= 1), stored)],
  ["empty", "mended", () => ""],
])("bytecode that is %s is ignored and %s", (name, outcome, spoil) => {
  const file = files.write(`${name}.js`, giving(1));
  load(file);
  fs.writeFileSync(`${file}.bytecode`, spoil(fs.readFileSync(`${file}.bytecode`)));
  expect(load(file, false)).toEqual([1, false]);
  expect(load(file, false)).toEqual([1, outcome === "mended"]);
});
