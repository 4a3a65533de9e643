// Builds the JupyterLab extension into dist/labextension, unless nothing that it is made from has changed.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { build } from "rolldown";
import { inProject } from "./project.js";

const readJson = (file) => JSON.parse(fs.readFileSync(inProject(file), "utf8"));

function fingerprint() {
  const sources = fs.readdirSync(inProject("src/lab"), { recursive: true }).filter((name) => name.includes("."));
  const others = ["src/explorer/messages.ts", "scripts/extension.js", "node_modules/preact/package.json"];
  const hash = createHash("sha256").update(readJson("package.json").version);
  for (const file of [...sources.sort().map((name) => `src/lab/${name}`), ...others])
    hash.update(fs.readFileSync(inProject(file)));
  return hash.digest("hex").slice(0, 16);
}

// Jupyter lets browsers keep an extension's files for good, so each build has a name of its own.
const entry = `static/remoteEntry.${fingerprint()}.js`;
const inExtension = (name) => inProject("dist/labextension", name);

if (![entry, "package.json"].every((name) => fs.existsSync(inExtension(name)))) {
  fs.rmSync(inExtension(""), { recursive: true, force: true });
  const licence = fs.readFileSync(inProject("node_modules/preact/LICENSE"), "utf8");
  await build({
    input: inProject("src/lab/container.ts"),
    platform: "browser",
    tsconfig: inProject("src/lab/tsconfig.json"),
    moduleTypes: { ".css": "text" },
    output: {
      file: inExtension(entry),
      format: "iife",
      minify: true,
      postBanner: `/*! Includes Preact.\n${licence}*/`,
    },
  });
  const { name, version, license } = readJson("package.json");
  const description = "Explore Seicento's outputs by clicking";
  const jupyterlab = { extension: true, _build: { load: entry, extension: "./extension" } };
  const manifest = { name, version, description, license, jupyterlab };
  fs.writeFileSync(inExtension("package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
}
