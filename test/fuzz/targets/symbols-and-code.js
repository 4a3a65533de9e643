// x86 instructions, which are decoded to unwind code with no tables, and the quick reading of mangled names.
import { x86Code } from "../../../dist/arch/x86-instructions.js";
import { simpleSourceName } from "../../../dist/elf/source-names.js";
import { mutateText } from "../mutate.js";

const SYMBOLS = ["_ZN3app5startEi", "_ZL5count", "_ZNK12_GLOBAL__N_14Pool4sizeB5cxx11Ev", "_Z3maxIiET_S0_S0_"];
const MANGLING_WORDS = ["N", "E", "L", "I", "0", "99999999999999999999", "St", "_Z", "."];

export function x86Instruction({ random, step }) {
  const bytes = random.bytes(random.below(20));
  const effect = step(() => x86Code(random.pick([4, 8])).decode(bytes));
  if (effect && !(effect.length > 0 && effect.length <= bytes.length))
    throw new Error(`An instruction of ${effect.length} bytes was found in ${bytes.length}`);
}

export function mangledName({ random, step }) {
  step(() => simpleSourceName(mutateText(random, random.pick(SYMBOLS), MANGLING_WORDS)));
}
