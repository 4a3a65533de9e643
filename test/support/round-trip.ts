import { TypeComparer } from "../../src/ctypes/equality.js";
import { integerOf } from "../../src/ctypes/classify.js";
import { startBit } from "../../src/ctypes/members.js";
import { isContiguous, isDynamic } from "../../src/ctypes/storage.js";
import { isStruct } from "../../src/ctypes/types.js";
import { identifier, restoredName } from "../../src/domain/names/spelling.js";
import type { CSymbol, CType, Namespace } from "../../src/index.js";
import { attempt } from "../../src/support/errors.js";
import { cached } from "../../src/support/lazy.js";

/** The names of the types, and of the symbols that have a name to themselves, that `copy` lacks or has otherwise. */
export function lostIn(copy: Namespace, original: Namespace): string[] {
  const comparer = new TypeComparer();
  const types = [...original.allTypes()].filter((type) => {
    const twin = copy.findType(type.name);
    return !twin || !comparer.equal(original.type(type.name), twin);
  });
  const all = [...original.allSymbols()];
  const counts = new Map<string, number>();
  for (const { name } of all) counts.set(name, (counts.get(name) ?? 0) + 1);
  const symbols = all.filter(({ name, address, value }) => {
    if (counts.get(name)! > 1 || !/^\w+$/.test(name)) return false;
    const twin = copy.findSymbol(name);
    if (!twin || twin.address !== address || twin.value !== value) return true;
    return !comparer.equal(original.symbol(name).type, twin.type);
  });
  return [...types, ...symbols].map(({ name }) => name);
}

/** Compares what a program would read through two types, whatever they are called. */
class Readings {
  readonly #seen = new Map<CType, Set<CType>>();
  readonly faults: string[] = [];

  constructor(
    readonly isCinquecento: boolean,
    readonly spell: (name: string) => string,
  ) {}

  compare(original: CType, copy: CType, where: string): void {
    const pending: [CType, CType][] = [[original, copy]];
    for (const pair of pending) {
      const [a, b] = [pair[0].resolved, pair[1].resolved];
      const seen = cached(this.#seen, a, () => new Set());
      if (seen.has(b)) continue;
      seen.add(b);
      const fault = a.knownSize === b.knownSize ? this.#fault(a, b, pending) : `${b.knownSize} bytes`;
      if (fault) this.faults.push(`${where}: ${a.name} (${a.knownSize} bytes) became ${b.name}: ${fault}`);
    }
  }

  #fault(a, b, pending: [CType, CType][]): string | null {
    if ((isDynamic(a) && !(isStruct(a) && a.knownSize !== null)) || !isContiguous(a) || a.kind === "undefined")
      return null;
    const integer = integerOf(a);
    if (integer && this.isCinquecento && ![1, 2, 4, 8].includes(a.size)) return null;
    if (integer && integerOf(b)?.signed !== integer.signed) return "another sign";
    if (a.kind === "enum") {
      if (!integer || (this.isCinquecento && b.kind === "int" && a.size < 4)) return null;
      const constants = ({ constants = [] }, spell) => constants.map(({ name, value }) => `${spell(name)}=${value}`);
      if (this.isCinquecento && a.constants.length === 0) return null;
      return constants(a, this.spell).sort().join() === constants(b, String).sort().join() ? null : "other constants";
    }
    if (a.kind === "float") {
      const isKept = this.isCinquecento ? ["binary32", "binary64"].includes(a.format) : a.format !== null;
      return !isKept || a.format === b.format ? null : "another format";
    }
    if (a.kind === "complex") {
      pending.push([a.part, this.isCinquecento ? b.target : b.part]);
      return null;
    }
    if (a.kind !== b.kind) return "another kind";
    if (a.kind === "function") {
      if (a.parameters.length !== b.parameters.length) return "other parameters";
      a.parameters.forEach(({ type }, index) => pending.push([type, b.parameters[index].type]));
    }
    if (a.target) pending.push([a.target, b.target]);
    const fields = a.fields.filter(({ name, bitSize }) => name !== null || bitSize === undefined);
    if (fields.length !== b.fields.length) return "other members";
    for (const [index, field] of fields.entries()) {
      const twin = b.fields[index];
      if (startBit(field) !== startBit(twin) || field.bitSize !== twin.bitSize) return `${field.name} moved`;
      if (field.name !== null && this.spell(field.name) !== twin.name) return `${field.name} is ${twin.name}`;
      if (field.bitSize === undefined || field.type.size <= 8) pending.push([field.type, twin.type]);
    }
    return null;
  }
}

const orNull = <T>(find: () => T) => attempt(find, () => null);
const lookUps = new WeakMap<Namespace, { types: CType[]; symbols: CSymbol[] }>();

/** What each name in a namespace means. Asking is slow for a large library, so it is done once. */
function meaningsIn(namespace: Namespace) {
  return cached(lookUps, namespace, () => {
    const names = [...new Set(Array.from(namespace.allSymbols(), ({ name }) => name))];
    const symbols = names.map((name) => orNull(() => namespace.findSymbol(name)));
    return {
      types: Array.from(namespace.allTypes(), ({ name }) => orNull(() => namespace.findType(name))).filter(
        (type) => type !== null,
      ),
      symbols: symbols.filter((symbol, index): symbol is CSymbol => symbol?.name === names[index]),
    };
  });
}

/**
 * Where `copy` has another size, offset, sign, format, address or constant than `original`. With `isCinquecento`, a type
 * that Cinquecento lacks need only keep its size, and a narrow enum its integer.
 */
export function misreadIn(copy: Namespace, original: Namespace, isCinquecento: boolean): string[] {
  const spell = (name: string) => (isCinquecento ? identifier(name) : restoredName(identifier(name)));
  const readings = new Readings(isCinquecento, spell);
  const { types, symbols } = meaningsIn(original);
  const twins = new Map([...copy.allTypes()].map((type) => [type.name, type]));
  for (const type of types) {
    if (!(type.kind === "typedef" || ("tag" in type && type.knownSize !== null))) continue;
    const tag = "tag" in type ? identifier(type.tag!) : null;
    const name = "tag" in type ? `${type.kind} ${spell(type.tag!)}` : spell(type.spelling);
    const twin = (type.kind === "enum" && twins.get(`${tag}$enum`)) || twins.get(name);
    if (twin) readings.compare(type, twin, type.name);
    else readings.faults.push(`${type.name} is missing`);
  }
  for (const symbol of symbols) {
    const { name } = symbol;
    // An enum constant is written without its scopes.
    if (symbol.kind === "constant" && name.includes("::")) continue;
    const twin = copy.findSymbol(spell(name));
    if (!twin || twin.address !== symbol.address || twin.value !== symbol.value) readings.faults.push(`${name} moved`);
    else if (symbol.kind !== "constant") readings.compare(symbol.type, twin.type, name);
  }
  return readings.faults;
}
