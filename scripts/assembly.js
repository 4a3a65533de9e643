// Compiles AssemblyScript: each src/FOLDER/assembly/index.ts becomes dist/FOLDER/assembly.wasm, and also assembly.cjs for
// where WebAssembly cannot run. The compiler takes seconds to load, so its results are kept in .cache, by a hash of their
// inputs.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { inProject } from "./project.js";

/** The stub runtime has no collector, so a module lays out its own memory from `__heap_base`. */
const OPTIONS = ["--noAssert", "--runtime", "stub", "--use", "abort="];

/** `file` and all that it imports. */
function sourcesOf(file, found = new Set()) {
  if (found.has(file)) return found;
  found.add(file);
  for (const [, name] of fs.readFileSync(file, "utf8").matchAll(/from "(\.[^"]*)"/g))
    sourcesOf(path.resolve(path.dirname(file), `${name}.ts`), found);
  return found;
}

function hashOf(files) {
  const hash = createHash("sha256");
  const tools = ["node_modules/assemblyscript/package.json", "scripts/assembly.js"].map((file) => inProject(file));
  for (const file of [...tools, ...files]) hash.update(fs.readFileSync(file));
  return hash.digest("hex");
}

async function compile(entry, output, ...options) {
  const asc = await import("assemblyscript/asc");
  const args = [path.relative(".", entry), ...OPTIONS, ...options, "--outFile", output];
  const { error } = await asc.main(args, { stderr: process.stderr });
  if (error) throw new Error(`Cannot compile ${entry}: ${error.message}`);
}

const toWasm = (entry, output) => compile(entry, output, "-O3", "--enable", "simd");

/** The file exports a function from a module's imports to a new instance's exports. `ASC_FEATURE_SIMD` is false in it. */
async function toJavaScript(entry, output) {
  // The translation believes what the code says of alignment, so it is made to say that nothing is aligned.
  await compile(entry, output, "-O1", "--disable", "nontrapping-f2i", "--runPasses", "dealign");
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const module = binaryen.readBinary(fs.readFileSync(output));
  module.setFeatures(binaryen.Features.All);
  const code = module.emitAsmjs();
  const body = code.slice(0, code.indexOf("var retasmFunc")).replace(/^import .*/gm, "");
  fs.writeFileSync(output, `module.exports = (imports) => {\n${body}\nreturn asmFunc(imports);\n};\n`);
}

for (const file of fs.readdirSync(inProject("src"), { recursive: true })) {
  if (!file.endsWith(path.join(path.sep, "assembly", "index.ts"))) continue;
  const entry = inProject("src", file);
  for (const [suffix, make] of Object.entries({ wasm: toWasm, cjs: toJavaScript })) {
    const kept = inProject(".cache/assembly", `${hashOf(sourcesOf(entry))}.${suffix}`);
    if (!fs.existsSync(kept)) {
      await make(entry, `${kept}.${process.pid}.tmp`);
      fs.renameSync(`${kept}.${process.pid}.tmp`, kept);
    }
    const output = inProject("dist", `${path.dirname(file)}.${suffix}`);
    fs.mkdirSync(path.dirname(output), { recursive: true });
    fs.copyFileSync(kept, output);
  }
}
