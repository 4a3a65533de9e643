import { arrayRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import { toAddress } from "../support/arguments.js";
import { attempt, SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import { didYouMean } from "../support/suggest.js";
import { visible } from "../support/text.js";
import type { Abi } from "./abi.js";
import { baseTypeName } from "./base-types.js";
import type { Attributes } from "./members.js";
import { checkOneScope, chooseSymbol, lacksScopes } from "./name-choice.js";
import { pointerTo } from "./storage.js";
import { checkSymbolLookup, checkSymbolName } from "./symbol-lookup.js";
import { ArrayType, type CType } from "./types.js";

/** A named variable, function or enum constant. */
export interface CSymbol {
  readonly name: string;
  readonly kind: "variable" | "function" | "constant";
  readonly type: CType;
  /** Null for a constant, and for anything else with no fixed place. */
  readonly address: bigint | null;
  /** Null when it is not known. */
  readonly size: bigint | null;
  /** The value of a constant. */
  readonly value?: bigint;
  /** False for a `static`. */
  readonly external: boolean;
  /** The source file that defines it, where that is known. */
  readonly file?: string | null;
  /** The executable or library that holds it. */
  readonly module?: string | null;
  readonly attributes?: Attributes;
  /** @internal Why it has no address, if the reason is known. */
  readonly unplaced?: string;
  /** @internal Finds a value that has no one address, giving its `Place`. */
  readonly locate?: (read: (address: bigint, length: number) => Uint8Array) => unknown;
  /** @internal For a thread-local variable, its offset in the module's block. */
  readonly threadOffset?: bigint;
}

/** A place in source code. */
export interface SourceLocation {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

/** Where some code for a line starts. */
export interface LineAddress {
  readonly line: number;
  readonly address: bigint;
}

/** A type name with its spaces, and the words of a base type, in their usual form. */
function usualName(name: string): string {
  if (typeof name !== "string") throw new SeicentoError('A type name is a string, such as "struct node"');
  const words = name.trim().split(/\s+/);
  return baseTypeName(words) ?? words.join(" ");
}

let parseTypeName: ((namespace: Namespace, name: string) => CType) | undefined;

/** Lends `type()` the C parser, which is built on namespaces and so cannot be imported here. */
export function useTypeParser(parse: typeof parseTypeName): void {
  parseTypeName = parse;
}

/**
 * C types and symbols by name. To make one of your own, extend it and supply `abi` and the five abstract methods. Base
 * types such as `int` are looked up like any other, so pass on to a root namespace the names that you do not know.
 */
export abstract class Namespace {
  /** Sizes and byte order. */
  abstract readonly abi: Abi;

  /** Every type called `name` (`int`, `struct node`, a typedef), best first and no sooner than asked for. */
  abstract typesNamed(name: string): Iterable<CType>;
  /** One type for each name. */
  abstract allTypes(): Iterable<CType>;
  /** Every symbol called `name`, best first and no sooner than asked for. */
  abstract symbolsNamed(name: string): Iterable<CSymbol>;
  /** Every symbol, for tables, completion and suggestions. */
  abstract allSymbols(): Iterable<CSymbol>;
  /** The symbol that `address` falls in, or null. `symbolAt` calls it with a checked address. */
  abstract symbolCovering(address: bigint): CSymbol | null;

  /** @internal Override this where names are cheaper than types. */
  *typeNames(): Iterable<string> {
    for (const type of this.allTypes()) yield type.name;
  }

  /** @internal Those of `typeNames` that could be what `name` was meant as. It may give all. */
  typeNamesLike(name: string): Iterable<string> {
    return name ? this.typeNames() : [];
  }

  /** @internal Override this where names are cheaper than symbols. */
  *symbolNames(): Iterable<string> {
    for (const symbol of this.allSymbols()) yield symbol.name;
  }

  /** @internal More to say when a name is not found, such as where debug info was looked for. */
  missingHint(): string {
    return this.inherits?.missingHint() ?? "";
  }

  /** @internal */
  sourceAt(address: bigint): SourceLocation | null {
    return this.inherits?.sourceAt(address) ?? null;
  }

  /** @internal The type whose vtable (C++, Rust) or type descriptor (Go) is at `address`, or null. */
  typeDescribedAt(address: bigint): CType | null {
    return this.inherits?.typeDescribedAt(address) ?? null;
  }

  /** @internal The code for each line of the files whose paths end in `file`. */
  lineAddresses(file: string): Iterable<LineAddress> {
    return this.inherits?.lineAddresses(file) ?? [];
  }

  /** @internal The namespace that this one adds to. */
  protected get inherits(): Namespace | null {
    return null;
  }

  /** Problems that did not stop the namespace from loading. */
  get warnings(): readonly string[] {
    return [];
  }

  /** The first type called `name`, or null. Throws if `name` leaves out scopes, and so could mean several. */
  findType(name: string): CType | null {
    const wanted = usualName(name);
    const found: CType[] = [];
    const gather = (): void => {
      for (const type of this.typesNamed(wanted)) {
        if (found.length > 0 && type.module !== found[0].module) return;
        found.push(type);
        if (!lacksScopes(wanted, found[0].name)) return;
      }
    };
    // A recording may have noted only the first.
    attempt(gather, (error) => {
      if (found.length === 0) throw error;
    });
    if (found.length > 1) checkOneScope(wanted, found);
    return found[0] ?? null;
  }

  /** Every type called `name`, in search order. */
  findTypes(name: string): CType[] {
    return [...this.typesNamed(usualName(name))];
  }

  /** The first type called `name`, or the one that it spells, as `char *[4]` and `int (*)(int)` do. Throws if there is none. */
  type(name: string): CType {
    const [, named, stars, lengths] = /^(.*?)([ *]*)((?:\[\d*\] ?)*)$/s.exec(usualName(name))!;
    let type = this.findType(named);
    if (!type && parseTypeName && /[(*]|\b(const|volatile)\b/.test(named)) return parseTypeName(this, name);
    if (!type) throw this.notFound("type", named, this.typeNamesLike(named));
    for (const star of stars.match(/\*/g) ?? []) type = pointerTo(type, this.abi, star);
    for (const [, length] of [...lengths.matchAll(/\[(\d*)/g)].reverse())
      type = new ArrayType(type, length ? Number(length) : null);
    return type;
  }

  /** Every named type. */
  types(): Table<CType> {
    const columns = [{ name: "name" }, { name: "kind" }, { name: "knownSize", title: "size" }];
    return new Table(
      arrayRows(() => [...this.allTypes()]),
      { columns, noun: "type" },
    );
  }

  /** Every symbol called `name`, in search order. */
  findSymbols(name: string): Table<CSymbol> {
    checkSymbolName("findSymbols", name);
    return symbolTable(() => [...this.symbolsNamed(name)]);
  }

  /** The symbol that `name` means, or null: the external one, or else the only static. Throws if it is ambiguous. */
  findSymbol(name: string, options: { file?: string } = {}): CSymbol | null {
    const { file } = checkSymbolLookup("findSymbol", name, options);
    const symbols = this.symbolsNamed(name);
    return chooseSymbol(name, file === undefined ? symbols : symbolsFrom(file, symbols));
  }

  /** As `findSymbol`, but throws if there is none. */
  symbol(name: string, options: { file?: string } = {}): CSymbol {
    const symbol = this.findSymbol(name, checkSymbolLookup("symbol", name, options));
    if (symbol) return symbol;
    throw this.notFound(options.file === undefined ? "symbol" : `symbol in ${options.file}`, name, this.symbolNames());
  }

  /** Every variable, function and constant. */
  symbols(): Table<CSymbol> {
    return symbolTable(() => [...this.allSymbols()]);
  }

  /** The symbol that `address` falls in, or null. */
  symbolAt(address: Integer): CSymbol | null {
    return this.symbolCovering(toAddress(address));
  }

  /** @internal */
  notFound(what: string, name: string, known: Iterable<string>): SeicentoError {
    const text = String(name);
    return new SeicentoError(
      `There is no ${what} called ${visible(text)}.${didYouMean(text, known)}${this.missingHint()}`,
    );
  }
}

// Nothing holds a subclass in JavaScript to its abstract methods, so one that is left out says so when it is called.
for (const method of ["typesNamed", "allTypes", "symbolsNamed", "allSymbols", "symbolCovering"]) {
  const value = (): never => {
    throw new SeicentoError(`A subclass of Namespace must define ${method}()`);
  };
  Object.defineProperty(Namespace.prototype, method, { value, writable: true, configurable: true });
}

/** Whether `wanted` is the whole of `path`, or its last components. */
export function isSameFile(path: string | null | undefined, wanted: string): boolean {
  return path === wanted || (path?.endsWith(`/${wanted}`) ?? false);
}

/** Those of `symbols` that are from a source file or module. */
function* symbolsFrom(file: string, symbols: Iterable<CSymbol>): Iterable<CSymbol> {
  for (const symbol of symbols) if (symbol.module === file || isSameFile(symbol.file, file)) yield symbol;
}

function symbolTable(symbols: () => CSymbol[]): Table<CSymbol> {
  const columns = ["name", "kind", "type", "address", "size", "value", "file", "module"].map((name) => ({
    name,
    format: name === "size" || name === "value" ? ("decimal" as const) : undefined,
  }));
  return new Table(arrayRows(symbols), { columns, noun: "symbol" });
}
