#!/usr/bin/env node
// Registers the kernel with Jupyter: `node install.js [uninstall] [--user | --sys-prefix | --prefix DIR]`.
import fs from "node:fs";

// A clone may not have been built yet; an installed package has been, and has no scripts folder.
const project = new URL("scripts/project.js", import.meta.url);
if (fs.existsSync(project)) (await import(project.href)).installAndBuild();

const { dispatch } = await import("./dist/cli/dispatch.js");
const args = process.argv.slice(2);
process.exitCode = await dispatch(["install", "uninstall"].includes(args[0]) ? args : ["install", ...args]);
