// Targets with each kind of fault, to show that the harness notices them.
import { SeicentoError } from "../../dist/support/errors.js";

const kept = [];
const target = (run) => ({ run, weight: 1 });

export const TARGETS = {
  refusal: target(() => {
    throw new SeicentoError("Refused");
  }),
  mistake: target(({ step }) => step(() => BigInt(0.5))),
  buffer: target(() => kept.push(new Uint8Array(2 ** 28))),
  hang: target(() => {
    for (;;);
  }),
  heap: target(() => {
    for (;;) kept.push(Array(2 ** 20).fill(0.5));
  }),
  chance: target(({ random }) => random.chance(0.2) && random.missing[random.below(1000)]),
};
