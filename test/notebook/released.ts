import fs from "node:fs";
import { brotliDecompressSync } from "node:zlib";

const pack = fs.readFileSync(new URL("../fixtures/notebooks/0.1.0.json.br", import.meta.url));

/** The text of each notebook of release 0.1.0, by its name. */
export const RELEASED: Record<string, string> = JSON.parse(brotliDecompressSync(pack).toString());
