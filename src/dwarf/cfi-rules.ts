import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { checkNesting } from "../support/limits.js";
import { hex } from "../support/numbers.js";

/** `DW_CFA_*`. The first three keep an operand in their low six bits. */
const CFA = {
  advance_loc: 0x40,
  offset: 0x80,
  restore: 0xc0,
  nop: 0x00,
  set_loc: 0x01,
  advance_loc1: 0x02,
  advance_loc4: 0x04,
  offset_extended: 0x05,
  restore_extended: 0x06,
  undefined: 0x07,
  same_value: 0x08,
  register: 0x09,
  remember_state: 0x0a,
  restore_state: 0x0b,
  def_cfa: 0x0c,
  def_cfa_register: 0x0d,
  def_cfa_offset: 0x0e,
  def_cfa_expression: 0x0f,
  expression: 0x10,
  offset_extended_sf: 0x11,
  def_cfa_sf: 0x12,
  def_cfa_offset_sf: 0x13,
  val_offset: 0x14,
  val_offset_sf: 0x15,
  val_expression: 0x16,
  negate_ra_state: 0x2d,
  GNU_args_size: 0x2e,
  GNU_negative_offset_extended: 0x2f,
} as const;
const MOST_COLUMNS = 512;

/** How to find one of the caller's registers. With `saved`, the result is the address it was saved at. */
export type RegisterRule =
  | { readonly kind: "undefined" | "same" }
  | { readonly kind: "register"; readonly register: number }
  | { readonly kind: "offset"; readonly offset: number; readonly saved: boolean }
  | { readonly kind: "expression"; readonly expression: Uint8Array; readonly saved: boolean };

/** One row of the table that frame instructions describe. */
export interface FrameRules {
  /** The canonical frame address: an expression if there is one, and otherwise a register plus an offset. */
  frameAddress: { readonly register: number; readonly offset: number; readonly expression?: Uint8Array };
  readonly registers: Map<number, RegisterRule>;
  /** Whether AArch64 has signed the return address. */
  isSigned: boolean;
}

/** The instructions for one function, as ranges of `cursor`'s bytes. */
interface FrameProgram {
  readonly cursor: Cursor;
  readonly initial: readonly [start: number, end: number];
  readonly body: readonly [start: number, end: number];
  readonly start: bigint;
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readAddress(cursor: Cursor): bigint;
}

function copyOf(rules: FrameRules): FrameRules {
  return { ...rules, registers: new Map(rules.registers) };
}

/** The rule that an instruction sets, read after its register's number; null if it sets none. */
function readRule(opcode: number, cursor: Cursor, factor: number): RegisterRule | null {
  switch (opcode) {
    case CFA.offset:
    case CFA.offset_extended:
    case CFA.val_offset:
      return { kind: "offset", offset: cursor.uleb() * factor, saved: opcode !== CFA.val_offset };
    case CFA.offset_extended_sf:
    case CFA.val_offset_sf:
      return { kind: "offset", offset: cursor.sleb() * factor, saved: opcode !== CFA.val_offset_sf };
    case CFA.GNU_negative_offset_extended:
      return { kind: "offset", offset: -cursor.uleb() * factor, saved: true };
    case CFA.undefined:
    case CFA.same_value:
      return { kind: opcode === CFA.undefined ? "undefined" : "same" };
    case CFA.register:
      return { kind: "register", register: cursor.uleb() };
    case CFA.expression:
    case CFA.val_expression:
      return { kind: "expression", expression: cursor.take(cursor.uleb()), saved: opcode === CFA.expression };
    case CFA.restore:
    case CFA.restore_extended:
      return null;
    default:
      throw new SeicentoError(`${cursor.what} has the unknown frame instruction ${hex(opcode)}`);
  }
}

/** The new rule for the frame address, if the instruction sets it. */
function readFrameAddress(
  opcode: number,
  cursor: Cursor,
  factor: number,
  old: FrameRules["frameAddress"],
): FrameRules["frameAddress"] | null {
  const { register, offset } = old;
  if (opcode === CFA.def_cfa) return { register: cursor.uleb(), offset: cursor.uleb() };
  if (opcode === CFA.def_cfa_sf) return { register: cursor.uleb(), offset: cursor.sleb() * factor };
  if (opcode === CFA.def_cfa_register) return { register: cursor.uleb(), offset };
  if (opcode === CFA.def_cfa_offset) return { ...old, offset: cursor.uleb() };
  if (opcode === CFA.def_cfa_offset_sf) return { ...old, offset: cursor.sleb() * factor };
  return opcode === CFA.def_cfa_expression ? { register, offset, expression: cursor.take(cursor.uleb()) } : null;
}

/** Runs the instructions as far as `address`. */
export function runFrameProgram(program: FrameProgram, address: bigint): FrameRules {
  const { codeAlignment, dataAlignment } = program;
  const wanted = Number(address - program.start);
  const remembered: FrameRules[] = [];
  let rules: FrameRules = { frameAddress: { register: -1, offset: 0 }, registers: new Map(), isSigned: false };
  let reached = 0;
  for (const [start, end] of [program.initial, program.body]) {
    const initial = copyOf(rules);
    for (const cursor = program.cursor.at(start); cursor.position < end && reached <= wanted;) {
      const byte = cursor.u8();
      const opcode = byte & 0xc0 || byte;
      const frameAddress = readFrameAddress(opcode, cursor, dataAlignment, rules.frameAddress);
      if (frameAddress) rules.frameAddress = frameAddress;
      else if (opcode === CFA.advance_loc) reached += (byte & 0x3f) * codeAlignment;
      else if (opcode >= CFA.advance_loc1 && opcode <= CFA.advance_loc4)
        reached += cursor.uint(1 << (opcode - CFA.advance_loc1)) * codeAlignment;
      else if (opcode === CFA.set_loc) reached = Number(program.readAddress(cursor) - program.start);
      else if (opcode === CFA.remember_state)
        checkNesting(remembered.push(copyOf(rules)), "Remembered unwinding state");
      else if (opcode === CFA.restore_state) rules = remembered.pop() ?? rules;
      else if (opcode === CFA.negate_ra_state) rules.isSigned = !rules.isSigned;
      else if (opcode === CFA.GNU_args_size) cursor.uleb();
      else if (opcode !== CFA.nop) {
        const column = byte & 0xc0 ? byte & 0x3f : cursor.uleb();
        const rule = readRule(opcode, cursor, dataAlignment) ?? initial.registers.get(column);
        if (rule && column < MOST_COLUMNS) rules.registers.set(column, rule);
        else rules.registers.delete(column);
      }
    }
  }
  return rules;
}
