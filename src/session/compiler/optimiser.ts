// Holds V8's optimiser back while the compiler works. Reading declarations makes hundreds of the compiler's functions
// just hot enough to be optimised, which takes more CPU than the reading, and then they hardly run again.
import { setFlagsFromString } from "node:v8";

/** How many bytes of bytecode a function runs between two looks at whether to optimise it. */
const USUAL_BUDGET = 66 * 1024;
const PATIENT_BUDGET = 24 * USUAL_BUDGET;

/** Only Node 20's V8 has this flag. Later ones decide in another way, and are left alone. */
const isAdjustable =
  process.versions.v8.startsWith("11.3.") && !process.execArgv.some((flag) => /interrupt.budget/.test(flag));

/** Runs `work` with a patient optimiser. The flag is the whole process's, and cells and code caches want the usual one. */
export function withPatientOptimiser<T>(work: () => T): T {
  if (!isAdjustable) return work();
  setFlagsFromString(`--interrupt-budget=${PATIENT_BUDGET}`);
  try {
    return work();
  } finally {
    setFlagsFromString(`--interrupt-budget=${USUAL_BUDGET}`);
  }
}
