import { fileURLToPath } from "node:url";
import { compiledFile } from "../../support/package-files.js";

/** The built package, with forward slashes as the compiler wants them. */
export const distFolder = fileURLToPath(compiledFile("")).replaceAll("\\", "/").slice(0, -1);

/** Where the declarations of the globals are shipped. */
export const globalsPath = `${distFolder}/globals.d.ts`;
