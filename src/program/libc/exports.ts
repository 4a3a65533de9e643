// The symbols that a module's file offers to the dynamic loader, and those that it asks the loader for.
import { DT, SHN, STT } from "../../elf/constants.js";
import { dynamicSymbolTable, isVisibleOutside } from "../../elf/dynamic-exports.js";
import type { ElfReader } from "../../elf/reader.js";
import { symbolsWithSourceName } from "../../elf/source-names.js";
import { addressOf } from "../../elf/symbol-index.js";
import type { SymbolTable } from "../../elf/symbol-table.js";
import { cached, lazy } from "../../support/lazy.js";

const DT_SYMBOLIC = 16;
const DF_SYMBOLIC = 2n;
const STV_PROTECTED = 3;

/** The key of a definition's place: its address in the file, or its offset among the thread-local variables. */
export function placeKey(address: bigint | null, threadOffset?: bigint): string {
  return `${address ?? `+${threadOffset}`}`;
}

/** A file's dynamic symbols, by index, and how its code refers to them. */
export class DynamicLinkage {
  static readonly #byFile = new WeakMap<ElfReader, DynamicLinkage | null>();
  readonly #byName = lazy(() => this.#group((index) => this.table.name(index)));
  readonly #byPlace = lazy(() =>
    this.#group((index) =>
      this.isDefined(index) ? placeKey(addressOf(this.table, index), this.table.value(index)) : null,
    ),
  );
  /** For each symbol that a relocation names, the address of its slot in the global offset table, if it has one. */
  readonly #slots = lazy(() => this.#findSlots());

  private constructor(readonly table: SymbolTable) {}

  /** Null for a file that has no dynamic symbols. */
  static of(elf: ElfReader | null): DynamicLinkage | null {
    if (!elf) return null;
    return cached(this.#byFile, elf, () => {
      const table = dynamicSymbolTable(elf);
      return table ? new DynamicLinkage(table) : null;
    });
  }

  /** The imports and exports with exactly this name. */
  withLinkerName(name: string): readonly number[] {
    return this.#byName().get(name) ?? [];
  }

  /** The same, for a name as either the linker or the source has it. */
  named(name: string): readonly number[] {
    const found = this.withLinkerName(name);
    if (found.length > 0) return found;
    return symbolsWithSourceName(this.table, name).filter((index) => isVisibleOutside(this.table, index));
  }

  /** The exports at one place. Those that the file's own code refers to come first. */
  exportsAt(key: string): readonly number[] {
    const found = this.#byPlace().get(key) ?? [];
    return found.toSorted((a, b) => Number(this.#slots().has(b)) - Number(this.#slots().has(a)));
  }

  isDefined(index: number): boolean {
    return this.table.shndx(index) !== SHN.UNDEF;
  }

  /** Whether a symbol is what a reference with no version gets. A program's copy of a library's variable is. */
  isDefault(index: number): boolean {
    const version = this.table.versionOf(index);
    return (
      !version || version.isDefault || !this.table.elf.versions.some((own) => own.name === version.name && !own.file)
    );
  }

  /** Where the loader notes the address that it chose for a symbol, if anywhere. */
  slotOf(index: number): bigint | null {
    return this.#slots().get(index) ?? null;
  }

  /** Whether the file's code reaches its own definition of a symbol, whatever other modules define. */
  bindsLocally(index: number): boolean {
    if (!this.isDefined(index)) return false;
    const { table } = this;
    const { dynamic } = table.elf;
    const isSymbolic = dynamic.value(DT_SYMBOLIC) !== undefined || (dynamic.value(DT.FLAGS) ?? 0n) & DF_SYMBOLIC;
    if (table.visibility(index) === STV_PROTECTED) return true;
    // What a relocation names is up to the loader, and musl's ignores -Bsymbolic. For functions, the lack of one is
    // the only mark that -Bsymbolic-functions and -fno-semantic-interposition leave.
    return (Boolean(isSymbolic) || table.type(index) === STT.FUNC) && !this.#slots().has(index);
  }

  #group(keyOf: (index: number) => string | null): Map<string, number[]> {
    const groups = new Map<string, number[]>();
    for (let index = 1; index < this.table.count; index++) {
      const key = isVisibleOutside(this.table, index) ? keyOf(index) : null;
      if (key !== null) cached(groups, key, (): number[] => []).push(index);
    }
    return groups;
  }

  #findSlots(): Map<number, bigint | null> {
    const { elf } = this.table;
    const slots = new Map<number, bigint | null>();
    for (const relocations of elf.relocationTables.filter(({ symbols }) => symbols === this.table)) {
      for (let at = 0, count = relocations.count(); at < count; at++) {
        const { symbol, type, offset, addend } = relocations.get(at);
        if (symbol === 0) continue;
        const isSlot = !addend && /^(GLOB_DAT|JU?MP_SLOT)$/.test(elf.architecture.relocations.shortName(type));
        slots.set(symbol, isSlot ? offset : (slots.get(symbol) ?? null));
      }
    }
    return slots;
  }
}
