// Joins the compiled modules, since Node would spend longer loading hundreds of them than a typical script spends
// working. Plain Node gets dist/bundle. The kernel and the command line reach inside the library, and get dist/kernel
// and dist/commands. It also builds the JupyterLab extension.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "rolldown";
import { loadBundle } from "../dist/support/bundle-loader.js";
import { deferring, loaderOf } from "./deferred.js";
import "./extension.js";
import { inProject } from "./project.js";

const inBundle = (name) => inProject("dist/bundle", name);
const write = (name, ...lines) => fs.writeFileSync(inBundle(name), `${lines.join("\n")}\n`);

/** The package's entry points. They share one bundle, and so one copy of each class. */
const entries = Object.values(JSON.parse(fs.readFileSync(inProject("package.json"), "utf8")).exports).map((entry) => ({
  name: path.basename(entry.default, ".js"),
  module: inProject(entry.types.replace(/\.d\.ts$/, ".js")),
}));

function bundle(input, { transform, plugins, ...output }) {
  return build({
    input,
    platform: "node",
    external: /^[^./](?!:)/,
    optimization: { inlineConst: { mode: "all" } },
    preserveEntrySignatures: "allow-extension",
    transform,
    plugins,
    // Errors and displays use the names of classes.
    output: { keepNames: true, comments: false, ...output },
  });
}

/** Calls what most scripts do, so that the bytecode includes it. */
function warmUp({ openCore, openElf }) {
  const core = openCore(inProject("notebooks/samples/orders.core"));
  for (const frame of core.crashedThread.backtrace()) void [frame.function, frame.file, frame.line, frame.locals()];
  const elf = openElf(inProject("notebooks/samples/orders"));
  Array.from(elf.symbols, ({ name }) => name);
  elf.domain.eval("sizeof(struct order)");
  void elf.domain.type("struct order").fields;
  elf.domain.namespace.findType("struct missing");
}

for (const folder of ["bundle", "commands", "kernel"])
  fs.rmSync(inProject("dist", folder), { recursive: true, force: true });
// ASCII loads faster. It stays readable, since Node prints the whole line that an uncaught error came from.
const minify = { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } };

// Each of the kernel's threads has a bundle of its own, as CommonJS, which starts without a module loader.
const KERNEL_THREADS = [
  { main: "jupyter/main", executor: "jupyter/executor" },
  { server: "jupyter/server" },
  { "sigint-watcher": "jupyter/sigint-watcher" },
  { compiler: "session/compiler/worker" },
];
for (const thread of KERNEL_THREADS) {
  const input = Object.entries(thread).map(([name, module]) => [name, inProject("dist", `${module}.js`)]);
  const output = { dir: inProject("dist/kernel"), chunkFileNames: "shared-[name].js", format: "cjs", strict: true };
  await bundle(Object.fromEntries(input), { ...output, minify });
}
fs.writeFileSync(inProject("dist/kernel/package.json"), '{ "type": "commonjs" }\n');

await bundle(inProject("dist/cli/dispatch.js"), { dir: inProject("dist/commands"), chunkFileNames: "[name].js" });

// Helper threads are bundled apart and as CommonJS, so that they start without the rest and without a module loader.
for (const helper of ["dwarf/index/scan-worker", "bytes/compression/inflate-worker"])
  await bundle(inProject("dist", `${helper}.js`), { file: inBundle(`${path.basename(helper)}.cjs`), format: "cjs" });

// The first entry point is loaded with the library, and each other when it is imported.
const [main, ...others] = entries;
write(
  "entry.js",
  `import * as main from ${JSON.stringify(main.module)};`,
  `export const ${main.name} = () => main;`,
  ...others.map(({ name, module }) => `export const ${name} = ${loaderOf(module)};`),
);
await bundle(inBundle("entry.js"), {
  dir: inBundle(""),
  entryFileNames: "library.js",
  chunkFileNames: "part-[name].js",
  plugins: [deferring],
  format: "cjs",
  transform: { define: { "import.meta.url": "bundleUrl" } },
  minify,
  postBanner: '(function (exports, require, bundleUrl) { "use strict";',
  postFooter: "})",
});
fs.rmSync(inBundle("entry.js"));

const library = loadBundle(pathToFileURL(inBundle("library.js")));
warmUp(library.exports.index());
fs.writeFileSync(inBundle("library.js.bytecode"), library.bytecode());

const exportsOf = (entry) =>
  `export const { ${Object.keys(library.exports[entry]()).join(", ")} } = library.exports.${entry}();`;
write(
  "loaded.js",
  'import { loadBundle } from "../support/bundle-loader.js";',
  'export const library = loadBundle(new URL("./library.js", import.meta.url));',
);
for (const { name } of entries) write(`${name}.js`, 'import { library } from "./loaded.js";', exportsOf(name));
