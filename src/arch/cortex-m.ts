// Arm's M profile, whose processor saves some registers on the stack by itself as it takes an exception.
import { SeicentoError } from "../support/errors.js";
import { registerNames, type ExceptionFrames, type RegisterFacts } from "./registers.js";

const BASIC_FRAME = registerNames("r0-3 r12 lr pc xpsr");
const FLOAT_FRAME = registerNames("s0-15 fpscr _");
/** The bits of `EXC_RETURN`, the value that a handler finds in `lr`. */
const [ON_PROCESS_STACK, WITHOUT_FLOATS, WITHOUT_CALLEE_SAVES] = [1n << 2n, 1n << 4n, 1n << 5n];
/** A change of security state puts a signature and `r4` to `r11` first. */
const CALLEE_SAVES = registerNames("_ _ r4-11");
/** Set in the saved `xpsr` if a word was skipped to align the frame. */
const WAS_ALIGNED = 1n << 9n;

const EXCEPTION_FRAMES: ExceptionFrames = {
  meaningOf(address) {
    if ((address | 1n) === 0xffffffffn) return "reset";
    return address >> 7n === 0x1ffffffn ? "exception" : null;
  },
  locate(address, registers, word) {
    const stackName = address & ON_PROCESS_STACK ? "psp" : "sp";
    const start = registers[stackName];
    if (start === undefined)
      throw new SeicentoError("The interrupted code was on the process stack, and the stub does not give psp");
    const names = [
      ...(address & WITHOUT_CALLEE_SAVES ? [] : CALLEE_SAVES),
      ...BASIC_FRAME,
      ...(address & WITHOUT_FLOATS ? [] : FLOAT_FRAME),
    ];
    // Room is made for the floats at once, but they may never be stored there.
    const stored = names.flatMap((name, index) =>
      name === "_" || FLOAT_FRAME.includes(name) ? [] : [[name, start + BigInt(4 * index)] as const],
    );
    const savedAt = Object.fromEntries(stored);
    const padding = word(savedAt.xpsr) & WAS_ALIGNED ? 4 : 0;
    return { savedAt, stack: start + BigInt(4 * names.length + padding), stackName };
  },
};

/** The facts for a Cortex-M, from those for other Arm processors. It runs only Thumb code, and has no signals. */
export function cortexM(usual: RegisterFacts): RegisterFacts {
  return {
    ...usual,
    preserved: [...usual.preserved, "psp"],
    coreLayout: [{ names: registerNames("r0-12 sp lr pc xpsr"), size: 4 }],
    modeOf: () => 1,
    signalTrampolines: [],
    exceptionFrames: EXCEPTION_FRAMES,
  };
}
