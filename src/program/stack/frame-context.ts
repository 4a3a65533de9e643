import { decodeUnsigned, encodeInteger } from "../../bytes/integers.js";
import type { CType } from "../../ctypes/types.js";
import type { Domain } from "../../domain/domain.js";
import { decodeFloat, encodeFloat } from "../../domain/floats.js";
import { Value } from "../../domain/value.js";
import { callSiteAt, tailCallsIn } from "../../dwarf/call-sites.js";
import { AT } from "../../dwarf/constants.js";
import { typeInFrame } from "../../dwarf/dynamic-types.js";
import type { Entry } from "../../dwarf/entry.js";
import { calculate, locate, type ExpressionContext } from "../../dwarf/expression.js";
import { expressionAt } from "../../dwarf/loclists.js";
import { OP } from "../../dwarf/operations.js";
import { placeOf, type VariableContext } from "../../dwarf/places.js";
import { entryAddress } from "../../dwarf/ranges.js";
import { declaredIn } from "../../dwarf/scopes.js";
import type { TypeReader } from "../../dwarf/types.js";
import { attempt } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import type { PhysicalFrame } from "./physical-frame.js";
import type { PcInfo } from "./pc-info.js";
import type { Module } from "../modules/module.js";
import { isSameFunction, targetOf } from "./tail-calls.js";

/** What a frame's variables need of its thread. */
export interface ThreadAccess {
  readonly domain: Domain;
  threadLocal(module: Module, offset: bigint): bigint;
  /** Given if the registers of the innermost frame can be changed. */
  readonly setRegister?: (name: string, value: bigint) => void;
}

type EntryQuestion = Parameters<NonNullable<ExpressionContext["entryValue"]>>[0];

/** Answers what DWARF expressions ask of one physical frame, and so finds its variables. */
export class FrameContext implements VariableContext {
  readonly abi: VariableContext["abi"];
  readonly bias: bigint;
  readonly pc: bigint;
  readonly setRegister?: (number: number, bits: bigint) => void;
  readonly #types: TypeReader;
  /** Expressions can refer to each other, and through the caller to any depth. */
  #depth: number;
  /** The callee's registers, while working out what was passed to it. */
  #untouched: PhysicalFrame["registers"] = {};

  constructor(
    readonly physical: PhysicalFrame,
    readonly code: PcInfo,
    readonly thread: ThreadAccess,
    depth = 0,
  ) {
    this.abi = physical.host.abi;
    this.bias = code.module.bias;
    this.pc = code.unbiased;
    this.#types = code.module.namespace!.reader;
    this.#depth = depth;
    const { setRegister } = thread;
    if (setRegister && physical.state.calleeFrameAddress === null) {
      this.setRegister = (number, bits) => setRegister(physical.host.facts.dwarf[number], bits);
    }
  }

  /** The value of a variable or parameter. */
  valueOf(variable: Entry): Value {
    const type = typeInFrame(this.#types.typeOf(variable), this);
    return new Value(
      this.thread.domain,
      type,
      placeOf(variable, () => type, this),
    );
  }

  read(address: bigint, length: number): Uint8Array {
    return this.physical.host.memory.read(address, length);
  }

  register(number: number, type?: CType): bigint | null {
    const { dwarf, floatInRegister, wordSize, coreLayout, partOfAnother } = this.physical.host.facts;
    const { registers } = this.physical;
    const name = dwarf[number];
    const bits = registers[name] ?? this.#untouched[name] ?? partOfAnother?.(name, registers) ?? null;
    const resolved = type?.resolved;
    // clang may name one register for a value that takes two, and the other half could be anywhere.
    if (resolved && resolved.size > wordSize && coreLayout[0].names.includes(name)) return null;
    if (bits === null || resolved?.kind !== "float" || resolved.size > 8) return bits;
    const stored = name.startsWith("st")
      ? "x87"
      : floatInRegister === "as double" && name.startsWith("f")
        ? "binary64"
        : null;
    if (!stored || !resolved.format)
      return floatInRegister === "high half" && resolved.size === 4 && name.startsWith("f") ? bits >> 32n : bits;
    const float = decodeFloat(encodeInteger(bits, 10, true), stored, true);
    return decodeUnsigned(encodeFloat(float, resolved.format, resolved.size, true), true);
  }

  frameBase(): bigint | null {
    const subprogram = this.code.subprogram();
    const expression = subprogram && expressionAt(subprogram, this.pc, AT.frame_base);
    return expression && this.#nested(() => calculate(expression, this, subprogram.unit));
  }

  callFrameAddress(): bigint | null {
    return this.physical.step?.frameAddress ?? null;
  }

  threadLocal(offset: bigint): bigint {
    return this.thread.threadLocal(this.code.module, offset);
  }

  variable(entry: Entry): bigint | null {
    const instance = this.#instanceOf(entry);
    if (!this.#isReachable(instance)) return null;
    return this.#nested(() => BigInt(this.valueOf(instance).cast("long long").scalar()));
  }

  pointee(variable: Entry, offset: number, type: CType): Value {
    return this.valueOf(this.#instanceOf(variable)).moved(BigInt(offset), type);
  }

  /** The caller's debug info may say what it passed, in terms of registers that the call kept. */
  entryValue(question: EntryQuestion): bigint | null {
    const { caller } = this.physical;
    const code = caller?.state.how === "stopped" ? null : caller?.code;
    const callerEntry = code?.subprogram();
    if (!caller || !code || !callerEntry || ("indirect" in question && question.indirect)) return null;
    const site = callSiteAt(callerEntry, code.unbiased);
    return this.#nested(() => {
      const outer = new FrameContext(caller, code, this.thread, this.#depth);
      if (!site || !this.#wasCalledBy(site, outer)) return null;
      const passed = [...site.children()].find((parameter) => outer.#passes(parameter, question));
      const expression = passed?.block(AT.call_value) ?? passed?.block(AT.GNU_call_site_value);
      // The compiler uses a scratch register here only if it knows that the callee leaves it alone.
      if (caller.state.how === "call") outer.#untouched = this.physical.registers;
      return expression ? calculate(expression, outer, site.unit) : null;
    });
  }

  #passes(parameter: Entry, question: EntryQuestion): boolean {
    if ("parameter" in question)
      return question.parameter.is(parameter.reference(AT.call_parameter) ?? parameter.reference(AT.abstract_origin));
    const expression = parameter.block(AT.location);
    const site =
      expression &&
      attempt(
        () => locate(expression, this, parameter.unit)[0],
        () => null,
      );
    return site?.kind === "register" && site.number === question.register;
  }

  /** False if tail calls may have come between, since they would have passed other values. */
  #wasCalledBy(site: Entry, outer: FrameContext): boolean {
    const self = { module: this.code.module, entry: this.code.subprogram()! };
    const leadsHere = (module: Module, entry: Entry): boolean =>
      isSameFunction(targetOf({ module, entry }, this.physical.host.modules(), self), self);
    if (tailCallsIn(self.entry).some((tail) => leadsHere(self.module, tail))) return false;
    const pointer = site.block(AT.call_target) ?? site.block(AT.GNU_call_site_target);
    return pointer
      ? calculate(pointer, outer, site.unit) === entryAddress(self.entry)! + this.bias
      : leadsHere(outer.code.module, site);
  }

  /** The copy of a variable that is in scope here, given the entry that all copies come from. */
  #instanceOf(variable: Entry): Entry {
    if (variable.has(AT.location) || variable.has(AT.const_value)) return variable;
    const inScope = this.code.levels().flatMap(({ call }) => call?.flatMap(declaredIn) ?? []);
    return inScope.find((entry) => variable.is(entry.reference(AT.abstract_origin))) ?? variable;
  }

  /** A nested function's types can depend on the variables of the one around it, which are in another frame. */
  #isReachable(variable: Entry): boolean {
    const subprogram = this.code.subprogram();
    if (!subprogram || !variable.has(AT.location) || variable.block(AT.location)?.[0] === OP.addr) return true;
    const { unit, offset } = subprogram;
    return variable.unit === unit && variable.offset > offset && variable.offset < unit.endOf(offset);
  }

  #nested<T>(action: () => T): T | null {
    if (this.#depth >= LIMITS.nesting) return null;
    this.#depth++;
    try {
      return action();
    } finally {
      this.#depth--;
    }
  }
}
