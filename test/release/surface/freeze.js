// Writes the public surface of a built checkout: node test/release/surface/freeze.js CHECKOUT
// Run it only on a release. The snapshot is never edited to make a test pass.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import prettier from "prettier";
import { gatherCommands, seicentoOf } from "./commands.js";
import { gatherDeclarations } from "./declarations.js";

const checkout = process.argv[2];
if (!checkout) throw new Error("Usage: node freeze.js CHECKOUT");
const version = seicentoOf(checkout, ["--version"]).trim();

async function write(name, text) {
  const filepath = path.join(fileURLToPath(new URL(".", import.meta.url)), name);
  fs.writeFileSync(filepath, await prettier.format(text, { ...(await prettier.resolveConfig(filepath)), filepath }));
}

const heading = `// The public declarations of release ${version}, written by freeze.js. Do not edit.\n/* eslint-disable */`;
await write(`${version}.d.ts`, `${heading}\n\n${gatherDeclarations(checkout)}`);
await write(`${version}-commands.json`, JSON.stringify(gatherCommands(checkout)));
