// Compiles a simple C condition into gdb's agent bytecode, so that the stub can pass over the hits that do not matter.
// It is only ever a filter: a hit that the stub reports is still tested here, and what is not understood is not compiled.
import { Cursor } from "../../bytes/cursor.js";
import { encodeInteger, hexDigits } from "../../bytes/integers.js";
import { integerOf, isReference } from "../../ctypes/classify.js";
import { memberPaths, pathOffset } from "../../ctypes/members.js";
import type { CType } from "../../ctypes/types.js";
import { ExpressionParser } from "../../domain/c/expression-parser.js";
import { tokenise } from "../../domain/c/lexer.js";
import { sourceOf } from "../../domain/c/source.js";
import type { Expression } from "../../domain/c/syntax.js";
import { AT, TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { expressionAt } from "../../dwarf/loclists.js";
import { declaredIn } from "../../dwarf/scopes.js";
import type { Frame } from "../../program/stack/frame.js";
import { PcInfo } from "../../program/stack/pc-info.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import type { Remote } from "./remote.js";

const OP = {
  add: 0x02,
  multiply: 0x04,
  not: 0x0e,
  equal: 0x13,
  lessSigned: 0x14,
  lessUnsigned: 0x15,
  signExtend: 0x16,
  load8: 0x17,
  ifGoto: 0x20,
  goto: 0x21,
  constant8: 0x22,
  constant64: 0x25,
  register: 0x26,
  end: 0x27,
  duplicate: 0x28,
  pop: 0x29,
  zeroExtend: 0x2a,
  swap: 0x2b,
} as const;
/** The opcode of each operator for signed operands, and for unsigned. */
const ARITHMETIC: Readonly<Record<string, readonly [number, number]>> = {
  "+": [0x02, 0x02],
  "-": [0x03, 0x03],
  "*": [0x04, 0x04],
  "/": [0x05, 0x06],
  "%": [0x07, 0x08],
  "&": [0x0f, 0x0f],
  "|": [0x10, 0x10],
  "^": [0x11, 0x11],
};
const DWARF_OP = { reg0: 0x50, breg0: 0x70, fbreg: 0x91, callFrameAddress: 0x9c } as const;
/** Every program starts by jumping over code that answers yes, which is where a null pointer leads. */
const PREAMBLE = [OP.goto, 0, 6, OP.constant8, 1, OP.end];
const [ANSWER_YES, NULL_PAGE, LONGEST_CODE] = [3, 4096n, 1000];

/** An integer or pointer on the stack, extended to 64 bits. */
interface Scalar {
  readonly size: number;
  readonly signed: boolean;
  /** Given for a pointer. */
  readonly target?: CType;
}

const INT: Scalar = { size: 4, signed: true };

function refuse(): never {
  throw new SeicentoError("The condition is not one that a stub can test");
}

function scalarOf(type: CType): Scalar {
  const { resolved } = type;
  if (resolved.kind === "pointer" && !isReference(type))
    return { size: type.size, signed: false, target: resolved.target };
  const integer = integerOf(type);
  return integer && [1, 2, 4, 8].includes(integer.size) ? { size: integer.size, signed: integer.signed } : refuse();
}

/** C's usual arithmetic conversions. */
function commonOf(a: Scalar, b: Scalar): Scalar {
  const [left, right] = [a, b].map((scalar) => (scalar.size < INT.size ? INT : scalar));
  const size = Math.max(left.size, right.size);
  return { size, signed: [left, right].every((scalar) => scalar.signed || scalar.size < size) };
}

class Compiler {
  readonly code: number[] = [...PREAMBLE];
  readonly #here: PcInfo;

  constructor(
    private readonly remote: Remote,
    private readonly frame: Frame,
  ) {
    this.#here = PcInfo.at(frame.thread.process.moduleAt(frame.pc) ?? refuse(), frame.pc);
  }

  /** Leaves the value of an expression on the stack. */
  value(expression: Expression): Scalar {
    const { text } = expression.token;
    if (expression.kind === "literal") return this.#constantNamed(text);
    if (expression.kind === "binary") return this.#binary(text, expression.left, expression.right);
    if (expression.kind === "prefix" && text === "!") {
      this.value(expression.operand);
      this.code.push(OP.not);
      return INT;
    }
    if (expression.kind === "prefix" && text === "-") {
      const operand = this.value(expression.operand);
      this.#constant(-1n);
      this.code.push(OP.multiply);
      return operand.target ? refuse() : this.#fit(commonOf(operand, operand));
    }
    if (expression.kind === "name" && !expression.file) {
      const held = this.#heldValue(expression.name);
      if (held) return held;
    }
    const type = this.#address(expression);
    if (type.resolved.kind === "array")
      return { size: this.remote.abi.pointerSize, signed: false, target: type.resolved.target };
    const scalar = scalarOf(type);
    this.code.push(OP.load8 + Math.log2(scalar.size));
    return this.#fit(scalar);
  }

  /** Leaves the address of an object on the stack, and gives its type. */
  #address(expression: Expression): CType {
    const { text } = expression.token;
    if (expression.kind === "name" && !expression.file) return this.#variable(expression.name);
    if (expression.kind === "prefix" && text === "*") return this.#pointee(expression.operand);
    if (expression.kind === "index") {
      const element = this.#pointee(expression.left);
      if (this.value(expression.right).target) refuse();
      this.#constant(BigInt(element.size));
      this.code.push(OP.multiply, OP.add);
      return element;
    }
    if (expression.kind !== "member" || expression.classes?.length) return refuse();
    // As in gdb, a dot also looks through a pointer.
    const mark = this.code.length;
    let owner = attempt(
      () => this.#address(expression.operand),
      () => null,
    );
    if (owner?.resolved.kind !== "struct" && owner?.resolved.kind !== "union") {
      this.code.length = mark;
      owner = this.#pointee(expression.operand);
    }
    const path = memberPaths(owner).get(text) ?? refuse();
    const isPlain = path.every((field) => field.bitSize === undefined && !field.variant && !field.dependsOnContent);
    this.#constant(BigInt((isPlain ? pathOffset(path) : null) ?? refuse()));
    this.code.push(OP.add);
    return path.at(-1)!.type;
  }

  #pointee(pointer: Expression): CType {
    const target = this.value(pointer).target ?? refuse();
    this.code.push(OP.duplicate);
    this.#constant(NULL_PAGE);
    this.code.push(OP.lessUnsigned, OP.ifGoto, 0, ANSWER_YES);
    return target;
  }

  #binary(operator: string, left: Expression, right: Expression): Scalar {
    const { code } = this;
    const first = this.value(left);
    if (operator === "&&" || operator === "||") {
      const jump = code.push(OP.duplicate, ...(operator === "&&" ? [OP.not] : []), OP.ifGoto, 0, 0) - 2;
      code.push(OP.pop);
      this.value(right);
      code.splice(jump, 2, code.length >> 8, code.length & 0xff);
      code.push(OP.not, OP.not);
      return INT;
    }
    const second = this.value(right);
    const common = this.#fit(commonOf(first, second));
    code.push(OP.swap);
    this.#fit(common);
    code.push(OP.swap);
    const less = common.signed ? OP.lessSigned : OP.lessUnsigned;
    const comparison = {
      "==": [OP.equal],
      "!=": [OP.equal, OP.not],
      "<": [less],
      ">=": [less, OP.not],
      ">": [OP.swap, less],
      "<=": [OP.swap, less, OP.not],
    }[operator];
    if (!comparison && (first.target || second.target || !Object.hasOwn(ARITHMETIC, operator))) refuse();
    code.push(...(comparison ?? [ARITHMETIC[operator][common.signed ? 0 : 1]]));
    return comparison ? INT : this.#fit(common);
  }

  #local(name: string): Entry | undefined {
    const call = this.#here.levels()[this.frame.thread.hiddenCalls].call ?? refuse();
    const isVariable = (entry: Entry): boolean => entry.tag === TAG.variable || entry.tag === TAG.formal_parameter;
    const declared = call.toReversed().flatMap(declaredIn);
    return declared.find((entry) => isVariable(entry) && !entry.flag(AT.declaration) && entry.name === name);
  }

  /** Null for a variable that is in memory. */
  #heldValue(name: string): Scalar | null {
    const value = this.frame.eval(name);
    if (value.address !== null) return null;
    const local = this.#local(name);
    const { resolved } = value.type;
    const isEnumerator = resolved.kind === "enum" && resolved.constants.some((constant) => constant.name === name);
    if (!local) return isEnumerator ? this.#constantNamed(name) : refuse();
    const location = expressionAt(local, this.#here.unbiased) ?? refuse();
    if (location.length !== 1 || location[0] < DWARF_OP.reg0 || location[0] >= DWARF_OP.breg0) refuse();
    this.#register(location[0] - DWARF_OP.reg0, 0);
    return this.#fit(scalarOf(value.type));
  }

  /** Leaves the address of a variable on the stack. */
  #variable(name: string): CType {
    const { address, type } = this.frame.eval(name);
    const local = this.#local(name);
    const location = local && expressionAt(local, this.#here.unbiased);
    if (address === null) return refuse();
    if (location?.[0] !== DWARF_OP.fbreg) {
      // A name that is no global's may be a member of `this` or a capture, or may belong to one thread.
      const global = local
        ? null
        : this.frame.thread.process.namespace.findSymbols(name).find((symbol) => symbol.address === address);
      this.#constant(global && !this.#local("this") && !this.#local("__closure") ? address : refuse());
      return type;
    }
    const cursor = new Cursor(location, true, "A location", 1);
    const offset = cursor.sleb();
    const base = expressionAt(this.#here.subprogram()!, this.#here.unbiased, AT.frame_base);
    const rule = base?.[0] === DWARF_OP.callFrameAddress ? this.#here.row()?.frameAddress : undefined;
    if (cursor.remaining > 0 || base?.length !== 1 || rule?.expression) refuse();
    if (rule) this.#register(rule.register, rule.offset + offset);
    else this.#register(base[0] < DWARF_OP.breg0 ? base[0] - DWARF_OP.reg0 : refuse(), offset);
    return type;
  }

  #register(dwarfNumber: number, offset: number): void {
    const facts = this.remote.architecture.registers!;
    const name = facts.dwarf[dwarfNumber];
    const number = facts.coreLayout[0].names.includes(name)
      ? this.remote.allThreads.registers.numberOf(name)
      : undefined;
    if (number === undefined) refuse();
    this.code.push(OP.register, number >> 8, number & 0xff);
    this.#constant(BigInt(offset));
    this.code.push(OP.add);
  }

  #constantNamed(text: string): Scalar {
    const value = this.frame.eval(text);
    const scalar = scalarOf(value.type);
    this.#constant(BigInt(value.scalar()));
    return scalar;
  }

  #constant(value: bigint): void {
    this.code.push(OP.constant64, ...encodeInteger(value, 8, false));
  }

  /** Cuts the top of the stack down to a type. */
  #fit(scalar: Scalar): Scalar {
    if (scalar.size < 8) this.code.push(scalar.signed ? OP.signExtend : OP.zeroExtend, 8 * scalar.size);
    return scalar;
  }
}

/** The bytecode, in hex, that tests a condition at the instruction where `frame` is stopped; null if there can be none. */
export function compileCondition(remote: Remote, frame: Frame, condition: string): string | null {
  if (!remote.stub.supports("ConditionalBreakpoints")) return null;
  const compile = (): string => {
    const parser = new ExpressionParser(tokenise(sourceOf(condition)), () => false);
    const expression = parser.expression();
    parser.expectEnd();
    const language = PcInfo.at(frame.thread.process.moduleAt(frame.pc) ?? refuse(), frame.pc).subprogram()?.unit
      .language;
    const compiler = language === "c" || language === "c++" ? new Compiler(remote, frame) : refuse();
    compiler.value(expression);
    return compiler.code.length > LONGEST_CODE ? refuse() : hexDigits(Uint8Array.from([...compiler.code, OP.end]));
  };
  return attempt(compile, () => null);
}
