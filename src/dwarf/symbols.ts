import type { CSymbol } from "../ctypes/namespace.js";
import type { CType, EnumType } from "../ctypes/types.js";
import { UnavailableValue, type Place, OPTIMISED_OUT } from "../domain/place.js";
import { cached } from "../support/lazy.js";
import { LIMITS } from "../support/limits.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { placeOf } from "./places.js";
import { qualifiedName } from "./qualified-names.js";
import { entryAddress, extentsOf } from "./ranges.js";
import { chainOf } from "./subranges.js";
import type { TypeReader } from "./types.js";

/** The reason given for a thread-local variable that is read with no thread. */
const NEEDS_THREAD = "it is thread-local, so only a thread has a copy";

const valuesByEnum = new WeakMap<EnumType, ReadonlyMap<string | null, bigint>>();

/** How one module's entries become symbols. */
interface SymbolHome {
  readonly types: TypeReader;
  readonly bias: bigint;
  readonly module: string | null;
}

/** In C and C++ a static belongs to the file that was compiled, even if it came from a header. */
function fileOf(entry: Entry): string | null {
  const { unit } = entry.holderOf(AT.name);
  return (unit.language.startsWith("c") && unit.root.tag === TAG.compile_unit && unit.path) || entry.file(AT.decl_file);
}

/** A symbol whose type and file are decoded only if they are used. */
function symbolOf(
  entry: Entry,
  home: SymbolHome,
  type: () => CType,
  facts: Pick<CSymbol, "kind" | "address"> & Partial<CSymbol>,
): CSymbol {
  return {
    name: qualifiedName(entry) ?? "?",
    get type() {
      return type();
    },
    get size() {
      const size = type().knownSize;
      return size === null ? null : BigInt(size);
    },
    external: entry.holderOf(AT.external).flag(AT.external),
    get file() {
      return fileOf(entry);
    },
    module: home.module,
    ...facts,
  };
}

/** For AVR, clang keeps only the 16 bits that data and code share. Only a constant can be in code; null if it could be in either. */
function wholeAddress(variable: Entry, low: bigint, dataBase: bigint): bigint | null {
  const { container } = variable.unit.file.debugInfo;
  const chain = variable.type ? chainOf(variable.type) : [];
  const element = chain.at(-1)?.tag === TAG.array_type ? chain.at(-1)!.type : null;
  const isConstant = [...chain, ...(element ? chainOf(element) : [])].some(({ tag }) => tag === TAG.const_type);
  const candidates = isConstant ? [low + dataBase, low] : [low + dataBase];
  const held = candidates.filter((address) => container.holdsData(address, variable.name ?? "?"));
  return held.length === 1 ? held[0] : null;
}

function variableSymbol(entry: Entry, home: SymbolHome): CSymbol | null {
  const { types, bias } = home;
  const type = (): CType => types.typeOf(entry);
  let threadOffset: bigint | undefined;
  const refuse = (reason: string): never => {
    throw new UnavailableValue(reason);
  };
  const threadLocal = (offset: bigint): never => {
    threadOffset = offset;
    return refuse(NEEDS_THREAD);
  };
  const place = placeOf(entry, type, { abi: types.abi, bias, threadLocal, read: () => refuse("it is in pieces") });
  if (place.kind === "memory" && types.abi.shortPointers?.dataBase && entry.unit.header.addressSize === 2) {
    const address = wholeAddress(entry, place.address, types.abi.shortPointers.dataBase);
    return address === null ? null : symbolOf(entry, home, type, { kind: "variable", address });
  }
  if (place.kind === "memory") {
    const { container } = entry.unit.file.debugInfo;
    const unbiased = container.isFixed?.(place.address) ? place.address : place.address - bias;
    const isKept = container.holdsData(
      BigInt.asUintN(types.abi.pointerSize * 8, unbiased),
      entry.holderOf(AT.name).name ?? "?",
    );
    return isKept ? symbolOf(entry, home, type, { kind: "variable", address: place.address }) : null;
  }
  const locate = (read: (address: bigint, length: number) => Uint8Array): Place =>
    threadOffset === undefined ? placeOf(entry, type, { abi: types.abi, bias, read }) : place;
  const isGone = place.kind === "missing" && place.reason === OPTIMISED_OUT;
  return symbolOf(entry, home, type, {
    kind: "variable",
    address: null,
    ...(isGone ? { unplaced: place.reason } : { locate, threadOffset }),
  });
}

/** An enum may have thousands of constants, and each is looked up in turn when symbols are listed. The first of a name wins. */
function valuesOf(type: EnumType): ReadonlyMap<string | null, bigint> {
  return cached(valuesByEnum, type, () => new Map(type.constants.toReversed().map(({ name, value }) => [name, value])));
}

/** The symbol that a variable, function or enumerator entry defines; null if the linker discarded it. */
export function readSymbol(entry: Entry, home: SymbolHome): CSymbol | null {
  const { types, bias } = home;
  if (entry.tag === TAG.enumerator) {
    const type = types.read(entry.parent);
    const value = type.kind === "enum" ? valuesOf(type).get(entry.name) : undefined;
    return value === undefined
      ? null
      : symbolOf(entry, home, () => type, { kind: "constant", address: null, size: null, value, external: true });
  }
  if (entry.tag !== TAG.subprogram) return variableSymbol(entry, home);
  const start = entryAddress(entry);
  if (start === null) return null;
  const code = extentsOf(entry).find((extent) => extent.start <= start && start < extent.end);
  const facts = {
    kind: "function",
    address: BigInt.asUintN(64, start + bias),
    size: code ? code.end - start : null,
  } as const;
  return symbolOf(entry, home, () => types.read(entry), facts);
}

/** The variables called `name` anywhere inside a function. */
export function* variablesInside(scope: Entry, name: string, depth = 0): Iterable<Entry> {
  for (const child of scope.children()) {
    if (child.tag === TAG.variable && child.name === name) yield child;
    if (child.tag === TAG.lexical_block && depth < LIMITS.nesting) yield* variablesInside(child, name, depth + 1);
  }
}
