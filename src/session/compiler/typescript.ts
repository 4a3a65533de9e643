import { createRequire } from "node:module";
import type TypeScript from "typescript";
import { CachedModule } from "../../support/cached-module.js";

/** TypeScript's one file. Its cache is best saved once it is warm, so that the functions in use are included. */
export const typescriptModule = new CachedModule(createRequire(import.meta.url).resolve("typescript"), "compiler");

/** TypeScript, loaded through V8's code cache. */
export const ts = typescriptModule.run() as typeof TypeScript;
