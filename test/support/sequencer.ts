import { BaseSequencer, type TestSpecification } from "vitest/node";

/** The tests that start kernels, compilers or browsers, roughly from the slowest down. */
const SLOW = [
  "interop/notebook/package",
  "interop/linux/",
  "interop/course/",
  "interop/headers/",
  "interop/jupyter/",
  "interop/notebook/",
  "docs/examples",
  "release/",
  "notebook/shipped",
  "cli/",
  "fuzz/",
  "session/",
  "jupyter/",
];

/** The tests that replace a module, or that use what the library remembers: its printers, catalogs, domains and warnings. */
const OWN_MODULES = [
  "api/one-rule",
  "domain/inventory",
  "domain/printers/define",
  "elf/tables",
  "formats/exacct",
  "program/stack/frame-limit",
  "session/cells",
  "support/paths",
];

/** Whether a test file must have new copies of the library's modules, and leave them to no other. */
export function needsOwnModules(file: string): boolean {
  return OWN_MODULES.some((name) => file.endsWith(`/test/${name}.test.ts`));
}

function rank({ moduleId }: TestSpecification): number {
  // These come last, so that the others go on sharing one copy.
  if (needsOwnModules(moduleId)) return SLOW.length + 1;
  const index = SLOW.findIndex((start) => moduleId.includes(`/test/${start}`));
  return index < 0 ? SLOW.length : index;
}

/** Starts the slow files first, so that no worker is left with one at the end. A new checkout has no timings to go by. */
export class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
