import { expect, it } from "vitest";
import { scratch } from "../support/scratch.js";
import { ownKernel, run } from "./helpers.js";

const files = scratch();

it("gives cells and the files that they import one copy of the library", async () => {
  files.write(
    "made.ts",
    `import { clp64le, SeicentoError } from "seicento";
     import { mkdom, mkzas } from "seicento/cqct";
     export const made = { domain: mkdom(clp64le, mkzas(4)), error: new SeicentoError("no") };`,
  );
  const kernel = await ownKernel({ cwd: files.folder });
  const { result } = await run(
    kernel,
    `import { made } from "./made.ts";
     import { mkzas, mkdom } from "seicento/cqct";
     [made.domain instanceof Domain, made.error instanceof SeicentoError, mkdom(clp64le, mkzas(1)) instanceof Domain]`,
  );
  expect(result).toBe("[ true, true, true ]");
});
