// The lists of modules in which the dynamic loader looks for symbols. They are read from glibc's link maps where they
// can be, and are otherwise worked out from what each module needs.
import { posix } from "node:path";
import { DT } from "../../elf/constants.js";
import { cached, lazy } from "../../support/lazy.js";
import type { Module } from "../modules/module.js";
import type { RawProcess } from "../raw-process.js";

/** The words of glibc's `link_map` among which its lists lie. Their places change with the version and machine. */
const LIST_WORDS = { first: 8, last: 160 };
/** The least and the most that `l_scope_max` is taken to be. */
const SCOPE_ROOM = { least: 4n, most: 4096n };

/** The name that the loader has for a module, which keeps any symbolic links; null for the executable. */
export function loaderName(raw: RawProcess, { linkMap }: Module): string | null {
  return (linkMap !== null && raw.text(raw.word(linkMap, 1))) || null;
}

/** Where the dynamic loader looks for symbols, among the modules that a process has at one time. */
export class LoaderScopes {
  readonly #modules: readonly Module[];
  readonly #byName = lazy(() => this.#indexNames());
  readonly #byLink = lazy(() => new Map(this.#modules.map((module) => [module.linkMap, module])));
  readonly #scopePointers = new Map<Module, number | null>();

  constructor(
    readonly raw: RawProcess,
    modules: readonly Module[],
  ) {
    this.#modules = modules.filter(({ path }) => path !== "[vdso]");
  }

  /** What a handle searches. The executable's is the default scope, which `RTLD_GLOBAL` libraries join. */
  of(module: Module): readonly Module[] {
    return this.#searchList(module) ?? (module.isExecutable ? this.#modules : this.#withDependencies([module]));
  }

  /** What `RTLD_NEXT` searches for code in `module`. */
  after(module: Module): readonly Module[] {
    const scope = this.of(this.loadersOf(module).at(-1)!);
    return scope.slice(scope.indexOf(module) + 1);
  }

  /** What is searched for the references of `module`'s own code, in its own link-map namespace. */
  seenFrom(module: Module): readonly Module[] {
    const stated = this.#statedScope(module);
    if (stated) return stated;
    const initial = this.#withDependencies(this.#modules.slice(0, 1));
    const loadedAtStart = this.#modules.slice(0, this.#modules.findLastIndex((other) => initial.includes(other)) + 1);
    return [...new Set([...loadedAtStart, ...this.#withDependencies([this.loadersOf(module).at(-1)!])])];
  }

  /** `module`, the one that brought it in, and so on up to the executable or a library that dlopen() was given. */
  loadersOf(module: Module): Module[] {
    const chain = [module];
    for (;;) {
      const earlier = this.#modules.slice(0, Math.max(0, this.#modules.indexOf(module)));
      const loader = earlier.find((other) => this.#needs(other).includes(module));
      if (!loader) break;
      chain.push((module = loader));
    }
    // Nothing needs a preloaded library, but it comes before some that the executable does need.
    const [first] = this.#modules;
    const position = this.#modules.indexOf(module);
    const isPreloaded = position > 0 && this.#needs(first).some((other) => this.#modules.indexOf(other) > position);
    return isPreloaded ? [...chain, first] : chain;
  }

  #indexNames(): Map<string, Module> {
    const byName = new Map<string, Module>();
    for (const module of this.#modules.toReversed()) {
      const loaded = loaderName(this.raw, module) ?? module.path;
      for (const name of [module.name, loaded, posix.basename(loaded), ...(module.elf?.dynamic.texts(DT.SONAME) ?? [])])
        byName.set(name, module);
    }
    return byName;
  }

  #needs(module: Module): Module[] {
    return (module.elf?.dynamic.texts(DT.NEEDED) ?? []).flatMap((name) => this.#byName().get(name) ?? []);
  }

  /** Breadth first, as the loader goes. */
  #withDependencies(modules: readonly Module[]): Module[] {
    const found = new Set(modules);
    for (const module of found) for (const needed of this.#needs(module)) found.add(needed);
    return [...found];
  }

  /** `l_searchlist` is known by its shape: a list of link maps that starts with this one. */
  #searchList({ linkMap }: Module): Module[] | null {
    for (let index = LIST_WORDS.first; linkMap !== null && index < LIST_WORDS.last; index++) {
      const list = this.raw.word(linkMap, index);
      const members =
        list && this.raw.word(list) === linkMap && this.#listAt(linkMap + BigInt(index * this.raw.wordSize));
      if (members) return members;
    }
    return null;
  }

  /** The modules in all the lists that `l_scope` leads to, which is where `RTLD_DEEPBIND` and `dlmopen` show. */
  #statedScope(module: Module): Module[] | null {
    const { raw } = this;
    const index = cached(this.#scopePointers, module, () => this.#findScopePointer(module));
    const lists = index === null ? null : raw.word(module.linkMap!, index);
    const members: Module[] = [];
    for (let at = 0; lists && at < SCOPE_ROOM.most; at++) {
      const list = raw.word(lists, at);
      if (!list) break;
      members.push(...(this.#listAt(list) ?? []));
    }
    return members.length > 0 ? [...new Set(members)] : null;
  }

  /** `l_scope` lies between `l_scope_max` and `l_local_scope`, which points back into the link map. */
  #findScopePointer({ linkMap }: Module): number | null {
    const { raw } = this;
    for (let index = LIST_WORDS.first; linkMap !== null && index < LIST_WORDS.last; index++) {
      const [room, lists, local] = [-1, 0, 1].map((offset) => raw.word(linkMap, index + offset) ?? 0n);
      const pointsBack = local > linkMap && local < linkMap + BigInt(index * raw.wordSize);
      const first = pointsBack && room >= SCOPE_ROOM.least && room <= SCOPE_ROOM.most && raw.word(lists);
      if (first && this.#listAt(first)) return index;
    }
    return null;
  }

  /** The modules of an `r_scope_elem`: a pointer to link maps, and their count. Null if that is not what is there. */
  #listAt(address: bigint): Module[] | null {
    const { raw } = this;
    const list = raw.word(address);
    const cursor = raw.cursor(address + BigInt(raw.wordSize), 4);
    const count = cursor.remaining === 4 ? cursor.u32() : 0;
    if (!list || count === 0 || count > this.#modules.length) return null;
    const members = Array.from({ length: count }, (_, at) => this.#moduleLinkedAt(raw.word(list, at)));
    return members.every((member) => member !== undefined) ? members : null;
  }

  /** Each namespace has a link map of its own for the one loader, so a link map is also known by its dynamic section. */
  #moduleLinkedAt(link: bigint | null): Module | undefined {
    if (!link) return undefined;
    const known = this.#byLink().get(link);
    const dynamic = known ? null : this.raw.word(link, 2);
    return dynamic ? this.#modules.find(({ start, end }) => start <= dynamic && dynamic < end) : known;
  }
}
