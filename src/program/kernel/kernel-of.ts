import { SeicentoError } from "../../support/errors.js";
import { Process } from "../process.js";
import type { KernelFacts } from "./facts.js";

/** The facts about a kernel. Throws if `process` is anything else; `caller` names the function that was given it. */
export function kernelOf(caller: string, process: unknown): KernelFacts {
  const kernel = process instanceof Process ? process.target.kernel : undefined;
  if (kernel) return kernel;
  throw new SeicentoError(`${caller}() needs a Linux kernel first, as from openCore("vmcore")`);
}
