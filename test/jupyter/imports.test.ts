import { afterAll, beforeAll, expect, it } from "vitest";
import { scratch } from "../support/scratch.js";
import { LocalKernel } from "../../src/jupyter/client.js";
import { run } from "./helpers.js";

const files = scratch();
let kernel;
beforeAll(async () => void (kernel = await LocalKernel.start({ cwd: files.folder })));
afterAll(() => kernel.close());

it("gives cells and the files that they import one copy of the library", async () => {
  files.write(
    "made.ts",
    `import { clp64le, SeicentoError } from "seicento";
     import { mkdom, mkzas } from "seicento/cqct";
     export const made = { domain: mkdom(clp64le, mkzas(4)), error: new SeicentoError("no") };`,
  );
  const { result } = await run(
    kernel,
    `import { made } from "./made.ts";
     import { mkzas, mkdom } from "seicento/cqct";
     [made.domain instanceof Domain, made.error instanceof SeicentoError, mkdom(clp64le, mkzas(1)) instanceof Domain]`,
  );
  expect(result).toBe("[ true, true, true ]");
});

it("lets cells import seicento/linux, which takes their own values", async () => {
  const { result } = await run(
    kernel,
    `import { walkRbTree } from "seicento/linux";
     const trees = names(clp64le, \`struct rb_node { long __rb_parent_color; struct rb_node *rb_right; struct rb_node *rb_left; };
       struct rb_root { struct rb_node *rb_node; };\`);
     walkRbTree(new Domain(trees, memoryOf(new Uint8Array(8))).at(0, "struct rb_root")) instanceof Table`,
  );
  expect(result).toBe("true");
});

/** A module that passes on the number from `next`, or else has `number`. */
function moduleText(name, next, number) {
  if (name.endsWith(".json")) return JSON.stringify({ number });
  if (name.endsWith(".cjs")) return `exports.number = ${next ? `require("./${next}").number` : number};`;
  if (next?.endsWith(".json")) return `import data from "./${next}"; export const number = data.number;`;
  return next ? `export { number } from "./${next}";` : `export const number = ${number};`;
}

it.each([
  ["a.ts", "a2.ts", "a3.ts"],
  ["b.mjs"],
  ["c.cjs"],
  ["d.mjs", "d2.mjs", "d3.cjs", "d4.cjs"],
  ["e.ts", "e2.json"],
  ["f.cjs", "f2.json"],
])("loads %s again when the last of its imports is edited", async (...chain) => {
  chain.forEach((name, index) => files.write(name, moduleText(name, chain[index + 1], 1)));
  const cell = `// @ts-nocheck\nimport { number } from "./${chain[0]}"; number`;
  expect((await run(kernel, cell)).result).toBe("1");
  for (const number of [22, 333]) {
    files.write(chain.at(-1), moduleText(chain.at(-1), undefined, number));
    expect((await run(kernel, cell)).result).toBe(String(number));
  }
});

it("keeps a helper that was not edited, with its state", async () => {
  files.write("counter.mjs", "let count = 0; export const next = () => ++count;");
  const cell = `// @ts-nocheck\nimport { use } from "./user.mjs"; use()`;
  files.write("user.mjs", 'import { next } from "./counter.mjs"; export const use = next;');
  expect([(await run(kernel, cell)).result, (await run(kernel, cell)).result]).toEqual(["1", "2"]);
  files.write("user.mjs", 'import { next } from "./counter.mjs"; export const use = () => -next();');
  expect((await run(kernel, cell)).result).toBe("-3");
});

it("loads an edited file for require too, and one that failed to load", async () => {
  const cell = '// @ts-nocheck\n[require("./needed.cjs"), (await import("./broken.mjs")).default]';
  files.write("needed.cjs", "module.exports = 1;");
  files.write("broken.mjs", "export default (");
  expect((await run(kernel, cell)).reply.ename).toBe("SyntaxError");
  files.write("needed.cjs", "module.exports = 22;");
  files.write("broken.mjs", "export default 333;");
  expect((await run(kernel, cell)).result).toBe("[ 22, 333 ]");
});
