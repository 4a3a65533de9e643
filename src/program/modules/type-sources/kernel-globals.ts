import type { CSymbol, Namespace } from "../../../ctypes/namespace.js";
import { ArrayType, PointerType, QualifiedType, type CType } from "../../../ctypes/types.js";
import { unknownType } from "../../../ctypes/untyped.js";
import type { ElfReader } from "../../../elf/reader.js";
import { cached, lazy } from "../../../support/lazy.js";
import type { BtfSource } from "./btf.js";
import { KERNEL_GLOBALS } from "./kernel-global-types.js";
import type { PlacedSymbol, TypeSource } from "./source.js";

/** What this source needs of its module. */
export interface KernelGlobalsHome extends Pick<Namespace, "abi" | "findType"> {
  readonly elf: ElfReader;
  readonly elfSymbols: Namespace;
}

const declarations = lazy(() => {
  const pairs = Object.entries(KERNEL_GLOBALS).flatMap(([type, names]) => names.split(" ").map((name) => [name, type]));
  return new Map(pairs as [name: string, type: string][]);
});

/**
 * Types for the variables of a Linux kernel that has no DWARF. The well-known ones have theirs by name. In an image
 * that was made from the kernel's memory, any other has a type that says it is unknown.
 */
export class KernelGlobalsSource implements TypeSource {
  readonly describesSymbols = true;
  readonly #home: KernelGlobalsHome;
  readonly #btf: BtfSource;
  readonly #known = new Map<string, CType | null>();
  readonly #isKernel = lazy(() => {
    const { elf, elfSymbols } = this.#home;
    return (elf.isMadeUp || this.#btf.isInUse) && [...elfSymbols.symbolsNamed("start_kernel")].length > 0;
  });

  constructor(home: KernelGlobalsHome, btf: BtfSource) {
    this.#home = home;
    this.#btf = btf;
  }

  typesNamed(): Iterable<CType> {
    return [];
  }

  allTypes(): Iterable<CType> {
    return [];
  }

  typeNames(): Iterable<string> {
    return [];
  }

  /** The symbol tables have them all, and ask for each one's type. */
  symbolsNamed(): Iterable<CSymbol> {
    return [];
  }

  *allSymbols(): Iterable<CSymbol> {
    if (!this.#home.elf.isMadeUp && !this.#isKernel()) return;
    for (const symbol of this.#home.elfSymbols.allSymbols()) {
      const type = this.typeOfSymbol(symbol, symbol.name);
      if (type) yield { ...symbol, type };
    }
  }

  symbolNames(): Iterable<string> {
    return [];
  }

  symbolCovering(): CSymbol | null {
    return null;
  }

  typeOfSymbol({ kind, size }: PlacedSymbol, name: string): CType | null {
    if (kind !== "variable") return null;
    const bytes = size === null ? null : Number(size);
    const isListed = this.#isKernel() && declarations().has(name);
    const known = isListed ? cached(this.#known, name, () => this.#wellKnown(name, bytes)) : null;
    return known ?? (this.#home.elf.isMadeUp ? unknownType(name, bytes) : null);
  }

  #wellKnown(name: string, size: number | null): CType | null {
    // Some driver may have a static of the same name.
    const namesakes = [...this.#home.elfSymbols.symbolsNamed(name)].filter(({ kind }) => kind === "variable");
    if (namesakes.length !== 1) return null;
    const [, volatile, stem, star, brackets] = /^(volatile )?(.*?) ?(\*)?(\[\])?$/.exec(declarations().get(name)!)!;
    const named = this.#home.findType(stem);
    if (!named) return null;
    const qualified = volatile ? new QualifiedType("volatile", named) : named;
    const type = star ? new PointerType(qualified, this.#home.abi.pointerSize) : qualified;
    if (!brackets) return size === null || size === type.knownSize ? type : null;
    if (size === null) return new ArrayType(type, null);
    return type.knownSize && size % type.knownSize === 0 ? new ArrayType(type, size / type.knownSize) : null;
  }
}
