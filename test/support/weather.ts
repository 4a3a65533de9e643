import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { clp64le } from "../../src/ctypes/roots.js";
import { loadNames } from "../../src/domain/names/names.js";
import { Domain } from "../../src/domain/domain.js";
import { memoryOf } from "../../src/memory/array-memory.js";
import { lazy } from "../../src/support/lazy.js";

export const l1Fixture = (name) => fileURLToPath(new URL(`../fixtures/l1/${name}`, import.meta.url));

export const vectors = JSON.parse(fs.readFileSync(l1Fixture("vectors.json"), "utf8"));

const weatherNames = lazy(() => loadNames(l1Fixture("sample.names"), clp64le));

/** The recorded weather-station names over a fresh copy of their memory. */
export function weatherDomain() {
  return new Domain(weatherNames(), memoryOf(Buffer.from(vectors.image, "hex")));
}
