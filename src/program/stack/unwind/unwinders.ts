// The ways to find a frame's caller, in the order in which they are tried.
import type { SignalTrampoline } from "../../../arch/registers.js";
import type { FrameRow } from "../../../dwarf/cfi.js";
import { armUnwindEntry } from "../../../elf/arm-exidx.js";
import { attempt } from "../../../support/errors.js";
import { cached } from "../../../support/lazy.js";
import type { Module } from "../../modules/module.js";
import { PcInfo } from "../pc-info.js";
import { stepByArmIndex } from "./by-arm-index.js";
import { stepByFramePointer, stepFromWildCall, stepOverSignal, trampolineAt } from "./by-convention.js";
import { stepOverException } from "./by-exception-frame.js";
import { stepByPrologue } from "./by-prologue.js";
import { stepByTable } from "./by-table.js";
import { stepByTracing } from "./by-tracing.js";
import type { Machine, Registers, Step } from "./step.js";

/** The frame whose caller is wanted. */
export interface Callee {
  readonly host: Machine & { isCode(address: bigint): boolean };
  readonly registers: Registers;
  readonly pc: bigint;
  /** An address inside the instruction that is running: for an outer frame, its call. */
  readonly instruction: bigint;
  readonly module: Module | null;
  /** The call frame information for `instruction`, if there is any. */
  readonly row: FrameRow | null;
  /** Whether it was stopped at `pc`, rather than being in a call that returns there. */
  readonly isStopped: boolean;
  /** Which of the machine's instruction sets it is running. */
  readonly mode: number;
}

/** One way to find a caller. Null passes the frame to the next unwinder, and a `SeicentoError` ends the backtrace. */
export type Unwinder = (callee: Callee) => Step | null;

const trampolines = new WeakMap<PcInfo, SignalTrampoline | null>();

function byExceptionFrame({ host, registers, pc }: Callee): Step | null {
  return stepOverException(host, registers, pc);
}

function bySignalTrampoline({ host, registers, pc, module, row }: Callee): Step | null {
  // Where calls use a link register, a trampoline's table gives too little, if there is one at all.
  if (row?.isSignal && !host.facts.link) return null;
  const find = (): SignalTrampoline | null => trampolineAt(host, pc);
  const trampoline = module ? cached(trampolines, PcInfo.at(module, pc), find) : find();
  return trampoline && stepOverSignal(host, registers, trampoline);
}

function byCallFrameInformation({ host, registers, module, row }: Callee): Step | null {
  return module && row && stepByTable(host, registers, row, module.bias);
}

function byArmIndex({ host, registers, module, instruction }: Callee): Step | null {
  const entry = module?.elf && armUnwindEntry(module.elf, instruction - module.bias);
  return entry ? stepByArmIndex(host, registers, entry.instructions) : null;
}

function* guessesFor({ host, registers, pc, module, isStopped, mode }: Callee): Generator<() => Step | null> {
  if (isStopped && !host.isCode(pc)) return yield () => stepFromWildCall(host, registers);
  const functionStart = (address: bigint): bigint | null =>
    module?.namespace?.elfSymbols.symbolCovering(address)?.address ?? null;
  if (host.facts.traceableCode && module?.elf)
    yield () =>
      stepByTracing({ host, registers, pc, isStopped, module, start: functionStart(isStopped ? pc : pc - 1n) });
  const instructions = host.facts.instructionSets?.[mode];
  if (instructions) {
    const isCode = (address: bigint): boolean => host.isCode(address);
    yield () => stepByPrologue(host, registers, { instructions, isStopped, functionStart, isCode });
  }
  for (const chain of host.facts.frameRecords?.[mode] ?? [host.facts.frameChain])
    yield () => stepByFramePointer(host, registers, chain);
}

/** Code need not keep to the conventions, so a guess counts only if it leads back into code. */
function byConvention(callee: Callee): Step | null {
  const { host } = callee;
  for (const method of guessesFor(callee)) {
    const guess = attempt(method, () => null);
    if (guess && host.isCode(guess.registers[host.facts.pc] - 1n)) return guess;
  }
  return null;
}

/** Every unwinder, the most trustworthy first. */
export const UNWINDERS: readonly Unwinder[] = [
  byExceptionFrame,
  bySignalTrampoline,
  byCallFrameInformation,
  byArmIndex,
  byConvention,
];
