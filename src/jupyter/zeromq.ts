import { createRequire } from "node:module";

/** ZeroMQ. Importing a CommonJS package makes Node scan its source for exports first, which delays start-up. */
export const zeromq = createRequire(import.meta.url)("zeromq") as typeof import("zeromq");
