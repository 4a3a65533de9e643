// Where to put a breakpoint that is given as a function, `file:function` or `file:line`.
import { isSameFile } from "../../ctypes/namespace.js";
import { AT, TAG } from "../../dwarf/constants.js";
import { extentsOf } from "../../dwarf/ranges.js";
import { declaredIn } from "../../dwarf/scopes.js";
import { versionedName } from "../../elf/symbol-index.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { compare } from "../../support/numbers.js";
import type { Process } from "../process.js";
import { PcInfo, type Level } from "../stack/pc-info.js";
import { readWord } from "../stack/unwind/step.js";
import { parseFunctionName } from "./function-names.js";
import { copiesInDebugInfo, copiesInSymbols, importsFunction } from "./function-search.js";
import type { FunctionCopy, WantedFunction } from "./function-search.js";
import type { Module } from "./module.js";

/** Their debug info is large, and is seldom what is meant, so it is read only if there is some reason to. */
const SYSTEM_LIBRARY = /^(libc|libm|ld)[-.\d]/;

/** An instruction to stop at, and how many inlined calls there are inside the function that was asked for. */
export interface CodePlace {
  readonly address: bigint;
  readonly hiddenCalls: number;
}

/** A place with the line that it is for, which is the next that has code if the one asked for has none. */
type Found = CodePlace & { readonly line?: number; readonly isIndirect?: boolean };

/** Where a function's body starts, so that its arguments can be read there. Any other address is left as it is. */
function pastPrologue(module: Module, address: bigint): bigint {
  const entry = PcInfo.at(module, address).subprogram();
  const code = entry && extentsOf(entry).find(({ start }) => start + module.bias === address);
  const lines = entry && (entry.unit.skeleton ?? entry.unit).lines;
  return code ? (lines?.afterPrologue(code) ?? code.start) + module.bias : address;
}

function placeOfCopy(module: Module, { address: start, inlined, isIndirect }: FunctionCopy): Found {
  const address = inlined || isIndirect ? start : pastPrologue(module, start);
  const levels = PcInfo.at(module, address).levels();
  const depth = inlined ? levels.findIndex(({ call }) => inlined.is(call?.[0] ?? null)) : levels.length - 1;
  return { address, hiddenCalls: Math.max(0, depth), isIndirect };
}

/** Whether an inlined call is of a function that cannot be the one that has the line. */
function isElsewhere({ call }: Level, file: string, line: number): boolean {
  const entry = call?.[0];
  if (entry?.tag !== TAG.inlined_subroutine) return false;
  const declared = entry.file(AT.decl_file);
  return (
    declared !== null &&
    (!isSameFile(declared, file) || (entry.holderOf(AT.decl_line).number(AT.decl_line) ?? 0) > line)
  );
}

/** Whether an address is in a part of its function that the compiler has set aside as seldom run. */
function isCold(module: Module, address: bigint): boolean {
  const entry = PcInfo.at(module, address).subprogram();
  const main = entry && extentsOf(entry)[0];
  return Boolean(main && (address - module.bias < main.start || address - module.bias >= main.end));
}

/** The first instruction for a line in each scope that has some; or for the next line that has. */
function placesOfLine(module: Module, file: string, wanted: number): Found[] {
  const later = [...(module.namespace?.lineAddresses(file) ?? [])].filter(({ line }) => line >= wanted);
  const line = later.reduce((least, start) => Math.min(least, start.line), Infinity);
  const starts = later.filter((start) => start.line === line).map(({ address }) => address);
  const byScope = new Map<string, Found>();
  for (const start of starts.sort((a, b) => Number(isCold(module, a)) - Number(isCold(module, b)) || compare(a, b))) {
    const { call } = PcInfo.at(module, start).levels()[0];
    const scope = call?.findLast((block) => declaredIn(block).some(({ tag }) => tag === TAG.variable)) ?? call?.[0];
    const address = isCold(module, start) ? start : pastPrologue(module, start);
    const levels = PcInfo.at(module, address).levels();
    const depth = levels.findIndex((level) => !isElsewhere(level, file, line));
    // Code of the line can also be in the middle of a call from another line, which must not then be what is shown.
    const hiddenCalls = levels[depth]?.source?.line === line ? depth : 0;
    cached(byScope, scope ? `${scope.unit.header.start} ${scope.offset}` : String(start), () => ({
      address,
      hiddenCalls,
      line,
    }));
  }
  return [...byScope.values()];
}

/** A location as it was written, which can be looked for again as modules come and go. */
export class CodeLocation {
  readonly #file: string | null;
  readonly #line: number | null;
  readonly #function: WantedFunction;
  readonly #inOwnModules = new WeakMap<Module, Found[]>();
  readonly #inSystemModules = new WeakMap<Module, Found[]>();

  constructor(
    private readonly process: Process,
    private readonly text: string,
  ) {
    const unquote = (part: string): string => part.trim().replace(/^(['"])(.*)\1$/s, "$2");
    const [, file, rest = text] = /^(.*[^:]):\s*(\d+)\s*$/s.exec(text) ?? /^([^:<(]+):(?!:)(.+)$/s.exec(text) ?? [];
    const name = unquote(rest);
    const resolve = (word: string): string => this.#typeBehind(word);
    this.#file = file === undefined ? null : unquote(file).replace(/^(\.\/)+/, "");
    this.#line = file !== undefined && /^\d+$/.test(name) ? Number(name) : null;
    this.#function = { text: name, name: parseFunctionName(name, resolve), resolve };
  }

  /** Its places in all the modules that are loaded. */
  find(): CodePlace[] {
    const modules = this.process.target.modules().filter(({ namespace }) => namespace);
    const isSystem = (module: Module): boolean => !module.isExecutable && SYSTEM_LIBRARY.test(module.name);
    let found = modules.flatMap((module) =>
      cached(this.#inOwnModules, module, () => this.#search(module, !isSystem(module))),
    );
    if (found.length === 0 && !this.isImported())
      found = modules
        .filter(isSystem)
        .flatMap((module) => cached(this.#inSystemModules, module, () => this.#search(module, true)));
    const nearest = found.reduce((least, { line = Infinity }) => Math.min(least, line), Infinity);
    const places = found
      .filter(({ line = nearest }) => line === nearest)
      .flatMap((place) => (place.isIndirect ? this.#chosenBy(place.address) : [place]))
      .sort((a, b) => compare(a.address, b.address) || a.hiddenCalls - b.hiddenCalls);
    return [...new Map(places.map((place) => [place.address, place])).values()];
  }

  /** Whether it is a function that the executable needs from some library, which may not be loaded yet. */
  isImported(): boolean {
    const elf = this.process.target.modules()[0]?.elf;
    return Boolean(elf && this.#file === null && importsFunction(elf, this.#function));
  }

  /** What to tell the user if it is nowhere. */
  whyMissing(): string {
    const { namespace } = this.process;
    if (this.#line !== null) return namespace.notFound("line with code", this.text, []).message;
    return namespace.notFound("function", this.text, namespace.symbolNames()).message;
  }

  #search(module: Module, isThorough: boolean): Found[] {
    const file = this.#file;
    if (this.#line !== null) return isThorough ? placesOfLine(module, file!, this.#line) : [];
    const namespace = module.namespace!;
    const symbols = copiesInSymbols(namespace, this.#function);
    const described = isThorough || symbols.length > 0 ? copiesInDebugInfo(namespace, this.#function) : [];
    const choosers = new Set(symbols.filter(({ isIndirect }) => isIndirect).map(({ address }) => address));
    const places = [...symbols, ...described.filter(({ address }) => !choosers.has(address))].map((copy) =>
      placeOfCopy(module, copy),
    );
    const isInFile = ({ address, hiddenCalls }: CodePlace): boolean => {
      const { call, source } = PcInfo.at(module, address).levels()[hiddenCalls];
      return isSameFile(call?.[0].file(AT.decl_file), file!) || isSameFile(source?.file, file!);
    };
    return file === null ? places : places.filter(isInFile);
  }

  /** The code that an indirect function, such as `strlen`, has chosen, as far as the loader has yet stored it anywhere. */
  #chosenBy(chooser: bigint): Found[] {
    const { process } = this;
    const home = process.moduleAt(chooser)!;
    const slots = process.target.modules().flatMap((module) =>
      (module === home || module.isExecutable ? (module.elf?.relocationTables ?? []) : []).flatMap((table) =>
        Array.from({ length: table.count() }, (_, at) => table.get(at))
          .filter(({ symbol: index, addend }) =>
            index > 0 && table.symbols
              ? index < table.symbols.count &&
                versionedName({ table: table.symbols, index }).name === this.#function.text
              : module === home && addend === chooser - home.bias,
          )
          .map(({ offset }) => offset + module.bias),
      ),
    );
    const targets = slots.map((slot) =>
      attempt(
        () => readWord(process.stackHost, slot),
        () => 0n,
      ),
    );
    // Until it is filled in, a slot leads into the linkage table.
    const isChosen = (address: bigint): boolean =>
      address !== chooser && process.moduleAt(address) !== null && !inLinkageTable(process.moduleAt(address)!, address);
    return targets.filter(isChosen).map((address) => placeOfCopy(process.moduleAt(address)!, { address }));
  }

  #typeBehind(word: string): string {
    const type = attempt(
      () =>
        /^(const|volatile|unsigned|signed|int|long|short|char|void)$/.test(word)
          ? null
          : this.process.namespace.findType(word),
      () => null,
    );
    if (type?.kind === "typedef") return type.resolved.name;
    return type && type.name.includes("::") ? type.name : word;
  }
}

const LINKAGE_SECTIONS = [".plt", ".plt.sec", ".plt.got", ".iplt", ".glink"];

/** Whether an address is in one of the stubs that lead to the functions of other modules. */
export function inLinkageTable({ elf, bias }: Module, address: bigint): boolean {
  return LINKAGE_SECTIONS.some((name) => {
    const section = elf?.section(name);
    return section && address - bias >= section.address && address - bias < section.address + section.size;
  });
}
