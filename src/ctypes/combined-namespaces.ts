import { toBigInt } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import type { Abi } from "./abi.js";
import { Namespace, type CSymbol, type LineAddress, type SourceLocation } from "./namespace.js";
import type { CType } from "./types.js";

/** Returns `subject`, or throws if it is not a namespace. */
export function checkNamespace(subject: unknown): Namespace {
  if (subject instanceof Namespace) return subject;
  throw new SeicentoError("A namespace is needed here, such as domain.namespace or the result of names()");
}

/** The items of `preferred`, or those of `fallback` if it has none. */
function* orElse<T>(preferred: Iterable<T>, fallback: () => Iterable<T>): Iterable<T> {
  let found = false;
  for (const item of preferred) {
    found = true;
    yield item;
  }
  if (!found) yield* fallback();
}

function* hiding<T extends { name: string }>(upper: Iterable<T>, lower: Iterable<T>): Iterable<T> {
  const taken = new Set<string>();
  for (const item of upper) {
    taken.add(item.name);
    yield item;
  }
  for (const item of lower) if (!taken.has(item.name)) yield item;
}

class JoinedNamespace extends Namespace {
  readonly abi: Abi;
  readonly #lower: Namespace;
  readonly #upper: Namespace;

  constructor(lower: Namespace, upper: Namespace) {
    super();
    this.abi = upper.abi;
    this.#lower = lower;
    this.#upper = upper;
  }

  override get warnings(): readonly string[] {
    return [...new Set([...this.#lower.warnings, ...this.#upper.warnings])];
  }

  typesNamed(name: string): Iterable<CType> {
    return orElse(this.#upper.typesNamed(name), () => this.#lower.typesNamed(name));
  }

  allTypes(): Iterable<CType> {
    return hiding(this.#upper.allTypes(), this.#lower.allTypes());
  }

  symbolsNamed(name: string): Iterable<CSymbol> {
    return orElse(this.#upper.symbolsNamed(name), () => this.#lower.symbolsNamed(name));
  }

  allSymbols(): Iterable<CSymbol> {
    return hiding(this.#upper.allSymbols(), this.#lower.allSymbols());
  }

  override *typeNames(): Iterable<string> {
    yield* this.#upper.typeNames();
    yield* this.#lower.typeNames();
  }

  override *symbolNames(): Iterable<string> {
    yield* this.#upper.symbolNames();
    yield* this.#lower.symbolNames();
  }

  symbolCovering(address: bigint): CSymbol | null {
    const upper = this.#upper.symbolCovering(address);
    let lower = this.#lower.symbolCovering(address);
    while (lower && (!upper || lower.address! > upper.address!)) {
      const [hider] = this.#upper.symbolsNamed(lower.name);
      if (!hider) return lower;
      lower = lower.address ? this.#lower.symbolCovering(lower.address - 1n) : null;
    }
    return upper;
  }

  override missingHint(): string {
    return this.#upper.missingHint() || this.#lower.missingHint();
  }

  override sourceAt(address: bigint): SourceLocation | null {
    return this.#upper.sourceAt(address) ?? this.#lower.sourceAt(address);
  }

  override lineAddresses(file: string): Iterable<LineAddress> {
    return orElse(this.#upper.lineAddresses(file), () => this.#lower.lineAddresses(file));
  }
}

class ShiftedNamespace extends Namespace {
  readonly abi: Abi;
  readonly #inner: Namespace;
  readonly #offset: bigint;

  constructor(inner: Namespace, offset: bigint) {
    super();
    this.abi = inner.abi;
    this.#inner = inner;
    this.#offset = offset;
  }

  override get warnings(): readonly string[] {
    return this.#inner.warnings;
  }

  typesNamed(name: string): Iterable<CType> {
    return this.#inner.typesNamed(name);
  }

  allTypes(): Iterable<CType> {
    return this.#inner.allTypes();
  }

  *symbolsNamed(name: string): Iterable<CSymbol> {
    for (const symbol of this.#inner.symbolsNamed(name)) yield this.#moved(symbol);
  }

  *allSymbols(): Iterable<CSymbol> {
    for (const symbol of this.#inner.allSymbols()) yield this.#moved(symbol);
  }

  override typeNames(): Iterable<string> {
    return this.#inner.typeNames();
  }

  override symbolNames(): Iterable<string> {
    return this.#inner.symbolNames();
  }

  symbolCovering(address: bigint): CSymbol | null {
    const found = this.#inner.symbolCovering(this.#wrap(address - this.#offset));
    const moved = found && this.#moved(found);
    return moved && moved.address! <= address ? moved : null;
  }

  override sourceAt(address: bigint): SourceLocation | null {
    return this.#inner.sourceAt(this.#wrap(address - this.#offset));
  }

  override *lineAddresses(file: string): Iterable<LineAddress> {
    for (const { line, address } of this.#inner.lineAddresses(file))
      yield { line, address: this.#wrap(address + this.#offset) };
  }

  protected override get inherits(): Namespace {
    return this.#inner;
  }

  #wrap(address: bigint): bigint {
    return BigInt.asUintN(8 * this.abi.pointerSize, address);
  }

  #moved(symbol: CSymbol): CSymbol {
    if (symbol.address === null) return symbol;
    // Copying descriptors leaves a lazily read type unread.
    const address = { value: this.#wrap(symbol.address + this.#offset), enumerable: true };
    return Object.create(Object.getPrototypeOf(symbol), { ...Object.getOwnPropertyDescriptors(symbol), address });
  }
}

/** A namespace with the types and symbols of both. Where they share a name, and for the ABI, `upper` wins. */
export function joinNamespaces(lower: Namespace, upper: Namespace): Namespace {
  return new JoinedNamespace(checkNamespace(lower), checkNamespace(upper));
}

/** `namespace` with `offset` added to every address, wrapping at the width of a pointer. */
export function shiftNamespace(namespace: Namespace, offset: Integer): Namespace {
  return new ShiftedNamespace(checkNamespace(namespace), toBigInt(offset, "offset"));
}
