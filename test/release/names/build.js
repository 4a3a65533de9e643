// Made 0.1.0.names, which is never rebuilt: node build.js PATH-OF-A-BUILT-RELEASE > VERSION.names
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const { openElf, toNames } = await import(pathToFileURL(path.resolve(process.argv[2], "dist/index.js")));
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "names-"));
const library = path.join(folder, "awkward.so");
const source = fileURLToPath(new URL("awkward.cpp", import.meta.url));
execFileSync("g++", ["-g", "-shared", "-fPIC", "-nostdlib", source, "-o", library]);
process.stdout.write(toNames(openElf(library).domain.namespace));
fs.rmSync(folder, { recursive: true });
