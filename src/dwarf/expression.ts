import { Cursor } from "../bytes/cursor.js";
import { decodeUnsigned, encodeInteger } from "../bytes/integers.js";
import type { Abi } from "../ctypes/abi.js";
import type { CType } from "../ctypes/types.js";
import { UnavailableValue, OPTIMISED_OUT } from "../domain/place.js";
import { checkScalar, decodeScalar, encodeScalar } from "../domain/scalars.js";
import { SeicentoError } from "../support/errors.js";
import { checkNesting, LIMITS } from "../support/limits.js";
import { hex } from "../support/numbers.js";
import { plural } from "../support/text.js";
import { readBaseType } from "./base-types.js";
import { AT } from "./constants.js";
import type { Entry } from "./entry.js";
import { GNU_OPERATIONS, OP } from "./operations.js";
import { applyBinary, isBinary, signedNumber, stackValue, type StackValue } from "./stack-values.js";
import type { Unit } from "./unit.js";

/** What an expression may ask of the program. Whatever is left out, or gives null, makes the value unavailable. */
export interface ExpressionContext {
  readonly abi: Abi;
  /** What is added to the addresses in the module. */
  readonly bias: bigint;
  read(address: bigint, length: number): Uint8Array;
  /** The bits of a register, by its DWARF number. Given a `type`, the bits of a value of that type held there. */
  register?(number: number, type?: CType): bigint | null;
  frameBase?(): bigint | null;
  callFrameAddress?(): bigint | null;
  threadLocal?(offset: bigint): bigint | null;
  /** What a register, the memory it points to or a parameter held when the function was entered. */
  entryValue?(
    what: { readonly register: number; readonly indirect: boolean } | { readonly parameter: Entry },
  ): bigint | null;
  variable?(entry: Entry): bigint | null;
}

/** Where a value, or one piece of it, is. */
export type Site =
  | { readonly kind: "memory"; readonly address: bigint }
  | { readonly kind: "register"; readonly number: number }
  | { readonly kind: "number"; readonly bits: bigint }
  | { readonly kind: "bytes"; readonly bytes: Uint8Array }
  | { readonly kind: "pointer"; readonly target: Entry; readonly offset: number }
  | { readonly kind: "nowhere" };

/** A site, and if the value is in pieces, which of its bits make this one. */
export type Piece = Site & { readonly bitSize?: number; readonly bitOffset?: number };

/** The error for something that the compiler did not keep. */
export function optimisedOut(): UnavailableValue {
  return new UnavailableValue(OPTIMISED_OUT);
}

function known<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw optimisedOut();
  return value;
}

/** The stack machine that runs one DWARF expression. */
class Machine {
  readonly #stack: StackValue[] = [];
  readonly #pieces: Piece[] = [];
  readonly #size: number;
  /** Set by the operations that say the value is somewhere other than at the address on the stack. */
  #site: Site | null = null;
  #steps = 0;

  constructor(
    readonly context: ExpressionContext,
    readonly unit: Unit | null,
    readonly objectAddress?: bigint,
  ) {
    this.#size = unit?.header.addressSize ?? context.abi.pointerSize;
  }

  locate(expression: Uint8Array, initial?: bigint): Piece[] {
    if (initial !== undefined) this.#push(initial);
    this.#run(expression, 0);
    return this.#pieces.length > 0 ? this.#pieces : [this.#takeSite()];
  }

  #run(expression: Uint8Array, depth: number): void {
    checkNesting(depth, "A DWARF expression");
    const cursor = new Cursor(expression, this.context.abi.littleEndian, "A DWARF expression");
    while (cursor.remaining > 0) {
      if (++this.#steps > LIMITS.expressionSteps) {
        throw new SeicentoError(`A DWARF expression ran past the limit of ${plural(LIMITS.expressionSteps, "step")}`);
      }
      const code = cursor.u8();
      const operation = GNU_OPERATIONS.get(code) ?? code;
      if (operation === OP.call2 || operation === OP.call4) {
        const callee = known(this.unit).entry(cursor.uint(operation === OP.call2 ? 2 : 4));
        this.#run(known(callee.block(AT.location)), depth + 1);
      } else if (!this.#calculate(operation, cursor) && !this.#fetch(operation, cursor))
        this.#describe(operation, cursor);
    }
  }

  /** Operations that need nothing but the stack. */
  #calculate(operation: number, cursor: Cursor): boolean {
    const bits = this.#size * 8;
    if (operation >= OP.lit0 && operation < OP.reg0) this.#push(operation - OP.lit0);
    else if (operation >= OP.const1u && operation <= OP.const8s) {
      const size = 1 << ((operation - OP.const1u) >> 1);
      this.#push(operation & 1 ? cursor.signedWord(size) : cursor.word(size));
    } else if (operation === OP.constu || operation === OP.consts) this.#push(cursor.bigLeb(operation === OP.consts));
    else if (isBinary(operation)) {
      const right = this.#pop();
      this.#stack.push(applyBinary(operation, this.#pop(), right, bits));
    } else if (operation === OP.plus_uconst || operation === OP.not) {
      const { type } = this.#peek(0);
      this.#push(operation === OP.not ? ~this.#popInteger() : this.#popInteger() + cursor.bigLeb(false), type);
    } else if (operation === OP.neg || operation === OP.abs) {
      const number = signedNumber(this.#peek(0), bits);
      this.#push(operation === OP.neg || number < 0 ? -number : number, this.#pop().type);
    } else if (operation === OP.dup || operation === OP.over || operation === OP.pick) {
      this.#stack.push(this.#peek(operation === OP.pick ? cursor.u8() : operation === OP.over ? 1 : 0));
    } else if (operation === OP.swap || operation === OP.rot) {
      const below = operation === OP.swap ? 1 : 2;
      this.#peek(below);
      this.#stack.splice(this.#stack.length - 1 - below, 0, this.#pop());
    } else if (operation === OP.drop) this.#pop();
    else if (operation === OP.skip || operation === OP.bra) {
      const distance = cursor.i16();
      if (operation === OP.skip || Number(this.#pop().number) !== 0) cursor.position += distance;
    } else return operation === OP.nop || operation === OP.GNU_uninit;
    return true;
  }

  /** Operations that push something from the program or its debug info. */
  #fetch(operation: number, cursor: Cursor): boolean {
    const { context } = this;
    if (operation >= OP.breg0 && operation <= OP.bregx && operation !== OP.regx) {
      const number = operation === OP.bregx ? cursor.uleb() : operation - OP.breg0;
      this.#push(
        known(operation === OP.fbreg ? context.frameBase?.() : context.register?.(number)) + cursor.bigLeb(true),
      );
    } else if (operation === OP.addr || operation === OP.addrx || operation === OP.constx) {
      const value = operation === OP.addr ? cursor.word(this.#size) : known(this.unit).indexedAddress(cursor.uleb());
      const isOffset =
        operation === OP.constx || GNU_OPERATIONS.get(cursor.bytes[cursor.position]) === OP.form_tls_address;
      const isFixed = this.unit?.file.debugInfo.container.isFixed?.(value);
      this.#push(isOffset || isFixed ? value : value + context.bias);
    } else if (operation === OP.deref || operation === OP.deref_size || operation === OP.deref_type) {
      const bytes = context.read(
        BigInt.asUintN(64, this.#popInteger()),
        operation === OP.deref ? this.#size : cursor.u8(),
      );
      this.#pushBits(
        decodeUnsigned(bytes, cursor.littleEndian),
        operation === OP.deref_type ? this.#type(cursor) : null,
      );
    } else if (operation === OP.regval_type) {
      const [number, type] = [cursor.uleb(), this.#type(cursor)];
      this.#pushBits(known(context.register?.(number, type ?? undefined)), type);
    } else if (operation === OP.const_type) {
      const type = this.#type(cursor);
      this.#pushBits(decodeUnsigned(cursor.take(cursor.u8()), cursor.littleEndian), type);
    } else if (operation === OP.convert) this.#push(this.#pop().number, this.#type(cursor));
    else if (operation === OP.reinterpret) this.#pushBits(this.#popBits(), this.#type(cursor));
    else if (operation === OP.push_object_address) this.#push(known(this.objectAddress));
    else if (operation === OP.call_frame_cfa) this.#push(known(context.callFrameAddress?.()));
    else if (operation === OP.form_tls_address) this.#push(known(context.threadLocal?.(this.#popInteger())));
    else if (operation === OP.entry_value) this.#pushEntryValue(cursor.take(cursor.uleb()));
    else if (operation === OP.GNU_parameter_ref)
      this.#push(known(context.entryValue?.({ parameter: known(this.unit).entry(cursor.u32()) })));
    else if (operation === OP.GNU_variable_value) this.#push(known(context.variable?.(this.#reference(cursor))));
    else return false;
    return true;
  }

  /** Operations that say where the value is. */
  #describe(operation: number, cursor: Cursor): void {
    if (operation >= OP.reg0 && operation < OP.breg0) this.#site = { kind: "register", number: operation - OP.reg0 };
    else if (operation === OP.regx) this.#site = { kind: "register", number: cursor.uleb() };
    else if (operation === OP.stack_value) this.#site = { kind: "number", bits: this.#popBits() };
    else if (operation === OP.implicit_value) this.#site = { kind: "bytes", bytes: cursor.take(cursor.uleb()) };
    else if (operation === OP.implicit_pointer)
      this.#site = { kind: "pointer", target: this.#reference(cursor), offset: cursor.sleb() };
    else if (operation === OP.piece) this.#pieces.push({ ...this.#takeSite(), bitSize: cursor.uleb() * 8 });
    else if (operation === OP.bit_piece)
      this.#pieces.push({ ...this.#takeSite(), bitSize: cursor.uleb(), bitOffset: cursor.uleb() });
    else throw new UnavailableValue(`unknown DWARF operation ${hex(operation)}`);
  }

  #takeSite(): Site {
    const site = this.#site;
    this.#site = null;
    return (
      site ??
      (this.#stack.length > 0 ? { kind: "memory", address: BigInt.asUintN(64, this.#popBits()) } : { kind: "nowhere" })
    );
  }

  /** Compilers write only three things inside `entry_value`: a register, a typed register, or what a register points to. */
  #pushEntryValue(inner: Uint8Array): void {
    const cursor = new Cursor(inner, this.context.abi.littleEndian, "A DWARF expression");
    const code = cursor.u8();
    const operation = GNU_OPERATIONS.get(code) ?? code;
    const isNumbered = operation === OP.regx || operation === OP.bregx || operation === OP.regval_type;
    if (!isNumbered && (operation < OP.reg0 || operation >= OP.regx)) throw optimisedOut();
    const register = isNumbered ? cursor.uleb() : (operation - OP.reg0) % 32;
    const indirect = operation === OP.bregx || (!isNumbered && operation >= OP.breg0);
    const type = operation === OP.regval_type ? this.#type(cursor) : null;
    this.#pushBits(known(this.context.entryValue?.({ register, indirect })), type);
  }

  #reference(cursor: Cursor): Entry {
    const { header, file } = known(this.unit);
    const offset = cursor.uint(header.version === 2 ? header.addressSize : header.offsetSize);
    // GCC leaves these references as 0 in split DWARF.
    if (offset === 0) throw optimisedOut();
    return file.info.entryAt(offset);
  }

  #type(cursor: Cursor): CType | null {
    const offset = cursor.uleb();
    const type = offset ? readBaseType(known(this.unit).entry(offset), this.context.abi) : null;
    if (type) checkScalar(type);
    return type;
  }

  #push(number: bigint | number, type: CType | null = null): void {
    this.#stack.push(stackValue(number, type, this.#size * 8));
  }

  #pushBits(bits: bigint, type: CType | null): void {
    this.#push(type ? decodeScalar(type, encodeInteger(bits, type.size, true), true) : bits, type);
  }

  #peek(depth: number): StackValue {
    if (depth >= this.#stack.length)
      throw new SeicentoError("A DWARF expression is damaged: it uses more values than it has");
    return this.#stack[this.#stack.length - 1 - depth];
  }

  #pop(): StackValue {
    this.#peek(0);
    return this.#stack.pop()!;
  }

  #popInteger(): bigint {
    const { number } = this.#pop();
    if (typeof number !== "bigint")
      throw new SeicentoError("A DWARF expression is damaged: it uses a float as an integer");
    return number;
  }

  #popBits(): bigint {
    const { number, type } = this.#pop();
    return typeof number === "bigint" ? number : decodeUnsigned(encodeScalar(type!, number, true), true);
  }
}

/** Runs a location expression. `initial` starts on the stack, and `objectAddress` is that of the object being described. */
export function locate(
  expression: Uint8Array,
  context: ExpressionContext,
  unit: Unit | null,
  initial?: bigint,
  objectAddress?: bigint,
): Piece[] {
  return new Machine(context, unit, objectAddress).locate(expression, initial);
}

/** Runs an expression that gives one number, such as an address or an array's bound. */
export function calculate(
  expression: Uint8Array,
  context: ExpressionContext,
  unit: Unit | null,
  initial?: bigint,
  objectAddress?: bigint,
): bigint {
  const [site] = locate(expression, context, unit, initial, objectAddress);
  if (site.kind === "register") return known(context.register?.(site.number));
  return known(site.kind === "memory" ? site.address : site.kind === "number" ? site.bits : null);
}
