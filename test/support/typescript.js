// Importing TypeScript takes three times as long as requiring it, since Node first scans its 9 MB for exports.
import { createRequire } from "node:module";

/** @type {typeof import("typescript")} */
export const ts = createRequire(import.meta.url)("typescript");
