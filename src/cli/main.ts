#!/usr/bin/env node
import { compiledFile } from "../support/package-files.js";

// A reader that stops early, such as `head`, must not stop the work or lose its files.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

// The build bundles the commands, which would otherwise load up to hundreds of modules.
const { dispatch } = (await import(compiledFile("commands/dispatch.js").href)) as typeof import("./dispatch.js");
process.exitCode = await dispatch(process.argv.slice(2));
