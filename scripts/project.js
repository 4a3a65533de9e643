// What the npm scripts share. It uses only Node's own modules, since it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

/** The absolute path of a file in the project. */
export function inProject(...parts) {
  return path.join(root, ...parts);
}

/** Runs a command on our terminal, in the project's folder. If it fails, so does this process. */
export function runOrExit(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: "inherit", ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs one of the project's JavaScript files with this same Node. */
export function runScript(file, ...args) {
  runOrExit(process.execPath, [inProject(file), ...args]);
}

function readJson(file) {
  return fs.existsSync(inProject(file)) ? JSON.parse(fs.readFileSync(inProject(file), "utf8")) : undefined;
}

function installPackages() {
  const locked = Object.entries(readJson("package-lock.json").packages).filter(
    ([folder, entry]) => folder && !entry.optional && !entry.devOptional,
  );
  if (locked.every(([folder, entry]) => readJson(`${folder}/package.json`)?.version === entry.version)) return;
  console.error("Installing packages…");
  const args = ["install", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  // On Windows npm is a batch file, which only a shell can start.
  if (process.platform === "win32") runOrExit(`npm ${args.join(" ")}`, [], { shell: true });
  else runOrExit("npm", args);
}

/** The compiler leaves the output of a source that has gone, which would then be packed. */
function removeOrphans() {
  const built = fs.existsSync(inProject("dist")) ? fs.readdirSync(inProject("dist"), { recursive: true }) : [];
  for (const file of built.filter((name) => /\.(js|d\.ts)$/.test(name) && !name.startsWith("labextension"))) {
    if (!fs.existsSync(inProject("src", file.replace(/\.(js|d\.ts)$/, ".ts")))) fs.rmSync(inProject("dist", file));
  }
}

/** The extension's sources are joined into one file, and so are those of a WebAssembly module. */
function outputOf(source) {
  if (source.startsWith(`lab${path.sep}`)) return "labextension/package.json";
  const folder = path.dirname(source);
  return path.basename(folder) === "assembly" ? `${folder}.wasm` : source.replace(/\.ts$/, ".js");
}

function build() {
  const sources = fs
    .readdirSync(inProject("src"), { recursive: true })
    .filter((file) => /\.(tsx?|css|json)$/.test(file));
  const hash = createHash("sha256");
  for (const file of [
    "tsconfig.json",
    "package.json",
    "package-lock.json",
    "scripts/assembly.js",
    "scripts/build.js",
    "scripts/bundle.js",
    "scripts/deferred.js",
    "scripts/extension.js",
    ...sources.sort().map((name) => `src/${name}`),
  ]) {
    hash.update(file).update(fs.readFileSync(inProject(file)));
  }
  const fingerprint = hash.digest("hex");
  const outputs = sources.filter((file) => !file.endsWith(".d.ts")).map(outputOf);
  const isComplete = outputs.every((file) => fs.existsSync(inProject("dist", file)));
  if (isComplete && readJson("dist/.built-from") === fingerprint) return;
  console.error("Building…");
  // An incremental build does not notice that one of its outputs has gone.
  if (!isComplete) fs.rmSync(inProject("dist/.tsbuildinfo"), { force: true });
  removeOrphans();
  fs.rmSync(inProject("dist/.built-from"), { force: true });
  runScript("scripts/build.js");
  fs.writeFileSync(inProject("dist/.built-from"), JSON.stringify(fingerprint));
}

/** Installs packages and compiles `src/`, skipping whichever is up to date. */
export function installAndBuild() {
  if (parseInt(process.versions.node) < 20) {
    console.error(`Seicento needs Node 20 or later; this is Node ${process.versions.node}.`);
    process.exit(1);
  }
  installPackages();
  build();
}
