import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { readTerminated } from "../../memory/reading.js";
import { Process } from "../../program/process.js";
import { describer } from "../../program/queries/what-is.js";
import { ownerOfRegisters } from "../../program/registers-mark.js";
import { attempt } from "../../support/errors.js";
import { latin1, quote } from "../../support/text.js";
import type { Rendering } from "../render/picture.js";
import { renderTable } from "../render/table-view.js";

const LONGEST_TEXT = 40;

/** The text at `address`, if there is enough of it not to be chance. */
function textAt(process: Process, address: bigint): string | null {
  const bytes = attempt(
    () => latin1(readTerminated(process.memory, address, LONGEST_TEXT)),
    () => "",
  );
  const text = /^[ -~\t\n]{4,}$/.exec(bytes)?.[0];
  return text ? quote(text) + (text.length === LONGEST_TEXT ? "…" : "") : null;
}

/** Draws the `registers` of a thread or frame, in hex and with what each points to. Null for any other subject. */
export function renderRegisterTable(subject: unknown): Rendering | null {
  const process = ownerOfRegisters(subject);
  if (!(process instanceof Process)) return null;
  const registers = subject as Record<string, bigint>;
  const facts = process.target.architecture.registers;
  const describe = describer(process);

  const pointsTo = (name: string, value: bigint): string | null => {
    if (facts?.floatingPoint.test(name) || value >> BigInt(8 * process.abi.pointerSize)) return null;
    const { kind, description, symbol, thread } = describe(value);
    // A stack pointer that has run off its stack is worth a remark. Any other unmapped value is just a number.
    if (kind === "unmapped") return thread || name === facts?.pc ? description : null;
    const text = symbol?.kind === "function" ? null : textAt(process, value);
    return text ? `${description}: ${text}` : description;
  };

  // A core's own order is that of the kernel's stack frame, which nobody reads by.
  const usual = facts ? [facts.pc, facts.sp, ...Object.values(facts.dwarf)] : [];
  const names = [...new Set([...usual, ...Object.keys(registers)])].filter((name) => name in registers);
  const isFloat = (name: string): number => Number(facts?.floatingPoint.test(name) ?? false);
  const rows = names
    .sort((a, b) => isFloat(a) - isFloat(b))
    .map((name) => ({
      name,
      value: registers[name],
      pointsTo: attempt(
        () => pointsTo(name, registers[name]),
        () => null,
      ),
    }));
  const columns = [{ name: "name" }, { name: "value" }, { name: "pointsTo", title: "points to" }];
  return renderTable(new Table(arrayRows(rows), { columns, noun: "register" }));
}
