import { runnerImport } from "vite";
import { inProject } from "./project.js";

/** Loads one of the TypeScript modules in test/interop/support, which Node 20 cannot import by itself. */
export async function importTestSupport(name) {
  return (await runnerImport(inProject("test/interop/support", name))).module;
}
