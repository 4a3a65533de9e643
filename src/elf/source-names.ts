// Finds C++ and Rust symbols by the names that they have in source code, demangling only those that could match.
import { BoundedMap } from "../support/bounded-map.js";
import { cached } from "../support/lazy.js";
import { partitionPoint } from "../support/numbers.js";
import { demangle } from "./demangle.js";
import type { SymbolTable } from "./symbol-table.js";

/** Mangling abbreviates these, so they need not be spelt out in a symbol. */
const ABBREVIATED = /^(std|allocator|basic_string|string|(basic_)?(i|o|io)stream)$/;
/** What a demangled name may have that its source does not. */
const UNWRITTEN = /\[abi:\w+\]| \[clone [^\]]*\]|(_GLOBAL__N_\w+|\(anonymous namespace\)|\b__cxx11|\b__\d)::/g;

const [UNDERSCORE, ...MANGLING_LETTERS] = Buffer.from("_ZR");

const isMangledByTable = new WeakMap<SymbolTable, boolean>();
const foundByTable = new WeakMap<SymbolTable, Map<string, number[]>>();

function evenlySpelt(name: string): string {
  return name
    .replace(UNWRITTEN, "")
    .replace(/^vtable for (.*)/, "{vtable($1)}")
    .replaceAll(" ", "");
}

/** `name` without what is between the brackets of one kind, or the brackets. */
function without(brackets: "()" | "<>", name: string): string {
  let depth = 0;
  const characters = [...name].filter((character) => {
    if (character === brackets[0]) depth++;
    return character === brackets[1] && depth > 0 ? depth-- < 0 : depth === 0;
  });
  return characters.join("");
}

/** Whether `wanted` is `symbol`'s source name, with or without its parameters. */
function isCalled(symbol: string, wanted: string): boolean {
  const demangled = demangle(symbol);
  if (demangled === null) return false;
  const full = evenlySpelt(demangled);
  const unqualified = full.replace(/\)(const|volatile|&)+(?=::|$)/g, ")");
  const bare = without("()", unqualified.replaceAll("operator()", "\0")).replaceAll("\0", "operator()");
  return wanted === full || wanted === unqualified || wanted === bare;
}

/** Pieces of text that are in the mangled form of `name`. */
function mangledPieces(name: string): string[] {
  const scoped = without("<>", without("()", name.replace(UNWRITTEN, "").replace(/\boperator\b.*/s, "")));
  const words = scoped.split("::").flatMap((part) => /^\s*~?([A-Za-z_]\w*)\s*$/.exec(part)?.[1] ?? []);
  return words.filter((word) => !ABBREVIATED.test(word)).map((word) => word.length + word);
}

/** The symbols whose names have `piece` in them. Searching the string table spares decoding every name. */
function symbolsContaining(table: SymbolTable, piece: string): number[] {
  const { bytes } = table.parts.strings();
  const [starts, hits]: number[][] = [[], []];
  for (let at = bytes.indexOf(piece); at >= 0;) {
    starts.push(bytes.lastIndexOf(0, at) + 1);
    hits.push(at);
    const end = bytes.indexOf(0, at);
    at = end < 0 ? -1 : bytes.indexOf(piece, end);
  }
  const found: number[] = [];
  for (let index = 0; hits.length > 0 && index < table.count; index++) {
    const offset = table.nameOffset(index);
    const string = partitionPoint(starts.length, (at) => starts[at] <= offset) - 1;
    if (string >= 0 && offset <= hits[string]) found.push(index);
  }
  return found;
}

/** Whether any symbol starts with `_Z` or `_R`. A C program has none, and so need not be searched for every missing name. */
function hasMangledNames(table: SymbolTable): boolean {
  const { bytes } = table.parts.strings();
  for (let index = 0; index < table.count; index++) {
    const offset = table.nameOffset(index);
    if (bytes[offset] === UNDERSCORE && MANGLING_LETTERS.includes(bytes[offset + 1])) return true;
  }
  return false;
}

function search(table: SymbolTable, name: string): number[] {
  const pieces = mangledPieces(name);
  const isOperator = /\boperator\b|^(vtable|typeinfo) /.test(name);
  if (pieces.length === 0 && !isOperator) return [];
  const wanted = evenlySpelt(name);
  const found = symbolsContaining(table, pieces.at(-1) ?? "_Z").filter((index) => {
    const symbol = table.name(index);
    return pieces.every((piece) => symbol.includes(piece)) && isCalled(symbol, wanted);
  });
  // A specialised copy stands for a function only if there is no other, and a cold part never does.
  const originals = found.filter((index) => !/^[^@]*\.[a-z]+\.?\d*$/.test(table.name(index)));
  return originals.length > 0 ? originals : found.filter((index) => !table.name(index).includes(".cold"));
}

/** The mangled symbols of a table, imports included, that `app::start` or `app::start(int)` names. */
export function symbolsWithSourceName(table: SymbolTable, name: string): readonly number[] {
  if (/^_[ZR]/.test(name) || !cached(isMangledByTable, table, () => hasMangledNames(table))) return [];
  const found = cached(foundByTable, table, () => new BoundedMap<string, number[]>());
  return cached(found, name, () => search(table, name));
}

/** The qualified name in a mangled one that has no templates or operators; otherwise null. It is quick, for completion. */
export function simpleSourceName(symbol: string): string | null {
  const start = /^_Z(N[KV]?)?/.exec(symbol);
  if (!start) return null;
  const parts: string[] = [];
  let rest = symbol.slice(start[0].length);
  for (let length; (start[1] || parts.length === 0) && (length = /^L?(\d+)/.exec(rest));) {
    const end = length[0].length + Number(length[1]);
    parts.push(rest.slice(length[0].length, end));
    rest = rest.slice(end);
  }
  const isWhole = start[1] ? /^[EB]/.test(rest) : !rest.startsWith("I");
  const written = parts.filter((part) => !/^(_GLOBAL__N|h[\da-f]{16}$)/.test(part));
  return isWhole && written.length > 0 ? written.join("::") : null;
}
