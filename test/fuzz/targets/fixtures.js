import fs from "node:fs";
import { fileURLToPath } from "node:url";

/** The path of a file in test/fixtures. */
export const fixture = (name) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));

/** The path of a file in notebooks/samples. */
export const sample = (name) => fileURLToPath(new URL(`../../../notebooks/samples/${name}`, import.meta.url));

export const vectors = JSON.parse(fs.readFileSync(fixture("l1/vectors.json"), "utf8"));

/** A fresh copy of the memory that sample.names describes. */
export const weatherImage = () => Buffer.from(vectors.image, "hex");
