// Records a small crash with a built checkout, and writes down its answers: node build.js CHECKOUT NEW-NAME
// It needs gcc and glibc for x86-64 Linux, and a kernel.core_pattern that writes to the current folder.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { entryFile } from "../surface/declarations.js";
import { asJson, questions } from "./questions.js";

// The recording holds this path, so it is the same wherever it is made.
const FOLDER = "/tmp/ledger";
const LOADER = "ld-linux-x86-64.so.2";

const [checkout, name] = process.argv.slice(2);
if (!name) throw new Error("Usage: node build.js CHECKOUT NEW-NAME");
const seicento = await import(pathToFileURL(entryFile(checkout, "seicento", "default")).href);

/** Copies a system library under another build ID, which keeps any installed debug info out of the recording. */
function copyLibrary(library) {
  const file = execFileSync("gcc", [`-print-file-name=${library}`], { encoding: "utf8" }).trim();
  const bytes = fs.readFileSync(file);
  bytes[bytes.indexOf(Buffer.from(seicento.openElf(file).buildId, "hex"))] ^= 1;
  fs.writeFileSync(path.join(FOLDER, library), bytes, { mode: 0o755 });
}

function crash() {
  ["libc.so.6", LOADER].forEach(copyLibrary);
  for (const source of ["ledger.c", "post.c"])
    fs.copyFileSync(new URL(source, import.meta.url), path.join(FOLDER, source));
  const gcc = (...args) => execFileSync("gcc", ["-g", `-ffile-prefix-map=${FOLDER}=.`, ...args], { cwd: FOLDER });
  gcc("-O1", "-shared", "-fPIC", "post.c", "-o", "libpost.so");
  gcc("ledger.c", "-L.", "-lpost", `-Wl,-rpath,$ORIGIN,--dynamic-linker=${FOLDER}/${LOADER}`, "-o", "ledger");
  spawnSync("bash", ["-c", "ulimit -c unlimited && exec env -i CURRENCY=ducat ./ledger"], { cwd: FOLDER });
  const core = fs.readdirSync(FOLDER).find((file) => file.startsWith("core"));
  if (!core) throw new Error("The program left no core");
  return path.join(FOLDER, core);
}

fs.mkdirSync(FOLDER);
try {
  const core = seicento.record(seicento.openCore(crash()));
  const answers = Object.entries(questions(seicento, core)).map(([question, ask]) => [question, asJson(ask())]);
  core.save(`${name}.rec`);
  fs.writeFileSync(`${name}.json`, `${JSON.stringify(Object.fromEntries(answers), null, 2)}\n`);
} finally {
  fs.rmSync(FOLDER, { recursive: true });
}
