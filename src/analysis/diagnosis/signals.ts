// Finds the fault or the sender behind a signal, also where a handler caught it and then raised another.
import type { MemoryOperand } from "../../arch/faults.js";
import { decodeUnsigned } from "../../bytes/integers.js";
import { readSignalInfo, senderOf } from "../../program/linux/signals.js";
import type { BareInstruction } from "../../program/machine-code/instructions.js";
import type { Frame } from "../../program/stack/frame.js";
import type { Signal } from "../../program/target.js";
import { orNull, outermostIn, type Crash } from "./crash.js";

const SIGNAL_INFO_SIZE = 32;
const WIDEST_ACCESS = 64n;
const PAGE = 4096n;
const LARGEST_PID = 2 ** 22;
const SENT = /^SI_(?!KERNEL)/;

/** The signals that an instruction can cause. */
const FAULT_SIGNALS: readonly string[] = ["SIGSEGV", "SIGBUS", "SIGFPE", "SIGILL", "SIGTRAP"];

/** An instruction that could not be carried out. */
export interface Fault {
  /** The frame that was stopped at it. */
  readonly frame: Frame;
  /** Null if a handler caught it and its details are gone. */
  readonly signal: Signal | null;
  readonly instruction: BareInstruction | null;
  /** The operand that could not be read or written, with its address. */
  readonly access: (MemoryOperand & { readonly address: bigint }) | null;
  /** Where it went or tried to go, if there is no code there. */
  readonly wildTarget: bigint | null;
  readonly divisor: bigint | null;
  readonly isTrap: boolean;
}

function operandsOf(crash: Crash, frame: Frame, instruction: BareInstruction): NonNullable<Fault["access"]>[] {
  const operands = crash.process.target.architecture.faults?.memoryOperands(instruction, frame.registers) ?? [];
  return operands.map((operand) => {
    const address = crash.memory.wrap((operand.base?.value ?? 0n) + operand.index + operand.displacement);
    return { ...operand, address };
  });
}

/** An access may fault part of the way through, and IBM Z reports only the page. */
function reaches(operand: bigint, reported: bigint): boolean {
  return (operand <= reported && reported < operand + WIDEST_ACCESS) || (operand & -PAGE) === reported;
}

/** x86-64 refuses to jump to an impossible address, so there the jump itself faults. */
function refusedTarget(crash: Crash, frame: Frame, instruction: BareInstruction, operand?: bigint): bigint | null {
  const { returns, indirectJumps } = crash.process.target.architecture.faults ?? {};
  const { mnemonic, operands } = instruction;
  const isIndirect = indirectJumps?.test(mnemonic) && operands.startsWith("*");
  if (!returns?.test(mnemonic) && !isIndirect) return null;
  const target =
    frame.registers[operands.replace(/^\W+/, "")] ?? (operand === undefined ? null : crash.memory.word(operand));
  return target !== null && crash.permits(target, "x") === false ? target : null;
}

/** What is wrong with the instruction that `frame` is stopped at. */
function examine(crash: Crash, frame: Frame, signal: Signal | null): Fault {
  const facts = crash.process.target.architecture.faults;
  const nothing = { frame, signal, instruction: null, access: null, wildTarget: null, divisor: null, isTrap: false };
  const isOfMemory = !signal || signal.name === "SIGSEGV" || signal.name === "SIGBUS";
  const reported = isOfMemory ? (signal?.address ?? null) : null;
  const isWild =
    reported === null ? crash.permits(frame.pc, "x") === false : reported === frame.pc && !crash.permits(frame.pc, "x");
  if (isOfMemory && isWild) return { ...nothing, wildTarget: frame.pc };
  const [instruction] = crash.instructionsAt(frame.pc, 1, frame);
  if (!instruction || !facts) return nothing;

  const operands = operandsOf(crash, frame, instruction);
  const isRefused = ({ address, isWrite }: (typeof operands)[number]): boolean =>
    crash.permits(address, isWrite ? "w" : "r") === false;
  const suspects =
    reported === null ? operands.filter(isRefused) : operands.filter(({ address }) => reaches(address, reported));
  const access = (isOfMemory && (suspects.find(isRefused) ?? suspects[0])) || null;
  const division = facts.divisor?.(instruction, frame.registers);
  const stored =
    division && "size" in division && operands[0] ? crash.memory.bytes(operands[0].address, division.size) : [];
  const inMemory =
    stored.length > 0
      ? BigInt.asIntN(8 * stored.length, decodeUnsigned(stored as Uint8Array, crash.process.abi.littleEndian))
      : null;
  return {
    ...nothing,
    instruction,
    access,
    wildTarget: isOfMemory && !access ? refusedTarget(crash, frame, instruction, operands[0]?.address) : null,
    divisor: division && "value" in division ? division.value : inMemory,
    isTrap: facts.traps.test(instruction.mnemonic),
  };
}

/** What lies where the kernel puts a signal's details. It does so only if the handler asked, so this may be junk. */
function storedSignals(crash: Crash, trampoline: Frame): Signal[] {
  const { abi, architecture } = crash.process.target;
  return (architecture.faults?.signalInfoAt ?? []).flatMap((offset) => {
    const bytes = crash.memory.bytes(crash.stackPointer(trampoline) + BigInt(offset), SIGNAL_INFO_SIZE);
    const signal = orNull(() => readSignalInfo(bytes, abi, architecture.machine));
    return signal?.code ? [signal] : [];
  });
}

/** The frames that handlers return to, outermost first. */
function trampolines({ frames }: Crash): Frame[] {
  return frames.filter(({ kind }, index) => kind === "signal" && index + 1 < frames.length).reverse();
}

/** A caught fault is believed only if the instruction that was interrupted bears it out. */
function caughtFault(crash: Crash, trampoline: Frame): Fault | null {
  const frame = crash.frames[trampoline.index + 1];
  for (const signal of storedSignals(crash, trampoline).filter(({ address }) => address !== null)) {
    const fault = examine(crash, frame, signal);
    const isUnread = !fault.instruction && crash.permits(signal.address!, "r") === false;
    if (fault.access || signal.address === frame.pc || isUnread) return fault;
  }
  const fault = examine(crash, frame, null);
  return fault.access || fault.wildTarget !== null || fault.divisor === 0n || fault.isTrap ? fault : null;
}

/** Whether the signal that ended the process came from an instruction, or may have. */
export function mayBeFault({ name, code }: Signal): boolean {
  return FAULT_SIGNALS.includes(name) && !SENT.test(code ?? "");
}

/** The first fault that the crashed thread took, which a handler may have caught; null if it took none. */
export function firstFault(crash: Crash): Fault | null {
  for (const trampoline of trampolines(crash)) {
    const fault = caughtFault(crash, trampoline);
    if (fault) return fault;
  }
  const [innermost] = crash.frames;
  return innermost && mayBeFault(crash.signal) ? examine(crash, innermost, crash.signal) : null;
}

/** The signal that began it: one that a process sent, if a handler caught that and passed it on, or else the last. */
export function firstSignal(crash: Crash): Signal {
  // Go's handler always asks for the details. Any other's are believed only if it raised the same signal again.
  const isGo = outermostIn(crash.frames, /^runtime\.(cgoS|s)igtramp/) >= 0;
  const stored = trampolines(crash).flatMap((trampoline) => storedSignals(crash, trampoline));
  const isReal = (signal: Signal): boolean => {
    const pid = senderOf(signal)?.pid ?? 0;
    return pid > 0 && pid <= LARGEST_PID && (isGo || signal.number === crash.signal.number);
  };
  return stored.find(isReal) ?? crash.signal;
}
