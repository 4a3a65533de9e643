import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { restoreBoundFile } from "../../src/session/compiler/bound-files.js";
import { distFolder } from "../../src/session/compiler/globals.js";
import { internals } from "../../src/session/compiler/internals.js";
import { restoreGraph, storeGraph } from "../../src/session/compiler/object-graph.js";
import { optionalRoots, options } from "../../src/session/compiler/options.js";
import { ts } from "../../src/session/compiler/typescript.js";

const LIBRARY = path.dirname(ts.getDefaultLibFilePath(options));
const NODE = path.dirname(optionalRoots.node);

const contentsOf = (object) =>
  object instanceof Map || object instanceof Set ? Object.entries([...object].flat()) : Object.entries(object);

/** Walks two graphs in step, and lists the properties at which they part. */
function differences(first, second) {
  const partners = new Map([[first, second]]);
  const found = new Set();
  for (const [one, other] of partners) {
    const [ones, others] = [contentsOf(one), contentsOf(other)];
    if (one.constructor !== other.constructor || ones.length !== others.length) found.add(one.constructor.name);
    ones.forEach(([key, value], index) => {
      const [otherKey, otherValue] = others[index] ?? [];
      const isObject = typeof value === "object" && value !== null;
      if (isObject && otherValue && !partners.has(value)) partners.set(value, otherValue);
      // A private member's name holds its class's id.
      const isPrivate = typeof value === "string" && /^__#\d+@/.test(value) && /^__#-\d+@/.test(otherValue);
      if (key !== otherKey || (!isPrivate && (isObject ? partners.get(value) : value) !== otherValue)) found.add(key);
    });
  }
  if (new Set(partners.values()).size < partners.size) found.add("objects that were apart");
  return [...found].filter((key) => !["id", "impliedNodeFormat", "setExternalModuleIndicator"].includes(key));
}

test.each([
  `${LIBRARY}/lib.es2015.core.d.ts`,
  `${LIBRARY}/lib.esnext.iterator.d.ts`,
  `${NODE}/index.d.ts`,
  `${NODE}/events.d.ts`,
  `${distFolder}/globals.d.ts`,
  `${distFolder}/domain/value.d.ts`,
])("%s is restored as TypeScript would make it, wherever it is installed", (file) => {
  const [text, moved] = [fs.readFileSync(file, "utf8"), `/elsewhere/${path.basename(file)}`];
  const settings = { languageVersion: options.target, jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo };
  const parsed = ts.createSourceFile(moved, text, settings);
  internals.bindSourceFile(parsed, options);
  expect(differences(parsed, restoreBoundFile(moved, text))).toEqual([]);
  parsed.endOfFileToken.parent = parsed.statements;
  expect(differences(parsed, restoreBoundFile(moved, text))).toEqual(["parent"]);
});

test("a file that has changed since the build is not restored", () => {
  const text = fs.readFileSync(optionalRoots.library, "utf8");
  expect(restoreBoundFile(optionalRoots.library, text.replace("input", "Input"))).toBeUndefined();
});

test("what cannot be made again is not stored", () => {
  const store = (value) => storeGraph({ value }, {}, [], (same) => same);
  const kept = [-1, 2 ** 31, 2 ** 31 - 1, 0.5, null, "", new Set([true])];
  expect(restoreGraph(store(kept), {}, [])).toEqual({ value: kept });
  expect(() => store(new Date())).toThrow("Cannot store an instance of Date");
  expect(() => store(parseInt)).toThrow("Cannot store the function parseInt");
});
