// `npm run build`. Checking the types takes longer than all of this, and `npm run typecheck` does that.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { inProject, runScript } from "./project.js";

// The two compilers share nothing, so each can have a core.
const assembled = once(spawn(process.execPath, [inProject("scripts/assembly.js")], { stdio: "inherit" }), "exit");
runScript("node_modules/typescript/bin/tsc", "--noCheck");
runScript("dist/session/compiler/write-globals.js");
runScript("dist/session/compiler/write-bound-files.js");
const [status] = await assembled;
if (status !== 0) process.exit(status ?? 1);
runScript("scripts/bundle.js");
