import type { Abi } from "../../ctypes/abi.js";
import { baseTypes } from "../../ctypes/base-types.js";
import { Namespace, type CSymbol, type LineAddress, type SourceLocation } from "../../ctypes/namespace.js";
import { checkSymbolLookup } from "../../ctypes/symbol-lookup.js";
import type { CType } from "../../ctypes/types.js";
import { recogniseUntyped } from "../../ctypes/untyped.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import * as is from "./answers.js";
import type { Journal } from "./journal.js";
import { keys } from "./keys.js";
import type { Check } from "./schema.js";

/** Displays show the first few names. The rest serve only suggestions, which are noted whole. */
const NAMES_NOTED = 8;

type Cheap = Omit<CSymbol, "type" | "size" | "file">;

function cheapFacts({ name, kind, address, value, external, module, unplaced, threadOffset }: CSymbol): Cheap {
  return { name, kind, address, value, external, module, unplaced, threadOffset };
}

/** A symbol's type, size and file can each take a search, so each is a question of its own. */
function withCostlyFacts(journal: Journal, key: string, cheap: Cheap, original: CSymbol | null): CSymbol {
  const ask = <Name extends "type" | "size" | "file">(name: Name, check: Check<CSymbol[Name]>): CSymbol[Name] =>
    journal.answer(keys.symbolFact(name, key), check, () => original![name]);
  return {
    ...cheap,
    locate: original?.locate,
    get type() {
      return recogniseUntyped(ask("type", is.type));
    },
    get size() {
      return ask("size", is.nullable(is.address));
    },
    get file() {
      return ask("file", is.nullable(is.text));
    },
  };
}

/** Asks for one symbol by way of the journal. */
export function journalledSymbol(journal: Journal, key: string, ask: () => CSymbol | null): CSymbol | null {
  if (!journal.backend) return ask();
  let original: CSymbol | null = null;
  const cheap = journal.answer<Cheap | null>(
    key,
    is.nullable(is.symbol),
    () => (original = ask()) && cheapFacts(original),
  );
  return cheap && withCostlyFacts(journal, key, cheap, original);
}

/** A process's namespace, asked by way of its journal. */
export class JournalledNamespace extends Namespace {
  readonly abi: Abi;
  readonly #inner: Namespace;
  readonly #journal: Journal;
  readonly #isInModule: (address: bigint) => boolean;

  constructor(inner: Namespace, journal: Journal, isInModule: (address: bigint) => boolean) {
    super();
    this.abi = inner.abi;
    this.#inner = inner;
    this.#journal = journal;
    this.#isInModule = isInModule;
  }

  typesNamed(name: string): Iterable<CType> {
    const ask = (): Iterable<CType> => this.#inner.typesNamed(name);
    return baseTypes(this.abi).has(name) ? ask() : this.#journal.list(keys.typesNamed(name), is.type, ask);
  }

  override findType(name: string): CType | null {
    return this.#journal.backend ? super.findType(name) : this.#inner.findType(name);
  }

  allTypes(): Iterable<CType> {
    return this.#journal.list(keys.allTypes(), is.type, () => this.#inner.allTypes());
  }

  symbolsNamed(name: string): Iterable<CSymbol> {
    return this.#symbols(keys.symbolsNamed(name), () => this.#inner.symbolsNamed(name));
  }

  allSymbols(): Iterable<CSymbol> {
    return this.#symbols(keys.allSymbols(), () => this.#inner.allSymbols());
  }

  override findSymbol(name: string, options: { file?: string } = {}): CSymbol | null {
    checkSymbolLookup("findSymbol", name, options);
    if (!this.#journal.backend) return this.#inner.findSymbol(name, options);
    const key = options.file === undefined ? keys.symbol(name) : keys.symbolInFile(name, options.file);
    return journalledSymbol(this.#journal, key, () => this.#inner.findSymbol(name, options));
  }

  symbolCovering(address: bigint): CSymbol | null {
    if (!this.#journal.backend) return this.#inner.symbolCovering(address);
    return this.#isInModule(address)
      ? journalledSymbol(this.#journal, keys.symbolAt(address), () => this.#inner.symbolCovering(address))
      : null;
  }

  override sourceAt(address: bigint): SourceLocation | null {
    return this.#journal.answer(keys.lineAt(address), is.nullable(is.source), () => this.#inner.sourceAt(address));
  }

  override typeDescribedAt(address: bigint): CType | null {
    const ask = (): CType | null => this.#inner.typeDescribedAt(address);
    return this.#journal.answer(keys.typeDescribedAt(address), is.nullable(is.type), ask);
  }

  override lineAddresses(file: string): Iterable<LineAddress> {
    return this.#journal.list(keys.lineTable(file), is.lineAddress, () => this.#inner.lineAddresses(file));
  }

  override typeNames(): Iterable<string> {
    return this.#names("type", () => this.#inner.typeNames());
  }

  override typeNamesLike(name: string): Iterable<string> {
    return this.#inner.typeNamesLike(name);
  }

  override symbolNames(): Iterable<string> {
    return this.#names("symbol", () => this.#inner.symbolNames());
  }

  override missingHint(): string {
    return this.#inner.missingHint();
  }

  override notFound(what: string, name: string, known: Iterable<string>): SeicentoError {
    return new SeicentoError(
      this.#journal.answer(keys.missing(what, name), is.text, () => super.notFound(what, name, known).message),
    );
  }

  *#symbols(key: string, ask: () => Iterable<CSymbol>): Iterable<CSymbol> {
    const journal = this.#journal;
    if (!journal.backend) return yield* ask();
    let [original, index] = [null as CSymbol | null, 0];
    const cheapOnes = journal.list<Cheap>(key, is.symbol, function* () {
      for (original of ask()) yield cheapFacts(original);
    });
    for (const cheap of cheapOnes) yield withCostlyFacts(journal, keys.listItem(index++, key), cheap, original);
  }

  *#names(what: "type" | "symbol", ask: () => Iterable<string>): Iterable<string> {
    function firstFew(): string[] {
      const names: string[] = [];
      for (const name of ask()) if (names.push(name) === NAMES_NOTED) break;
      return names;
    }
    if (this.#journal.backend)
      yield* attempt(
        () => this.#journal.answer(keys.firstNames(what), is.listOf(is.text), firstFew),
        () => [],
      );
    yield* ask();
  }
}
