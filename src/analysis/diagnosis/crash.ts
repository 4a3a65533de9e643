// What every part of a diagnosis starts from, and what each gives back.
import { stackPointerName } from "../../arch/registers.js";
import { PF } from "../../elf/constants.js";
import type { Diagnosis } from "../../program/diagnosis.js";
import { decodeInstructions, type BareInstruction } from "../../program/machine-code/instructions.js";
import type { Process } from "../../program/process.js";
import type { Frame } from "../../program/stack/frame.js";
import { ownFrameAmong, publicName } from "../../program/stack/own-frames.js";
import type { Signal } from "../../program/target.js";
import type { Thread } from "../../program/thread.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import { RawMemory } from "../raw-memory.js";

/** The runtime's own frames never go deeper than this, and an overflowed stack is not worth unwinding. */
const MOST_FRAMES = 128;
const LONGEST_INSTRUCTION = 15;
const LONGEST_QUOTATION = 500;

/** A diagnosis before it is put into one sentence, which is `what`, then where, and then `detail`. */
export interface Finding {
  readonly kind: Diagnosis["kind"];
  readonly what: string;
  readonly detail?: string | null;
  readonly frame: Frame | null;
  /** Where it happened, if the frame does not say; empty to say nothing. */
  readonly place?: string;
  /** Those that are null or false are left out. */
  readonly evidence: readonly (string | null | false)[];
}

/** Text from the target, on one line and in quotation marks. */
export function quoted(text: string): string {
  const trimmed = text.trim();
  return `"${visible(trimmed.slice(0, LONGEST_QUOTATION))}${trimmed.length > LONGEST_QUOTATION ? "…" : ""}"`;
}

/** The result of `action`, or null if what it needs cannot be read. */
export function orNull<T>(action: () => T): T | null {
  return attempt(action, () => null);
}

/** A thread's innermost frames, as far as they can be read. */
export function framesOf(thread: Thread | null): Frame[] {
  const frames: Frame[] = [];
  orNull(() => {
    for (const frame of thread?.backtrace() ?? []) if (frames.push(frame) === MOST_FRAMES) break;
  });
  return frames;
}

/** The position of the outermost of `frames` whose function matches, or -1. */
export function outermostIn(frames: readonly Frame[], pattern: RegExp): number {
  return frames.findLastIndex(({ function: name }) => name !== null && pattern.test(publicName(name)));
}

/** A process that has taken a signal. */
export class Crash {
  readonly memory: RawMemory;
  readonly thread: Thread | null;
  readonly frames: readonly Frame[];

  /** With `isPartial`, it is a recording that noted no diagnosis, so that finding nothing proves nothing. */
  constructor(
    readonly process: Process,
    readonly signal: Signal,
    readonly isPartial: boolean,
  ) {
    this.memory = new RawMemory(process);
    this.thread = orNull(() => process.crashedThread);
    this.frames = framesOf(this.thread);
  }

  /** The user's innermost frame, looking outwards from frame `index`. */
  ownFrame(index = 0): Frame | null {
    return ownFrameAmong(this.frames.slice(index));
  }

  /** The same for a stop that the C library made. If that is linked in and has no names, no frame can be told from its. */
  ownCaller(index = 0): Frame | null {
    const frame = this.ownFrame(index);
    const innermost = this.frames.find(({ module }) => module !== "[vdso]");
    return frame && frame.function === null && frame.module === innermost?.module ? null : frame;
  }

  stackPointer(frame: Frame): bigint {
    const pointer: bigint | undefined = frame.registers[stackPointerName(this.process.target.architecture)];
    if (pointer === undefined) throw new SeicentoError(`The stack pointer of frame ${frame.index} is not known`);
    return pointer;
  }

  /** Whether an address may be read, written or run; null if the target does not say. */
  permits(address: bigint, access: "r" | "w" | "x"): boolean | null {
    const { mappings, memory } = this.memory.facts;
    if (mappings.length === 0) return orNull(() => memory.isMapped(address)) === false ? false : null;
    const mapping = this.memory.mappingAt(address);
    if (!mapping) return false;
    // gcore leaves out what a file holds, and with it the permissions.
    if (mapping.permissions === null) return access === "w" && this.#isInReadOnlySegment(address) ? false : null;
    return mapping.permissions.includes(access);
  }

  /** The first `count` instructions at an address, in the instruction set that `frame` is running. */
  instructionsAt(address: bigint, count: number, frame?: Frame): BareInstruction[] {
    const { name: machine, disassembly, registers, modeInLowBit } = this.process.target.architecture;
    const thumb = Boolean(modeInLowBit && (frame ? registers?.modeOf?.(frame.registers) : address & 1n));
    const start = modeInLowBit ? address & ~1n : address;
    const code = this.memory.bytes(start, count * LONGEST_INSTRUCTION);
    if (!disassembly || code.length === 0) return [];
    const dialect = { machine, abi: this.process.abi, thumb, syntax: "att" } as const;
    return orNull(() => decodeInstructions(dialect, code, start, count)) ?? [];
  }

  #isInReadOnlySegment(address: bigint): boolean {
    const module = this.process.moduleAt(address);
    const offset = address - (module?.bias ?? 0n);
    const load = module?.elf?.loadSegments.find((each) => each.address <= offset && offset < each.address + each.size);
    return load !== undefined && !(load.flags & PF.W);
  }
}
