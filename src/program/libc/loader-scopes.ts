// The order in which the dynamic loader searches modules for a symbol.
import { posix } from "node:path";
import { DT } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import { SeicentoError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { visible } from "../../support/text.js";
import { Module } from "../modules/module.js";
import { Process } from "../process.js";
import { RawProcess } from "../raw-process.js";

/** The words of glibc's `link_map` among which `l_searchlist` lies. Its place changes with the version and machine. */
const SEARCH_LIST_WORDS = { first: 8, last: 160 };

/** Throws unless `process` is one. `caller` names the function that was given it. */
export function checkProcess(caller: string, process: unknown): void {
  if (!(process instanceof Process))
    throw new SeicentoError(`${caller}() needs a process first, as from openCore(), attach() or connectGdb()`);
}

/** The process's memory, for reading where anything may be missing. */
export function rawProcessOf({ target, memory, abi }: Process): RawProcess {
  const { machine } = target.architecture;
  return new RawProcess({ memory, abi, machine, mappings: target.mappings(), auxv: target.auxv() });
}

/** The module that a user means by a row of `modules`, a name or a path; by default, the executable. */
export function moduleMeant(process: Process, meant?: Module | string): Module {
  const modules = process.target.modules();
  const found = modules.find((module) => {
    if (meant instanceof Module) return module.start === meant.start && module.path === meant.path;
    return meant === undefined ? module.isExecutable : module.name === meant || module.path === meant;
  });
  if (found) return found;
  if (meant === undefined) throw new SeicentoError("Nothing says which program this is; give it with executable");
  if (typeof meant !== "string") throw new SeicentoError("Give a row of this process's modules, or the name of one");
  const known = modules.map(({ name }) => name);
  const versioned = modules.find(({ name }) => name.startsWith(`${meant}.`));
  if (versioned) return versioned;
  throw new SeicentoError(`No module is called ${visible(meant)}.${didYouMean(meant, known) || " See modules."}`);
}

/** A module's file, without which a question cannot be answered. */
export function requireFile(module: Module): ElfReader {
  if (module.elf) return module.elf;
  throw new SeicentoError(
    `This needs the file of ${visible(module.name)} (${module.status}); give it with the option sysroot or files`,
  );
}

/** The name that the loader has for a module, which keeps any symbolic links; null for the executable. */
export function loaderName(raw: RawProcess, { linkMap }: Module): string | null {
  return (linkMap !== null && raw.text(raw.word(linkMap, 1))) || null;
}

/** The lists of modules in which the dynamic loader looks for symbols. */
export class LoaderScopes {
  readonly #process: Process;
  readonly #raw: RawProcess;
  readonly #modules: readonly Module[];
  readonly #byName = new Map<string, Module>();

  constructor(process: Process) {
    this.#process = process;
    this.#raw = rawProcessOf(process);
    this.#modules = process.target.modules().filter(({ path }) => path !== "[vdso]");
    for (const module of this.#modules.toReversed()) {
      const loaded = loaderName(this.#raw, module) ?? module.path;
      for (const name of [module.name, loaded, posix.basename(loaded), ...(module.elf?.dynamic.texts(DT.SONAME) ?? [])])
        this.#byName.set(name, module);
    }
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

  #needs(module: Module): Module[] {
    return (module.elf?.dynamic.texts(DT.NEEDED) ?? []).flatMap((name) => this.#byName.get(name) ?? []);
  }

  /** Breadth first, as the loader goes. */
  #withDependencies(modules: readonly Module[]): Module[] {
    const found = new Set(modules);
    for (const module of found) for (const needed of this.#needs(module)) found.add(needed);
    return [...found];
  }

  /** glibc's own list is known by its shape: a pointer to link maps that start with this one, and then their count. */
  #searchList({ linkMap }: Module): Module[] | null {
    const raw = this.#raw;
    for (let index = SEARCH_LIST_WORDS.first; linkMap !== null && index < SEARCH_LIST_WORDS.last; index++) {
      const list = raw.word(linkMap, index);
      if (!list || raw.word(list) !== linkMap) continue;
      const cursor = raw.cursor(linkMap + BigInt((index + 1) * raw.wordSize), 4);
      const count = cursor.remaining === 4 ? cursor.u32() : 0;
      if (count === 0 || count > this.#modules.length) continue;
      const members = Array.from({ length: count }, (_, at) => this.#moduleLinkedAt(raw.word(list, at)));
      if (members.every((member) => member !== null)) return members;
    }
    return null;
  }

  #moduleLinkedAt(link: bigint | null): Module | null {
    const dynamic = link ? this.#raw.word(link, 2) : null;
    return dynamic ? this.#process.moduleAt(dynamic) : null;
  }
}
