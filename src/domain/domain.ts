import type { Table } from "../collections/table.js";
import type { Abi } from "../ctypes/abi.js";
import { Namespace, useTypeParser, type CSymbol, type SourceLocation } from "../ctypes/namespace.js";
import { clp64le } from "../ctypes/roots.js";
import { checkSymbolLookup } from "../ctypes/symbol-lookup.js";
import { isType, type CType } from "../ctypes/types.js";
import type { AddressSpace } from "../memory/address-space.js";
import { memoryOf } from "../memory/array-memory.js";
import { checkString, toAddress } from "../support/arguments.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { compare, type Integer } from "../support/numbers.js";
import { Bank } from "./bank.js";
import { evaluateSource, parseType } from "./c/evaluate.js";
import { globalScope, type Scope } from "./c/scope.js";
import { sourceOf } from "./c/source.js";
import type { HeldPlace, Place } from "./place.js";
import { encodeScalar } from "./scalars.js";
import { TypeNames } from "./type-names.js";
import { Value } from "./value.js";

/** A namespace paired with an address space: C types and symbols over bytes. */
export class Domain {
  /** Its types and symbols. */
  readonly namespace: Namespace;
  readonly #memory: AddressSpace;
  #bank: Bank | undefined;
  #typeNames: TypeNames | undefined;

  constructor(namespace: Namespace, memory: AddressSpace) {
    if (!(namespace instanceof Namespace) || typeof memory?.read !== "function") {
      throw new SeicentoError(
        "A Domain needs a namespace and an address space, as in new Domain(clp64le, memoryOf(bytes))",
      );
    }
    if (!namespace.abi) throw new SeicentoError("A subclass of Namespace must define abi, as in abi = clp64le.abi");
    this.namespace = namespace;
    this.#memory = memory;
  }

  /** Its bytes. */
  get memory(): AddressSpace {
    return this.#memory;
  }

  /** @internal The quick way to its bytes. */
  get bank(): Bank {
    return (this.#bank ??= new Bank(this, this.abi.littleEndian, this.abi.pointerSize * 8));
  }

  /** @internal What to call it in displays. */
  get title(): string {
    return "domain";
  }

  /** @internal */
  get abi(): Abi {
    return this.namespace.abi;
  }

  /** @internal */
  get scope(): Scope {
    return globalScope(this);
  }

  /** @internal The domain of numbers that come from no target. */
  get literals(): Domain {
    return literalDomain;
  }

  /** Every variable, function and constant. */
  get symbols(): Table<CSymbol> {
    return this.namespace.symbols();
  }

  /** The type that a C type name means, such as `struct node *` or `int (*)[3]`. */
  type(name: string | CType): CType {
    if (isType(name)) return name;
    checkString("type", name, 'a type or its name, such as "struct node"');
    // Names from C++ and Rust need not be C, so a name that does not end like a declarator is first tried whole.
    const whole = /[*\])]\s*$/.test(name) && !/^[&(*[]/.test(name) ? null : this.namespace.findType(name);
    if (whole) return whole;
    return attempt(
      () => (this.#typeNames ??= new TypeNames()).get(name, this.scope),
      (error) => {
        // What C cannot parse may still be such a name, as `func(string)` is, or an array of or pointer to one.
        const stem = name.replace(/[ *]*(\[\d{0,15}\])*$/, "");
        if (!this.namespace.findType(stem)?.origin?.keywordless) throw error;
        return this.namespace.type(name);
      },
    );
  }

  /** The value of a C expression, at the target's widths. Several may be separated by semicolons. */
  eval(expression: string): Value {
    return evaluateSource(sourceOf(expression), this.scope);
  }

  /** `eval` as a template tag. Values, views, types, numbers and strings can be interpolated, and are never read as code. */
  get c(): (strings: TemplateStringsArray, ...values: unknown[]) => Value {
    return (strings, ...values) => evaluateSource(sourceOf(strings, values), this.scope);
  }

  /** Every type called `name`, in search order. */
  findTypes(name: string): CType[] {
    return this.namespace.findTypes(name);
  }

  /** The variable, function or constant called `name`. `file` chooses among statics. */
  variable(name: string, options: { file?: string } = {}): Value {
    return this.valueOfSymbol(this.namespace.symbol(name, checkSymbolLookup("variable", name, options)));
  }

  /** The value of `type` at `address`. */
  at(address: Integer, type: string | CType): Value {
    return new Value(this, this.type(type), this.bank.locate(toAddress(address)));
  }

  /** The symbol that `address` falls in, or null. */
  symbolAt(address: Integer): CSymbol | null {
    return this.namespace.symbolAt(address);
  }

  /** The source line of the code at `address`, or null. */
  sourceAt(address: Integer): SourceLocation | null {
    return this.namespace.sourceAt(toAddress(address));
  }

  /** Where each run of code for a source line starts, in ascending order. `file` may be the end of a path. */
  addressesOf(file: string, line: number): bigint[] {
    if (typeof file !== "string" || !Number.isInteger(line)) {
      throw new SeicentoError('addressesOf() needs a file and a line, as in addressesOf("main.c", 12)');
    }
    const starts = [...this.namespace.lineAddresses(file)];
    if (starts.length === 0) throw this.namespace.notFound("source file with code", file, []);
    return [...new Set(starts.filter((start) => start.line === line).map(({ address }) => address))].sort(compare);
  }

  /** Releases any files or connections that the domain holds. */
  close(): void {}

  /** @internal */
  valueOfSymbol(symbol: CSymbol): Value {
    if (symbol.value !== undefined) return this.scalar(symbol.type, symbol.value);
    if (symbol.address !== null) return this.at(BigInt.asUintN(64, symbol.address), symbol.type);
    const place = symbol.locate?.((address, length) => this.memory.read(address, length));
    if (place) return new Value(this, symbol.type, place as Place);
    return this.unavailable(symbol.type, symbol.unplaced ?? "it has no address");
  }

  /** @internal */
  placed(type: CType, place: Place): Value {
    return new Value(this, type, place);
  }

  /** @internal A value that cannot be read. */
  unavailable(type: CType, reason: string): Value {
    return new Value(this, type, { kind: "missing", reason });
  }

  /** @internal A value that is not in memory. */
  held(type: CType, bytes: Uint8Array, store?: HeldPlace["store"]): Value {
    return new Value(this, type, { kind: "held", bytes, store });
  }

  /** @internal `number` converted to a scalar `type` as C would. */
  scalar(type: CType, number: number | bigint): Value {
    return this.held(type, encodeScalar(type, number, this.abi.littleEndian));
  }
}

const literalDomain = new Domain(clp64le, memoryOf(new Uint8Array(0)));

useTypeParser((namespace, name) => parseType(sourceOf(name), globalScope(new Domain(namespace, literalDomain.memory))));
