import { Cursor } from "../../../bytes/cursor.js";
import { restore, startStep, type Machine, type Registers, type Step } from "./step.js";

const FINISH = 0xb0;

/** Runs the instructions from Arm's exception index, which undo a function's prologue. Null if they refuse to. */
export function stepByArmIndex(machine: Machine, callee: Registers, instructions: readonly number[]): Step | null {
  const names = machine.facts.dwarf;
  const cursor = new Cursor(Uint8Array.from(instructions), true, "An entry of Arm's exception index");
  const step = startStep(machine, callee, 0n, "unwind table");
  let top: bigint | undefined = callee.sp;

  function pop(mask: number): void {
    for (let number = 0; number < 16; number++) {
      if (!(mask & (1 << number))) continue;
      restore(machine, step, names[number], top!);
      top! += 4n;
    }
    if (mask & (1 << 13)) top = step.registers.sp;
  }

  function popDoubles(first: number, count: number, padding: bigint): void {
    for (let number = first; number < first + count; number++, top! += 8n)
      restore(machine, step, `d${number}`, top!, 8);
    top! += padding;
  }

  while (top !== undefined && cursor.remaining > 0) {
    const byte = cursor.u8();
    if (byte === FINISH) break;
    if (byte < 0x80) top += BigInt((byte & 0x40 ? -4 : 4) * ((byte & 0x3f) + 1));
    else if (byte < 0x90) {
      const mask = ((byte & 0x0f) << 8) | cursor.u8();
      if (mask === 0) return null;
      pop(mask << 4);
    } else if (byte < 0xa0) top = step.registers[names[byte & 0x0f]] ?? callee[names[byte & 0x0f]];
    else if (byte < FINISH) pop((((2 << (byte & 7)) - 1) << 4) | (byte & 8 ? 1 << 14 : 0));
    else if (byte === 0xb1) pop(cursor.u8() & 0x0f);
    else if (byte === 0xb2) top += 0x204n + 4n * cursor.bigLeb(false);
    else if (byte === 0xb3 || byte === 0xc8 || byte === 0xc9) {
      const range = cursor.u8();
      popDoubles((byte === 0xc8 ? 16 : 0) + (range >> 4), (range & 0x0f) + 1, byte === 0xb3 ? 4n : 0n);
    } else if ((byte & 0xf8) === 0xb8 || (byte & 0xf8) === 0xd0) popDoubles(8, (byte & 7) + 1, byte < 0xd0 ? 4n : 0n);
    else return null;
  }
  const returnAddress = step.registers.pc ?? step.registers.lr ?? callee.lr;
  if (top === undefined || returnAddress === undefined) return null;
  Object.assign(step.registers, { sp: BigInt.asUintN(32, top), pc: returnAddress });
  if (step.savedAt.lr !== undefined) step.savedAt.pc ??= step.savedAt.lr;
  return { ...step, frameAddress: step.registers.sp };
}
