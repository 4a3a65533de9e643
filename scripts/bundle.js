// Joins the compiled library into a few files for plain Node, which would spend longer loading hundreds of modules than
// a typical script spends working. The kernel uses the separate modules, since it reaches inside them.
import fs from "node:fs";
import { build } from "rolldown";
import { inProject } from "./project.js";

const dir = inProject("dist/bundle");
fs.rmSync(dir, { recursive: true, force: true });
await build({
  input: { index: inProject("dist/index.js"), cqct: inProject("dist/cqct/index.js") },
  platform: "node",
  external: /^[^./](?!:)/,
  // Errors and displays use the names of classes.
  output: { dir, chunkFileNames: "shared-[name].js", keepNames: true, comments: false },
});
