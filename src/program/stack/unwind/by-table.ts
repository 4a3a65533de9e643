import type { FrameRow } from "../../../dwarf/cfi.js";
import type { RegisterRule } from "../../../dwarf/cfi-rules.js";
import { calculate, type ExpressionContext } from "../../../dwarf/expression.js";
import { attempt, SeicentoError } from "../../../support/errors.js";
import { restore, startStep, withoutSignature, type Machine, type Registers, type Step } from "./step.js";

function wholeNumber(offset: number): bigint {
  if (!Number.isSafeInteger(offset))
    throw new SeicentoError("The unwind table is damaged: it has an impossible offset");
  return BigInt(offset);
}

/** Applies a row of `.eh_frame` or `.debug_frame`. */
export function stepByTable(machine: Machine, callee: Registers, row: FrameRow, bias: bigint): Step {
  const { facts, abi, memory } = machine;
  const register = (number: number): bigint | null => callee[facts.dwarf[number]] ?? null;
  const context: ExpressionContext = { abi, bias, register, read: (address, length) => memory.read(address, length) };
  const { expression, register: baseRegister, offset } = row.frameAddress;
  const base = expression ? calculate(expression, context, null) : register(baseRegister);
  if (base === null)
    throw new SeicentoError(
      `The unwind table needs ${facts.dwarf[baseRegister] ?? "a register"}, whose value is not known`,
    );
  const frameAddress = expression ? base : BigInt.asUintN(8 * abi.pointerSize, base + wholeNumber(offset));
  const step = startStep(machine, callee, frameAddress, row.isSignal ? "signal frame" : "unwind table");

  // Deleting a property makes an object several times larger, so it is done only for what turns out to be unknown.
  const forget = (name: string): void => void Reflect.deleteProperty(step.registers, name);

  function apply(name: string, column: number, rule: RegisterRule): void {
    if (rule.kind === "offset" || rule.kind === "expression") {
      const result =
        rule.kind === "offset"
          ? frameAddress + wholeNumber(rule.offset)
          : calculate(rule.expression, context, null, frameAddress);
      if (rule.saved) restore(machine, step, name, result, facts.savedSize?.(name));
      else step.registers[name] = result;
      return;
    }
    const value = rule.kind === "undefined" ? null : register(rule.kind === "register" ? rule.register : column);
    if (value === null) forget(name);
    else step.registers[name] = value;
  }

  for (const [column, rule] of row.registers) {
    const name = facts.dwarf[column];
    // One register that was saved in lost memory is just unknown.
    if (name && name !== facts.pc)
      attempt(
        () => apply(name, column, rule),
        () => forget(name),
      );
  }
  return attempt(
    () => {
      apply(
        facts.pc,
        row.returnColumn,
        row.registers.get(row.returnColumn) ?? { kind: facts.link ? "same" : "undefined" },
      );
      const pc = step.registers[facts.pc];
      if (row.isSigned && pc !== undefined) step.registers[facts.pc] = withoutSignature(machine, pc);
      return step;
    },
    (error) => ({ ...step, problem: error.message }),
  );
}
