// Joins the compiled library into a few files for plain Node, which would spend longer loading hundreds of modules than
// a typical script spends working. The kernel uses the separate modules, since it reaches inside them.
import fs from "node:fs";
import { build } from "rolldown";
import { inProject } from "./project.js";

const dir = inProject("dist/bundle");
fs.rmSync(dir, { recursive: true, force: true });
// The indexing worker is bundled apart, so that it starts without the rest.
for (const inputs of [{ index: "index", cqct: "cqct/index" }, { "scan-worker": "dwarf/scan-worker" }]) {
  await build({
    input: Object.fromEntries(Object.entries(inputs).map(([name, file]) => [name, inProject(`dist/${file}.js`)])),
    platform: "node",
    external: /^[^./](?!:)/,
    optimization: { inlineConst: { mode: "all" } },
    // Errors and displays use the names of classes.
    output: { dir, chunkFileNames: "shared.js", keepNames: true, comments: false },
  });
}
