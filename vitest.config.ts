import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BUILT_FILES, useBuiltFiles } from "./test/support/built-files.js";
import { SlowestFirst } from "./test/support/sequencer.js";

/** The unit tests that change or use what the library remembers: its printers, catalogs, domains and warnings. */
const ALONE = [
  "api/one-rule",
  "domain/inventory",
  "domain/printers/define",
  "formats/exacct",
  "session/cells",
  "support/paths",
].map((name) => `test/${name}.test.ts`);

/** The unit tests are bound by the processor, and these spare it work that they gain nothing from. */
const THRIFTY = {
  // Node reads all these certificates each time that it starts, and no unit test uses TLS.
  env: { NODE_EXTRA_CA_CERTS: "" },
  // Most tests are over before optimised code has repaid its making. Only Node 20 has this flag.
  execArgv: process.versions.node.startsWith("20.") ? ["--interrupt-budget=3000000"] : [],
};

const project = (name, timeout, settings) => ({
  plugins: [useBuiltFiles()],
  test: {
    name,
    testTimeout: timeout,
    hookTimeout: timeout,
    server: { deps: { external: [BUILT_FILES] } },
    ...settings,
  },
});

/** An interrupt inside `new MessageChannel()` leaves half a port, at which Node throws later. No caller can prevent it. */
const isFromHalfMadePort = ({ message, stack = "" }) =>
  message === "Cannot read properties of undefined (reading 'get')" && stack.includes("MessagePort.onclose");

export default defineConfig({
  test: {
    onUnhandledError: (error) => !isFromHalfMadePort(error),
    // The default leaves a core free, which on two cores is half of them.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    sequence: { sequencer: SlowestFirst },
    projects: [
      project("unit", 60_000, {
        include: ["test/**/*.test.ts"],
        exclude: ["test/interop/**", ...ALONE],
        // Starting a process and loading the library cost more than most files' tests do, so files share both.
        isolate: false,
        ...THRIFTY,
        setupFiles: ["test/support/between-files.ts"],
      }),
      project("unit-alone", 60_000, { include: ALONE, ...THRIFTY }),
      project("interop", 300_000, { include: ["test/interop/**/*.test.ts"] }),
    ],
  },
});
