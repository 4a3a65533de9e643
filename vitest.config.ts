import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BUILT_FILES, useBuiltFiles } from "./test/support/built-files.js";
import { SlowestFirst } from "./test/support/sequencer.js";

/** The unit tests that change or use what the library remembers: its limits, printers, catalogs, domains and warnings. */
const ALONE = [
  "api/one-rule",
  "domain/inventory",
  "domain/printers/define",
  "elf/tables",
  "formats/exacct",
  "program/stack/frame-limit",
  "session/cells",
  "support/paths",
].map((name) => `test/${name}.test.ts`);

// Node reads every certificate in this file as it starts, and the unit tests start it hundreds of times and use no TLS.
const env = { NODE_EXTRA_CA_CERTS: "" };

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

export default defineConfig({
  test: {
    // The default leaves a core free, which on two cores is half of them.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    sequence: { sequencer: SlowestFirst },
    projects: [
      project("unit", 60_000, {
        include: ["test/**/*.test.ts"],
        exclude: ["test/interop/**", ...ALONE],
        // Starting a process and loading the library cost more than most files' tests do, so files share both.
        isolate: false,
        env,
        setupFiles: ["test/support/between-files.ts"],
      }),
      project("unit-alone", 60_000, { include: ALONE, env }),
      project("interop", 300_000, { include: ["test/interop/**/*.test.ts"] }),
    ],
  },
});
