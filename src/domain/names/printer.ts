// Writes a whole namespace, or one type, as a names file that Cinquecento can read too.
import { checkNamespace } from "../../ctypes/combined-namespaces.js";
import { isTagged, unqualified } from "../../ctypes/equality.js";
import type { CSymbol, Namespace } from "../../ctypes/namespace.js";
import { isAnonymous } from "../../ctypes/spelling.js";
import { EnumType, isStruct, isType, type CType } from "../../ctypes/types.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { LIMITS } from "../../support/limits.js";
import { compare } from "../../support/numbers.js";
import { attributeText, identifier, prefixed, UniqueNames } from "./spelling.js";
import { TypePrinter } from "./type-printer.js";

/** The text that defines a name, and the type if it is not a stand-in. */
interface Definition {
  readonly name: string;
  readonly text: string;
  readonly type?: CType;
}

function isEnumConstant({ kind, type }: CSymbol): boolean {
  return kind === "constant" && type.resolved.kind === "enum";
}

/** Only an enum can give a name a value, so a constant such as an absolute ELF symbol gets one to itself. */
function asEnumConstant(symbol: CSymbol): CSymbol {
  const { name, value, type } = symbol;
  if (value === undefined || type.resolved.kind !== "int") return symbol;
  return { ...symbol, type: new EnumType(null, type, [{ name, value }]) };
}

/** An alias has no debug info of its own, and gets that of its original only when it is looked up by name. */
function withFullType(symbol: CSymbol, namespace: Namespace): CSymbol {
  if (symbol.type.module !== null || symbol.address === null) return symbol;
  const lookUp = (): CSymbol => {
    for (const found of namespace.symbolsNamed(symbol.name))
      if (found.address === symbol.address) return { ...symbol, type: found.type };
    return symbol;
  };
  return attempt(lookUp, () => symbol);
}

/** The symbol that the namespace means by each name that it has; a name that is ambiguous is left out. */
function meaningsOf(symbols: readonly CSymbol[], namespace: Namespace): Map<string, CSymbol> {
  const byName = new Map<string, CSymbol[]>();
  for (const symbol of symbols) cached(byName, symbol.name, () => []).push(symbol);
  const meanings = new Map<string, CSymbol>();
  for (const [name, rivals] of byName) {
    const isSame = (a: CSymbol, b: CSymbol | null): boolean => a.address === b?.address && a.value === b.value;
    const isContested = rivals.some((rival) => !isSame(rival, rivals[0]));
    const found = isContested
      ? attempt(
          () => namespace.findSymbol(name),
          () => null,
        )
      : rivals[0];
    const meant = rivals.find((rival) => isSame(rival, found));
    if (meant) meanings.set(name, meant);
  }
  return meanings;
}

function symbolLines(symbols: readonly CSymbol[], meanings: Map<string, CSymbol>, printer: TypePrinter): string[] {
  const unique = new UniqueNames();
  for (const symbol of meanings.values()) if (isEnumConstant(symbol)) unique.claim(identifier(symbol.name));
  const rank = (symbol: CSymbol): number => (meanings.get(symbol.name) === symbol ? 0 : symbol.external ? 1 : 2);
  return symbols
    .filter((symbol) => symbol.kind !== "constant")
    .sort((a, b) => rank(a) - rank(b))
    .map((symbol) => ({ symbol, name: unique.claim(identifier(symbol.name)) }))
    .sort((a, b) => compare(a.symbol.address ?? 2n ** 64n, b.symbol.address ?? 2n ** 64n) || compare(a.name, b.name))
    .map(({ symbol, name }) =>
      prefixed(attributeText(symbol.address, symbol.attributes), printer.declare(symbol.type, name)),
    );
}

/** The last constant of a name wins, so an enum is put off until after those that give its names the wrong values. */
function withMeantConstantsLast(definitions: readonly Definition[], meanings: Map<string, CSymbol>): Set<Definition> {
  const constantsOf = ({ type }: Definition): { name: string; isMeant: boolean }[] =>
    (type?.kind === "enum" ? type.constants : [])
      .filter(({ name }) => meanings.has(name))
      .map(({ name, value }) => ({ name, isMeant: meanings.get(name)!.value === value }));
  const losers = new Map<string, Definition[]>();
  for (const definition of definitions)
    for (const { name, isMeant } of constantsOf(definition))
      if (!isMeant) cached(losers, name, () => []).push(definition);

  const [begun, ordered] = [new Set<Definition>(), new Set<Definition>()];
  function place(definition: Definition, depth: number): void {
    if (begun.has(definition) || depth > LIMITS.nesting) return;
    begun.add(definition);
    for (const { name, isMeant } of constantsOf(definition))
      for (const loser of (isMeant && losers.get(name)) || []) place(loser, depth + 1);
    ordered.add(definition);
  }
  for (const definition of definitions) place(definition, 0);
  return ordered;
}

function namespaceText(namespace: Namespace): string {
  const printer = new TypePrinter(namespace.abi);
  // Types that can be looked up claim their names first, so that each name keeps its meaning.
  for (const type of [...namespace.allTypes()]) {
    const isTagless = isTagged(type) && isAnonymous(type);
    const meant = isTagless
      ? type
      : attempt(
          () => namespace.findType(type.name) ?? type,
          () => type,
        );
    if (!printer.isBuiltIn(meant) || "target" in meant) printer.declare(meant, "");
  }
  const symbols = [...namespace.allSymbols()].map((symbol) =>
    symbol.kind === "constant" ? asEnumConstant(symbol) : withFullType(symbol, namespace),
  );
  for (const symbol of symbols) if (isEnumConstant(symbol)) printer.declare(symbol.type.resolved, "");
  const meanings = meaningsOf(symbols, namespace);
  const lines = symbolLines(symbols, meanings, printer);

  const definitions: Definition[] = [];
  for (const { name, type } of printer.named) {
    const text = printer.define(type);
    if (text) definitions.push({ name, text, type });
  }
  for (const [name, text] of printer.standIns.definitions) definitions.push({ name, text });
  definitions.sort((a, b) => compare(a.name, b.name));
  const ordered = Array.from(withMeantConstantsLast(definitions, meanings), ({ text }) => text);
  return [...ordered, ...lines].map((text) => `${text};\n`).join("");
}

/** A namespace as the text of a names file, or one type's definition with no closing semicolon. */
export function toNames(subject: Namespace | CType): string {
  if (!isType(subject)) return namespaceText(checkNamespace(subject));
  const printer = new TypePrinter(null);
  const type = unqualified(subject);
  const isTagless = isStruct(type) && type.tag === null;
  const text = (isTagless ? null : printer.define(type)) ?? printer.declare(type, "");
  return [...printer.standIns.definitions.values(), text].join(";\n");
}
