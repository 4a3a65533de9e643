import { inspect } from "node:util";
import { SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { didYouMean } from "../../support/suggest.js";
import { visible } from "../../support/text.js";
import { CATALOGS, EXPORTED, IDS, MASKS, TYPES } from "./constants.js";

/** A whole tag: a `Catalog`, its integer, or the names of its constants joined by `|`. */
export type Tag = Catalog | number | string;

/** The constants of one field of a tag. */
class Vocabulary {
  readonly values: ReadonlyMap<string, number>;
  readonly names = new Map<number, string>();

  constructor(
    readonly prefix: string,
    constants: Readonly<Record<string, number>>,
  ) {
    this.values = new Map(Object.entries(constants));
    for (const [name, value] of this.values) if (!this.names.has(value)) this.names.set(value, name);
  }

  words(value: number): string | undefined {
    return this.names.get(value)?.slice(this.prefix.length).replaceAll("_", " ").toLowerCase();
  }
}

const TYPE_NAMES = new Vocabulary("EXT_", TYPES);
const CATALOG_NAMES = new Vocabulary("EXC_", CATALOGS);
/** The ids of each catalog, by the value of the catalog field. */
const idNames = new Map([[0, new Vocabulary("EXD_", IDS)]]);
const registered = new Map<number, Vocabulary>();
const exportedNames = new Map<number, readonly string[]>();

function catalogVocabularies(): Vocabulary[] {
  return [...registered.values(), CATALOG_NAMES];
}

function lookUp(name: string, vocabularies: readonly Vocabulary[], what: string): number {
  for (const { values } of vocabularies) if (values.has(name)) return values.get(name)!;
  const known = vocabularies.flatMap(({ values }) => [...values.keys()]);
  throw new SeicentoError(`There is no exacct ${what} called ${visible(name)}.${didYouMean(name, known)}`);
}

/** JavaScript's `|` gives a negative number when the top bit is set, so those count too. */
function toBits(given: unknown, mask: number, what: string): number {
  const value = typeof given === "bigint" ? Number(given) : given;
  const isWord = typeof value === "number" && Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 32;
  if (isWord && (value & ~mask) === 0) return value >>> 0;
  throw new SeicentoError(
    `An exacct ${what} is a constant's name or an integer within ${hex(mask)}, not ${inspect(given)}`,
  );
}

function toField(given: unknown, vocabularies: readonly Vocabulary[], mask: number, what: string): number {
  return typeof given === "string" ? lookUp(given, vocabularies, what) : toBits(given, mask, what);
}

/** The catalog whose id is called `name`, and that id. */
function idCalled(name: string): { catalog: number; id: number } | null {
  for (const [catalog, { values }] of idNames) if (values.has(name)) return { catalog, id: values.get(name)! };
  return null;
}

function toTag(tag: unknown): number {
  if (tag instanceof Catalog) return tag.value();
  if (typeof tag !== "string") return toBits(tag, 0xffffffff, "tag");
  const everything = [TYPE_NAMES, ...catalogVocabularies(), ...idNames.values()];
  const bitsOf = (part: string): number =>
    /^0x[\da-f]{1,8}$/i.test(part)
      ? Number(part)
      : lookUp(part, everything, "constant") | (idCalled(part)?.catalog ?? 0);
  return tag.split("|").reduce((bits, part) => bits | bitsOf(part.trim()), 0) >>> 0;
}

function constantName(text: unknown): string {
  if (typeof text === "string" && /^\w[\w ]*$/.test(text)) return text.replaceAll(" ", "_").toUpperCase();
  throw new SeicentoError(`A name in an exacct catalog has letters, digits, spaces and _, unlike ${inspect(text)}`);
}

function pairsIn(list: readonly unknown[]): unknown[][] {
  const [first] = list;
  const isObject = list.length === 1 && typeof first === "object" && first !== null && !Array.isArray(first);
  const flat = isObject ? Object.entries(first).flat() : list.flat(2);
  if (flat.length % 2) throw new SeicentoError("register() needs names and ids in pairs, as in { FIRST: 1 }");
  return Array.from({ length: flat.length / 2 }, (_, index) => {
    const pair = flat.slice(index * 2, index * 2 + 2);
    return typeof pair[0] === "string" ? pair : pair.reverse();
  });
}

/** The 32-bit tag that starts every exacct object: a type, a catalog and an id. */
export class Catalog {
  readonly #tag: number;

  constructor(tag: Tag);
  constructor(type: number | string, catalog: number | string, id: number | string);
  constructor(...parts: unknown[]) {
    if (parts.length === 1) this.#tag = toTag(parts[0]);
    else if (parts.length === 3) {
      const type = toField(parts[0], [TYPE_NAMES], MASKS.EXT_TYPE_MASK, "type");
      const catalog = toField(parts[1], catalogVocabularies(), MASKS.EXC_CATALOG_MASK, "catalog");
      this.#tag = type + catalog + toField(parts[2], [...idNames.values()], MASKS.EXD_DATA_MASK, "id");
    } else throw new SeicentoError("new Catalog() takes a tag, another Catalog, or a type, a catalog and an id");
  }

  /**
   * Names an application's catalog (1 to 15) and its ids, replacing any earlier names for it. Returns the new constants,
   * which `exported` also adds to `exacct`.
   */
  static register(
    prefix: string,
    catalogId: number,
    exported: boolean | number,
    ...ids: (string | number | Readonly<Record<string, number>> | readonly (string | number)[])[]
  ): Record<string, number> {
    const stem = constantName(prefix);
    if (!Number.isInteger(catalogId) || catalogId < 1 || catalogId > 15)
      throw new SeicentoError(`An exacct catalog id is 1 to 15, not ${inspect(catalogId)}; applications use 1`);
    if (typeof exported !== "boolean" && typeof exported !== "number")
      throw new SeicentoError('register() is called as in register("MYCAT", 1, false, { FIRST: 1 })');
    const catalog = catalogId << 24;
    const own = { [`EXC_${stem}`]: catalog };
    const constants: Record<string, number> = {};
    for (const [name, id] of pairsIn(ids)) {
      const constant = `${stem}_${constantName(name)}`;
      if (constant in constants) throw new SeicentoError(`register() was given ${constant} twice`);
      constants[constant] = toBits(id, MASKS.EXD_DATA_MASK, "id");
    }
    const all = { ...own, ...constants };
    const earlier = exportedNames.get(catalog) ?? [];
    const others = [...registered, ...idNames].filter(([owner]) => owner !== catalog);
    for (const name of Object.keys(all)) {
      const isBuiltIn = name in EXPORTED && !earlier.includes(name) && !(name === "EXC_LOCAL" && catalogId === 1);
      if (isBuiltIn || others.some(([, { values }]) => values.has(name)))
        throw new SeicentoError(`There is already an exacct constant called ${name}; choose another prefix`);
    }
    for (const name of earlier) Reflect.deleteProperty(EXPORTED, name);
    exportedNames.set(catalog, exported ? Object.keys(all).filter((name) => !(name in EXPORTED)) : []);
    if (exported) Object.assign(EXPORTED, all);
    registered.set(catalog, new Vocabulary("EXC_", own));
    idNames.set(catalog, new Vocabulary(`${stem}_`, constants));
    return all;
  }

  /** `register`, under the name that the example in its manual page uses. */
  static ea_register(...args: Parameters<typeof Catalog.register>): Record<string, number> {
    return Catalog.register(...args);
  }

  /** The whole tag, unsigned. */
  value(): number {
    return this.#tag;
  }

  /** The type field, an `EXT_` constant. */
  type(): number {
    return (this.#tag & MASKS.EXT_TYPE_MASK) >>> 0;
  }

  /** The catalog field, an `EXC_` constant. */
  catalog(): number {
    return this.#tag & MASKS.EXC_CATALOG_MASK;
  }

  /** The id field: an `EXD_` constant, or one of the application's. */
  id(): number {
    return this.#tag & MASKS.EXD_DATA_MASK;
  }

  /** The type in words, as in "uint32". Like the next two, it is in hex if it has no name. */
  type_str(): string {
    return TYPE_NAMES.words(this.type()) ?? hex(this.type());
  }

  /** The catalog in words, as in "default". */
  catalog_str(): string {
    return (registered.get(this.catalog()) ?? CATALOG_NAMES).words(this.catalog()) ?? hex(this.catalog());
  }

  /** The id in words, as in "proc pid". */
  id_str(): string {
    return idNames.get(this.catalog())?.words(this.id()) ?? hex(this.id());
  }

  /** The type, the catalog and the id, each as the name of its constant. */
  names(): [type: string, catalog: string, id: string] {
    return [
      TYPE_NAMES.names.get(this.type()) ?? hex(this.type()),
      (registered.get(this.catalog()) ?? CATALOG_NAMES).names.get(this.catalog()) ?? hex(this.catalog()),
      idNames.get(this.catalog())?.names.get(this.id()) ?? hex(this.id()),
    ];
  }

  /** The type, the catalog and the id, as numbers. */
  *[Symbol.iterator](): Iterator<number> {
    yield* [this.type(), this.catalog(), this.id()];
  }

  valueOf(): number {
    return this.#tag;
  }

  toString(): string {
    return this.names().join(" | ");
  }
}

/** An identifier for what a tag holds, as in "proc_pid", or "local_0x2" if its id has no name. */
export function kindOf(tag: Catalog): string {
  const words = idNames.get(tag.catalog())?.words(tag.id());
  if (words === undefined) return `${tag.catalog_str()} ${hex(tag.id())}`.replaceAll(" ", "_");
  return words.replaceAll(" ", "_");
}

/** A test for tags with the catalog and id of `wanted`, which may also be a kind such as "group_proc". */
export function matcher(wanted: Tag): (tag: Catalog) => boolean {
  let spelt = wanted;
  if (typeof wanted === "string" && !wanted.includes("|") && !idCalled(wanted)) {
    if (/_0x[\da-f]+$/.test(wanted)) return (tag) => kindOf(tag) === wanted;
    const upper = wanted.replaceAll(" ", "_").toUpperCase();
    const names = [...idNames.values()].map(({ prefix }) => prefix + upper).filter(idCalled);
    if (names.length > 0) return (tag) => kindOf(tag) === upper.toLowerCase();
    spelt = wanted === upper ? wanted : `EXD_${upper}`;
  }
  const bits = toTag(spelt) & ~MASKS.EXT_TYPE_MASK;
  return (tag) => (tag.value() & ~MASKS.EXT_TYPE_MASK) === bits;
}
