// The ways to find the caller of a frame in the kernel.
import type { KernelAbi, OrcEntry } from "../../arch/kernel.js";
import type { RegisterRun } from "../../arch/registers.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { stepByFramePointer, stepFromWildCall } from "../stack/unwind/by-convention.js";
import { stepByTable } from "../stack/unwind/by-table.js";
import { stepByTracing } from "../stack/unwind/by-tracing.js";
import { readWord, restore, startStep, type Step } from "../stack/unwind/step.js";
import type { Callee, Unwinder } from "../stack/unwind/unwinders.js";
import type { OrcTables } from "./orc-tables.js";

const LARGEST_STACK = 2n ** 16n;

type OrcRule = Extract<OrcEntry, { base: string }>;

function frameAddressOf({ host, registers }: Callee, { base, offset, load }: OrcRule): bigint {
  if (registers[base] === undefined) throw new SeicentoError(`The ORC table needs ${base}, whose value is not known`);
  const sum = (load === "base" ? readWord(host, registers[base]) : registers[base]) + BigInt(offset);
  return load === "sum" ? readWord(host, sum) : BigInt.asUintN(64, sum);
}

/** A step with no program counter, which ends a backtrace. */
function lastStep({ host, registers }: Callee): Step {
  return startStep(host, {}, registers[host.facts.sp], "unwind table");
}

/** Takes the registers that an interrupt, an exception or a system call left at `address`. */
function stepOverEntry(callee: Callee, address: bigint, { names, size }: RegisterRun): Step {
  const { host } = callee;
  const step = startStep(host, {}, address + BigInt(names.length * size), "entry frame");
  names.forEach((name, index) => restore(host, step, name, address + BigInt(index * size), size));
  // A kernel thread was never in user space, and has only zeros where those registers would be.
  return step.registers[host.facts.sp] === 0n && step.registers[host.facts.pc] === 0n ? lastStep(callee) : step;
}

/**
 * The compiler's table says where every register was saved, which ORC does not. But it knows nothing of the inline
 * assembly that moves to an interrupt stack, so its rules are applied to the frame address that ORC gave.
 */
function stepOverCall({ stackPointerColumn }: KernelAbi, callee: Callee, frameAddress: bigint): Step {
  const { host, registers, row, module } = callee;
  const { pc, sp, wordSize } = host.facts;
  const moved = row && { ...row, frameAddress: { register: stackPointerColumn, offset: 0 } };
  const step = moved
    ? stepByTable(host, { ...registers, [sp]: frameAddress }, moved, module!.bias)
    : startStep(host, {}, frameAddress, "unwind table");
  restore(host, step, pc, frameAddress - BigInt(wordSize));
  return step;
}

function stepByOrc(abi: KernelAbi, callee: Callee, rule: OrcRule): Step {
  const { host, registers, isStopped } = callee;
  const frameAddress = frameAddressOf(callee, rule);
  if (rule.kind === "registers") return stepOverEntry(callee, frameAddress, abi.savedRegisters);
  const step =
    rule.kind === "call"
      ? stepOverCall(abi, callee, frameAddress)
      : stepOverEntry(callee, frameAddress, abi.pushedRegisters);
  const pointer = registers[abi.framePointer];
  const { framePointer } = rule;
  const base = framePointer?.from === "frame address" ? frameAddress : pointer;
  if (framePointer && base !== undefined) restore(host, step, abi.framePointer, base + BigInt(framePointer.offset));
  else if (pointer !== undefined) step.registers[abi.framePointer] = pointer;
  // Entry code that has saved nothing yet still has the registers of what it interrupted.
  if (rule.kind === "partial registers" && isStopped && step.method === "entry frame")
    return { ...step, registers: { ...registers, ...step.registers } };
  return step;
}

/** A few functions are left out of ORC, among them the one that saves the registers for kdump. */
function byTracing({ host, registers, pc, instruction, isStopped, module }: Callee): Step | null {
  const start = module?.namespace?.elfSymbols.symbolCovering(instruction)?.address ?? null;
  return module && stepByTracing({ host, registers, pc, isStopped, module, start });
}

/** Generated code has no table, and in a kernel that is built with frame pointers, nor has any assembly. */
function byFramePointer(abi: KernelAbi, callee: Callee): Step | null {
  const { host, registers } = callee;
  const pointer = registers[abi.framePointer];
  const isOnStack = pointer !== undefined && BigInt.asUintN(64, pointer - registers[host.facts.sp]) < LARGEST_STACK;
  const saved = isOnStack ? abi.registersBehind(pointer) : null;
  const step = attempt(
    () => (saved ? stepOverEntry(callee, saved, abi.savedRegisters) : stepByFramePointer(host, registers)),
    () => null,
  );
  const pc = step?.registers[host.facts.pc];
  return pc && (host.isCode(pc) || abi.isUserMode(step.registers)) ? step : null;
}

/** Every unwinder for a kernel, the most trustworthy first. */
export function kernelUnwinders(abi: KernelAbi, tables: () => OrcTables): Unwinder[] {
  return [
    (callee) => (abi.isUserMode(callee.registers) ? lastStep(callee) : null),
    ({ host, registers, pc, isStopped }) => (isStopped && !host.isCode(pc) ? stepFromWildCall(host, registers) : null),
    (callee) => {
      const { module, instruction, row } = callee;
      const entry = attempt(
        () => module && tables().entryAt(module, instruction),
        (error) => {
          if (!row) throw error;
          return null;
        },
      );
      if (entry?.kind === "end") return lastStep(callee);
      if (entry && "base" in entry) return stepByOrc(abi, callee, entry);
      return entry && !row ? byTracing(callee) : null;
    },
    ({ host, registers, module, row }) => module && row && stepByTable(host, registers, row, module.bias),
    (callee) => byFramePointer(abi, callee),
  ];
}
