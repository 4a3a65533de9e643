// Finds every copy of the functions that a name means in one module: in its symbol tables, and in its DWARF.
import path from "node:path";
import { AT, TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { qualifiedName } from "../../dwarf/qualified-names.js";
import { extentsOf } from "../../dwarf/ranges.js";
import type { Unit } from "../../dwarf/unit.js";
import { SHN, STT } from "../../elf/constants.js";
import { demangle } from "../../elf/demangle.js";
import type { ElfReader } from "../../elf/reader.js";
import { addressOf, isFunction, versionedName, type SymbolEntry } from "../../elf/symbol-index.js";
import { checkNesting } from "../../support/limits.js";
import { linkageNameOf } from "../stack/pc-info.js";
import { mangledClue, meansFunction, parseFunctionName, type FunctionName } from "./function-names.js";
import type { ModuleNamespace } from "./module-namespace.js";

/** Thunks, guards and the like, and the parts of a function that no call enters. */
const NOT_A_FUNCTION = /^_Z[TG]|\.cold\b/;

/** A function's name as it was written, and in parts. */
export interface WantedFunction {
  readonly text: string;
  readonly name: FunctionName;
  /** Gives what a typedef stands for. */
  resolve(name: string): string;
}

/** Where one copy of a function starts, with the module's bias. */
export interface FunctionCopy {
  readonly address: bigint;
  /** Given for a copy that was inlined. */
  readonly inlined?: Entry;
  /** Set if the address is that of code that chooses the function. */
  readonly isIndirect?: boolean;
}

/** The symbols of a file that `wanted` means, among those that pass `accept`. */
function* symbolsMeant(
  elf: ElfReader,
  { text, name }: WantedFunction,
  accept: (entry: SymbolEntry) => boolean,
): Iterable<SymbolEntry> {
  const clue = mangledClue(name);
  const plain = name.parts.length === 1 && !text.includes("@") ? name.base : text;
  for (const table of elf.symbolTables) {
    const { bytes } = table.parts.strings();
    const strings = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    if (!strings.includes(clue) && !strings.includes(plain.split("@")[0])) continue;
    for (let index = 1; index < table.count; index++) {
      const entry = { table, index };
      if (!accept(entry)) continue;
      const symbol = versionedName(entry);
      const spellings = [symbol.name, symbol.name + symbol.version, symbol.name + symbol.version.replace("@@", "@")];
      if (spellings.includes(text) || (symbol.name === plain && name.parameters === null)) yield entry;
      else if (symbol.name.includes(clue) && !NOT_A_FUNCTION.test(symbol.name)) {
        const full = demangle(symbol.name);
        if (full && meansFunction(name, parseFunctionName(full))) yield entry;
      }
    }
  }
}

/** Whether a file needs such a function from some library. */
export function importsFunction(elf: ElfReader, wanted: WantedFunction): boolean {
  const [first] = symbolsMeant(elf, wanted, ({ table, index }) => table.shndx(index) === SHN.UNDEF);
  return first !== undefined;
}

/** The copies that have a symbol. */
export function copiesInSymbols({ elf, files, bias }: ModuleNamespace, wanted: WantedFunction): FunctionCopy[] {
  const isDefined = (entry: SymbolEntry): boolean => entry.table.shndx(entry.index) !== SHN.UNDEF && isFunction(entry);
  const symbols = [...new Set([elf, files.main ?? elf])].flatMap((file) => [...symbolsMeant(file, wanted, isDefined)]);
  return symbols.flatMap(({ table, index }) => {
    const address = addressOf(table, index);
    return address === null ? [] : [{ address: address + bias, isIndirect: table.type(index) === STT.IFUNC }];
  });
}

/** The parameters of a function that has no mangled name to give them. */
function parameterList(entry: Entry, { reader }: ModuleNamespace): string {
  const declared = [...entry.origin.children()].filter(
    (child) => child.tag === TAG.formal_parameter && !child.flag(AT.artificial),
  );
  return `(${declared.map((parameter) => reader.typeOf(parameter).name).join(", ")}) const`;
}

function isMeant(entry: Entry, { name, resolve }: WantedFunction, namespace: ModuleNamespace): boolean {
  const mangled = demangle(linkageNameOf(entry) ?? "");
  if (mangled && meansFunction(name, parseFunctionName(mangled))) return true;
  const parameters = name.parameters === null ? "" : parameterList(entry, namespace);
  return meansFunction(name, parseFunctionName((qualifiedName(entry) ?? "") + parameters, resolve));
}

/** Each copy of one of `originals` among the entries inside `scope`. */
function copiesInside(scope: Entry, originals: readonly Entry[], depth = 0): Entry[] {
  checkNesting(depth, "A DWARF entry");
  return [...scope.children()].flatMap((child) => {
    const isCode = child.tag === TAG.subprogram || child.tag === TAG.inlined_subroutine;
    if (!isCode && child.tag !== TAG.lexical_block && child.tag !== TAG.namespace) return [];
    const origin = isCode ? child.origin : null;
    const own = originals.some((original) => original.is(origin)) ? [child] : [];
    return [...own, ...copiesInside(child, originals, depth + 1)];
  });
}

function usesFile({ lineHeader }: Unit, baseNames: ReadonlySet<string>): boolean {
  const paths = Array.from({ length: lineHeader?.fileCount ?? 0 }, (_, index) => lineHeader!.path(index));
  return paths.some((file) => file !== null && baseNames.has(path.posix.basename(file)));
}

/** The copies that debug info describes, which include the inlined and specialised ones. */
export function copiesInDebugInfo(namespace: ModuleNamespace, wanted: WantedFunction): FunctionCopy[] {
  const { debugInfo, bias } = namespace;
  if (!debugInfo) return [];
  const meant = (group: "symbols" | "inlined"): Entry[] =>
    [...debugInfo.names.candidates(wanted.name.base, group)].filter(
      (entry) => entry.tag === TAG.subprogram && debugInfo.salvage(false, () => isMeant(entry, wanted, namespace)),
    );
  const abstract = meant("inlined");
  const originals = abstract.map(({ origin }) => origin);
  const units = new Set(abstract.map(({ unit }) => unit));
  // With link-time optimisation or dwz, the original is in a unit with no code, and any that uses its file may have a copy.
  const apart = abstract.filter(({ unit: { root } }) => !root.has(AT.low_pc) && !root.has(AT.ranges));
  const files = new Set(apart.map((entry) => path.posix.basename(entry.file(AT.decl_file) ?? "")));
  for (const unit of files.size > 0 ? debugInfo.units() : [])
    if (debugInfo.salvage(false, () => usesFile(unit, files))) units.add(unit);
  const copies = [...units].flatMap(({ root }) => debugInfo.salvage([], () => copiesInside(root, originals)));
  return [...meant("symbols"), ...copies].flatMap((entry) => {
    const [code] = debugInfo.salvage([], () => extentsOf(entry));
    const inlined = entry.tag === TAG.inlined_subroutine ? entry : undefined;
    return code ? [{ address: code.start + bias, inlined }] : [];
  });
}
