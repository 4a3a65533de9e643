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

function rank({ moduleId }: TestSpecification): number {
  const index = SLOW.findIndex((start) => moduleId.includes(`/test/${start}`));
  return index < 0 ? SLOW.length : index;
}

/** Starts the slow files first, so that no worker is left with one at the end. A new checkout has no timings to go by. */
export class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
