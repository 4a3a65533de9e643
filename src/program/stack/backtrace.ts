import { SHT } from "../../elf/constants.js";
import { PhysicalFrame, type StackHost } from "./physical-frame.js";
import type { Level } from "./pc-info.js";
import { FrameContext, type ThreadAccess } from "./frame-context.js";
import { FrameVariables } from "./frame-variables.js";
import type { FrameFacts, FrameNames } from "./frame.js";
import { arrivals } from "./unwind/by-tracing.js";
import type { Registers } from "./unwind/step.js";

const UNKNOWN: Level = { function: null, source: null, call: null };
const TRAMPOLINE: Level = { function: "<signal handler called>", source: null, call: null };

/** Functions that nothing calls, though their unwind tables may not say so. */
const OUTERMOST = /^(_start|__start|_{0,2}(clone3?|thread_start)|runtime\.goexit)$/;
/** The thread that calls one of these runs it too, and does have a caller. */
const CLONE = /^_{0,2}clone3?$/;
const IN_CLONE = "The thread is inside clone: either it has just been started, or its caller could not be found";

/** A new thread inherits its parent's link register and frame pointer, but has no return address on its stack. */
function isCallerProved(physical: PhysicalFrame): boolean {
  const { caller, host, pc, step } = physical;
  if (!caller || caller.pc === pc) return false;
  return !caller.state.guessed || (step?.method === "prologue" && host.facts.traceableCode !== undefined);
}

/**
 * In a stripped file, a function that was given no size seems to run on over the nameless ones after it, as musl's
 * memset does. Its name is believed only if its code leads to the frame.
 */
function isMisnamed({ host, module, pc, code }: PhysicalFrame): boolean {
  if (!module || !code || !host.facts.traceableCode || code.row() || code.subprogram()) return false;
  if (module.elf?.sectionOfType(SHT.SYMTAB)) return false;
  const symbol = module.namespace?.elfSymbols.symbolCovering(code.address);
  if (!symbol || symbol.size !== null || module.debugFile) return false;
  return arrivals({ host, pc, module }, symbol.address!).length === 0;
}

function kindOf(physical: PhysicalFrame): FrameFacts["kind"] {
  const { kernel } = physical.host;
  if (kernel?.isUserMode(physical.registers)) return "user";
  if (kernel && physical.step?.method === "entry frame") return "entry";
  return physical.isTrampoline ? "signal" : "call";
}

/** Deep recursion makes very many of these, so each holds as little as it can. */
class UnwoundFrame implements FrameFacts {
  #names?: FrameNames | null;

  constructor(
    private readonly physical: PhysicalFrame,
    private readonly level: Level,
    readonly kind: FrameFacts["kind"],
    private readonly thread: ThreadAccess,
  ) {}

  get pc(): bigint {
    return this.physical.pc;
  }

  get function(): string | null {
    return this.level.function;
  }

  get source(): FrameFacts["source"] {
    return this.level.source;
  }

  get module(): string | null {
    return this.physical.module?.name ?? null;
  }

  get guessed(): boolean {
    return this.physical.state.guessed;
  }

  get registers(): Registers {
    return this.physical.registers;
  }

  get frameAddress(): bigint | null {
    return this.physical.step?.frameAddress ?? null;
  }

  get savedAt(): Registers {
    return this.physical.step?.savedAt ?? {};
  }

  names(): FrameNames | null {
    const { physical, level } = this;
    return (this.#names ??=
      level.call &&
      new FrameVariables(level.call, new FrameContext(physical, physical.code!, this.thread), level.source));
  }
}

/** A thread's frames, innermost first, unwound only as far as they are taken. It returns why it stopped early, if it did. */
export function* unwindFrames(
  host: StackHost,
  registers: Registers,
  thread: ThreadAccess,
  isInCall = false,
): Generator<FrameFacts, string | null> {
  for (let physical = PhysicalFrame.innermost(host, registers, isInCall); ;) {
    const levels = physical.isTrampoline
      ? [TRAMPOLINE]
      : (!isMisnamed(physical) && physical.code?.levels()) || [UNKNOWN];
    if (physical.state.how === "tail call") {
      // As in gdb, a tail call is one frame, for the innermost function that made it.
      yield new UnwoundFrame(physical, levels[0], "tail call", thread);
    } else {
      const outermost = kindOf(physical);
      for (const level of levels)
        yield new UnwoundFrame(physical, level, level === levels.at(-1) ? outermost : "inlined", thread);
    }
    const isStart = OUTERMOST.test(levels.at(-1)!.function ?? "");
    const { caller } = physical;
    const isCloning = physical.state.how === "stopped" && CLONE.test(levels.at(-1)!.function ?? "");
    if (isCloning && !isCallerProved(physical)) return physical.step?.method === "unwind table" ? null : IN_CLONE;
    if (!caller || (isStart && !isCloning && (caller.state.guessed || caller.pc === physical.pc)))
      return isStart ? null : physical.problem;
    physical = caller;
  }
}
