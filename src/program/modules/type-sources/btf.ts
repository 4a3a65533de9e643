import { KIND } from "../../../btf/constants.js";
import { isSplit, type BtfParts } from "../../../btf/header.js";
import {
  allConstants,
  allDefinitions,
  constantsNamed,
  definitionsOf,
  isDeclaration,
  isExternal,
  variablePlaces,
  type BtfConstant,
  type BtfPlace,
} from "../../../btf/lookup.js";
import { BtfRecords, type BtfRecord } from "../../../btf/records.js";
import { BtfTypes, hasCutConstants, typeNameOf, type BtfHome } from "../../../btf/types.js";
import { baseTypes } from "../../../ctypes/base-types.js";
import { startBit } from "../../../ctypes/members.js";
import type { CSymbol, Namespace } from "../../../ctypes/namespace.js";
import type { CType } from "../../../ctypes/types.js";
import { SHF } from "../../../elf/constants.js";
import type { ElfReader } from "../../../elf/reader.js";
import { attempt, SeicentoError } from "../../../support/errors.js";
import { cached, lazy } from "../../../support/lazy.js";
import { plural, visible } from "../../../support/text.js";
import { btfPartsOf, findBtfBase, hasBtf } from "../btf-files.js";
import type { DebugFiles } from "../debug-files.js";
import type { PlacedSymbol, TypeSource } from "./source.js";

/** What this source needs of its module. */
export interface BtfSourceHome extends BtfHome {
  readonly module: string;
  readonly bias: bigint;
  readonly elf: ElfReader;
  readonly elfSymbols: Namespace;
  readonly files: DebugFiles;
  /** The source of the kernel that it is loaded in, if it is a kernel's module. */
  readonly kernelBtf: BtfSource | null;
}

/** What a `.BTF` section holds, or why it cannot be read. */
interface Contents {
  readonly units: readonly BtfTypes[];
  /** The units to search for a name: those, and a base that no other module offers. */
  readonly searched: readonly BtfTypes[];
  readonly problem?: string;
}

const NOTHING: Contents = { units: [], searched: [] };

/** Equal for two definitions of one name that say the same. */
function definitionKey(type: CType): string {
  if (type.kind === "enum") return type.constants.map(({ name, value }) => `${name}=${value}`).join();
  const members = type.fields.map((field) => `${field.type.name} ${field.name}@${startBit(field)}`);
  return `${type.kind === "typedef" ? type.target.name : ""} ${type.knownSize} ${members.join()}`;
}

/** Whether there are symbols, and they all have the same type. */
function isAgreed(symbols: readonly CSymbol[]): boolean {
  return symbols.length === 1 || new Set(symbols.map(({ type }) => type.name)).size === 1;
}

/** The types of a module's BTF, and those of its symbols. DWARF says more, so a module that has any uses only that. */
export class BtfSource implements TypeSource {
  readonly describesSymbols = true;
  readonly #home: BtfSourceHome;
  readonly #places = new Map<BtfTypes, Map<number, BtfPlace>>();
  readonly #contents = lazy((): Contents => {
    const unreadable = (error: SeicentoError): Contents => ({ ...NOTHING, problem: error.message });
    return hasBtf(this.#home.elf) ? attempt(() => this.#read(), unreadable) : NOTHING;
  });

  constructor(home: BtfSourceHome) {
    this.#home = home;
  }

  /** Whether the module's types come from here. */
  get isInUse(): boolean {
    return this.#searched.length > 0;
  }

  /** Why its BTF cannot be read, or what is missing from it. */
  get warnings(): string[] {
    if (this.#home.files.main) return [];
    const { units, problem } = this.#contents();
    const cut = units.flatMap(({ records }) => [...records.ofKinds(KIND.ENUM)].filter(hasCutConstants));
    if (cut.length === 0) return problem ? [problem] : [];
    const count = plural(cut.length, "64-bit enum");
    return [
      `The BTF of ${visible(this.#home.module)} cuts the constants of ${count} to 32 bits, so they are left out.`,
    ];
  }

  get #searched(): readonly BtfTypes[] {
    return this.#home.files.main ? [] : this.#contents().searched;
  }

  get #own(): readonly BtfTypes[] {
    return this.#home.files.main ? [] : this.#contents().units;
  }

  /** BTF does not say which file a declaration is in, so one that could mean different structs is left incomplete. */
  definition(name: string): CType | null {
    const types = [...this.typesNamed(name)];
    return types.length === 1 ? types[0] : null;
  }

  *typesNamed(name: string): Iterable<CType> {
    const types = this.#searched.flatMap((unit) => definitionsOf(unit.records, name).map(({ id }) => unit.read(id)));
    if (types.length < 2) return yield* types;
    const seen = new Set<string>();
    for (const type of types) if (seen.size < seen.add(definitionKey(type)).size) yield type;
  }

  *allTypes(): Iterable<CType> {
    const seen = new Set(baseTypes(this.#home.abi).keys());
    for (const unit of this.#searched) {
      for (const { id } of allDefinitions(unit.records)) {
        const type = unit.read(id);
        if (seen.size < seen.add(type.name).size) yield type;
      }
    }
  }

  *typeNames(): Iterable<string> {
    for (const { records } of this.#searched) for (const record of allDefinitions(records)) yield typeNameOf(record)!;
  }

  *symbolsNamed(name: string): Iterable<CSymbol> {
    if (typeof name !== "string") return;
    yield* this.#declared(name);
    for (const unit of this.#searched)
      for (const constant of constantsNamed(unit, name)) yield this.#constant(constant);
  }

  *allSymbols(): Iterable<CSymbol> {
    for (const name of new Set(this.#declaredNames())) yield* this.#declared(name);
    for (const unit of this.#searched) for (const constant of allConstants(unit)) yield this.#constant(constant);
  }

  *symbolNames(): Iterable<string> {
    yield* this.#declaredNames();
    for (const unit of this.#searched) for (const { name } of allConstants(unit)) yield name;
  }

  symbolCovering(): CSymbol | null {
    return null;
  }

  typeOfSymbol({ address }: PlacedSymbol, name: string): CType | null {
    return this.#declared(name).find((symbol) => symbol.address === address)?.type ?? null;
  }

  #read(): Contents {
    const all = btfPartsOf(this.#home.elf);
    if (!all.some(isSplit)) {
      const units = all.map((parts) => new BtfTypes(new BtfRecords(parts), null, this.#home));
      return { units, searched: units };
    }
    const { base, isOffered } = this.#baseOf(all[0]);
    const records = new BtfRecords(all[0], base.records);
    if (!records.fitsBase()) throw new SeicentoError(`${all[0].what} was made for another build of its kernel`);
    const unit = new BtfTypes(records, base, this.#home);
    return { units: [unit], searched: isOffered ? [unit, base] : [unit] };
  }

  #baseOf(split: BtfParts): { base: BtfTypes; isOffered: boolean } {
    const { elf, abi, kernelBtf, files } = this.#home;
    const findDefinition = (name: string): CType | null => this.#home.findDefinition(name);
    if (hasBtf(elf, ".BTF.base")) {
      const records = new BtfRecords(btfPartsOf(elf, ".BTF.base")[0]);
      return { base: new BtfTypes(records, null, this.#home, true), isOffered: false };
    }
    const [kernel] = kernelBtf ? kernelBtf.#contents().units : [];
    if (kernel) return { base: kernel, isOffered: false };
    const { name, records } = findBtfBase(elf, split, files.options);
    return { base: new BtfTypes(records, null, { abi, module: name, findDefinition }), isOffered: true };
  }

  *#declaredNames(): Iterable<string> {
    for (const { records } of this.#own) for (const { name } of records.ofKinds(KIND.VAR, KIND.FUNC)) yield name;
  }

  #constant({ name, type, value }: BtfConstant): CSymbol {
    const { module } = this.#home;
    return { name, kind: "constant", type, value, address: null, size: null, external: true, module };
  }

  /**
   * BTF gives a name and a type, and the symbol table a name and an address. If several symbols have the name and
   * nothing says which has which type, they are all left untyped.
   */
  #declared(name: string): CSymbol[] {
    const described = this.#own.flatMap((unit) =>
      [...unit.records.named(name)].filter(isDeclaration).map((record) => this.#described(unit, record)),
    );
    if (described.length === 0) return [];
    const listed = [...this.#home.elfSymbols.symbolsNamed(name)];
    if (listed.length === 0)
      return isAgreed(described) ? described : described.filter(({ address }) => address !== null);
    const typed = listed.flatMap((symbol) => {
      const isOnly = listed.every((other) => other === symbol || other.kind !== symbol.kind);
      const fitting = described.filter(
        ({ kind, address, size }) =>
          kind === symbol.kind &&
          (address === null ? isOnly : address === symbol.address) &&
          (!size || !symbol.size || size <= symbol.size),
      );
      if (!isAgreed(fitting)) return [];
      const [{ type, size, attributes }] = fitting;
      return [{ ...symbol, type, size: symbol.size ?? size, ...(attributes && { attributes }) }];
    });
    // Giving only some of them would hide the rest.
    return typed.length === listed.length ? typed : [];
  }

  #described(unit: BtfTypes, record: BtfRecord): CSymbol {
    const isFunction = record.kind === KIND.FUNC;
    const type = isFunction ? unit.functionType(record) : unit.read(record.id);
    const address = isFunction ? null : this.#addressOf(unit, record);
    return {
      name: record.name,
      kind: isFunction ? "function" : "variable",
      type,
      address,
      size: type.knownSize === null ? null : BigInt(type.knownSize),
      external: isExternal(record),
      module: this.#home.module,
      ...unit.attributesOf(record.id),
      ...(address === null && { unplaced: "BTF gives its type, but no symbol gives its address" }),
    };
  }

  #addressOf(unit: BtfTypes, variable: BtfRecord): bigint | null {
    const { elf, bias } = this.#home;
    const place = cached(this.#places, unit, () => variablePlaces(unit.records)).get(variable.id);
    const section = place && elf.section(place.section);
    if (!section || !(section.flags & SHF.ALLOC) || place.offset >= section.size) return null;
    return BigInt.asUintN(64, section.loadAddress + BigInt(place.offset) + bias);
  }
}
