#!/usr/bin/env node
import { dispatch } from "./dispatch.js";

// A reader that stops early, such as `head`, must not stop the work or lose its files.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

process.exitCode = await dispatch(process.argv.slice(2));
