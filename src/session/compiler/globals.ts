import { fileURLToPath } from "node:url";

/** The built package, with forward slashes as the compiler wants them. */
export const distFolder = fileURLToPath(new URL("../../../dist", import.meta.url)).replaceAll("\\", "/");

/** Where the declarations of the globals are shipped. */
export const globalsPath = `${distFolder}/globals.d.ts`;
