// What to call a frame that may have no name.
import { hex } from "../../support/numbers.js";
import type { Frame } from "./frame.js";

/** Where a frame is in its module, as in `libc.so.6+0x2724a`, which is the same in every run. Null if it is in none. */
export function moduleAndOffset({ module, pc, thread }: Frame): string | null {
  // A return address may be just past the end of its module.
  const home = thread.process.moduleAt(pc) ?? thread.process.moduleAt(pc - 1n);
  return home && home.name === module ? `${module}+${hex(pc - home.start)}` : null;
}

/** A frame's function, or else its module and offset, or else its address. */
export function frameName(frame: Frame): string {
  return frame.function ?? moduleAndOffset(frame) ?? hex(frame.pc);
}
