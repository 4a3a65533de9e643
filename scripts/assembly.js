// Compiles AssemblyScript: each src/FOLDER/assembly/index.ts becomes dist/FOLDER/assembly.wasm. An asconfig.json beside
// it may add options. The compiler takes seconds to load, so its results are kept in .cache, by a hash of their inputs.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { inProject } from "./project.js";

/** The stub runtime has no collector, so a module lays out its own memory from `__heap_base`. */
const OPTIONS = ["-O3", "--noAssert", "--runtime", "stub", "--use", "abort=", "--enable", "simd"];

/** `file` and all that it imports. */
function sourcesOf(file, found = new Set()) {
  if (found.has(file)) return found;
  found.add(file);
  for (const [, name] of fs.readFileSync(file, "utf8").matchAll(/from "(\.[^"]*)"/g))
    sourcesOf(path.resolve(path.dirname(file), `${name}.ts`), found);
  return found;
}

function hashOf(files) {
  const hash = createHash("sha256").update(OPTIONS.join(" "));
  for (const file of [inProject("node_modules/assemblyscript/package.json"), ...files])
    hash.update(fs.readFileSync(file));
  return hash.digest("hex");
}

/** The path of the compiled module. */
async function compile(entry) {
  const config = [path.join(path.dirname(entry), "asconfig.json")].filter((file) => fs.existsSync(file));
  const kept = inProject(".cache/assembly", `${hashOf([...sourcesOf(entry), ...config])}.wasm`);
  if (fs.existsSync(kept)) return kept;
  const asc = await import("assemblyscript/asc");
  const temporary = `${kept}.${process.pid}.tmp`;
  const options = [...OPTIONS, ...config.flatMap((file) => ["--config", file]), "--outFile", temporary];
  const { error } = await asc.main([path.relative(".", entry), ...options], { stderr: process.stderr });
  if (error) throw new Error(`Cannot compile ${entry}: ${error.message}`);
  fs.renameSync(temporary, kept);
  return kept;
}

for (const file of fs.readdirSync(inProject("src"), { recursive: true })) {
  if (!file.endsWith(path.join(path.sep, "assembly", "index.ts"))) continue;
  const output = inProject("dist", `${path.dirname(file)}.wasm`);
  fs.mkdirSync(path.dirname(output), { recursive: true });
  fs.copyFileSync(await compile(inProject("src", file)), output);
}
