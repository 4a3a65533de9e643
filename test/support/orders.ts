import { fileURLToPath } from "node:url";
import { openCore } from "../../src/index.js";

/** The path of a file in notebooks/samples. */
export const sample = (name: string) => fileURLToPath(new URL(`../../notebooks/samples/${name}`, import.meta.url));

/** The sample crash, opened afresh so that a test may write to it. */
export const ordersCore = () => openCore(sample("orders.core"));
