import { lazy } from "../support/lazy.js";
import { compare, partitionPoint } from "../support/numbers.js";
import type { Abi } from "./abi.js";
import { Namespace, type CSymbol } from "./namespace.js";
import type { CType } from "./types.js";

/** What a namespace adds to its parent. */
export interface Declarations {
  readonly types: ReadonlyMap<string, CType>;
  readonly symbols: ReadonlyMap<string, CSymbol>;
  readonly warnings?: readonly string[];
}

/** Types and symbols held in tables, which hide those of the same name in the parent. */
export class DeclaredNamespace extends Namespace {
  readonly #parent: Namespace | null;
  readonly #own: Declarations;
  readonly #byAddress = lazy(() =>
    [...this.#own.symbols.values()]
      .filter((symbol) => symbol.address !== null)
      .sort((a, b) => compare(a.address, b.address)),
  );

  constructor(
    readonly abi: Abi,
    parent: Namespace | null,
    declarations: Declarations,
  ) {
    super();
    this.#parent = parent;
    this.#own = declarations;
  }

  override get warnings(): readonly string[] {
    return this.#own.warnings ?? [];
  }

  typesNamed(name: string): Iterable<CType> {
    const own = this.#own.types.get(name);
    return own ? [own] : (this.#parent?.typesNamed(name) ?? []);
  }

  *allTypes(): Iterable<CType> {
    yield* new Set(this.#own.types.values());
    for (const type of this.#parent?.allTypes() ?? []) if (!this.#own.types.has(type.name)) yield type;
  }

  symbolsNamed(name: string): Iterable<CSymbol> {
    const own = this.#own.symbols.get(name);
    return own ? [own] : (this.#parent?.symbolsNamed(name) ?? []);
  }

  *allSymbols(): Iterable<CSymbol> {
    yield* this.#own.symbols.values();
    for (const symbol of this.#parent?.allSymbols() ?? []) if (!this.#own.symbols.has(symbol.name)) yield symbol;
  }

  override *typeNames(): Iterable<string> {
    yield* this.#own.types.keys();
    yield* this.#parent?.typeNames() ?? [];
  }

  override *symbolNames(): Iterable<string> {
    yield* this.#own.symbols.keys();
    yield* this.#parent?.symbolNames() ?? [];
  }

  /** The symbol with the greatest address that is not above `address`, whatever its size. */
  symbolCovering(address: bigint): CSymbol | null {
    const sorted = this.#byAddress();
    const own = sorted[partitionPoint(sorted.length, (index) => sorted[index].address! <= address) - 1] ?? null;
    let inherited = this.#parent?.symbolCovering(address) ?? null;
    while (inherited && this.#own.symbols.has(inherited.name)) {
      inherited = inherited.address ? this.#parent!.symbolCovering(inherited.address - 1n) : null;
    }
    return own && (!inherited || own.address! >= inherited.address!) ? own : inherited;
  }

  protected override get inherits(): Namespace | null {
    return this.#parent;
  }
}
