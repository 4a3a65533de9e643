import { posix } from "node:path";
import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { names } from "../../domain/names/names.js";
import { Domain } from "../../domain/domain.js";
import type { Value } from "../../domain/value.js";
import { c32be, c32le, clp64be, clp64le } from "../../ctypes/roots.js";
import { DT, PF } from "../../elf/constants.js";
import { latin1 } from "../../support/text.js";
import * as is from "../journal/answers.js";
import { keys } from "../journal/keys.js";
import { checkProcess, moduleMeant, rawProcessOf, requireFile, scopesOf } from "./loader-scopes.js";
import { loaderName, type LoaderScopes } from "./search-scopes.js";
import type { Module } from "../modules/module.js";
import type { Process } from "../process.js";
import { AUX, type RawProcess } from "../raw-process.js";
import { startEnvironment } from "../linux/start-arguments.js";

const AT_SECURE = 23;
const DF_1_NODEFLIB = 0x800n;
const LARGEST_LOADER = 2n ** 23n;

/** One folder in which the loader looks for libraries. */
export interface SearchFolder {
  readonly path: string;
  readonly source: "RPATH" | "LD_LIBRARY_PATH" | "RUNPATH" | "default";
}

/** What `dlinfo` says of a module. */
export interface DlInfo {
  readonly module: string;
  /** The public part of its `struct link_map`; null if the loader does not list it. */
  readonly linkMap: Value | null;
  /** The folder that `$ORIGIN` stands for. */
  readonly origin: string;
  /** Where the libraries that it asks for are looked for, in order. */
  readonly searchPath: Table<SearchFolder>;
  /** The names of the modules that `dlsym` searches with its handle, in order. */
  readonly scope: readonly string[];
}

function linkMapAt({ abi, memory }: Process, address: bigint): Value {
  const word = abi.pointerSize;
  const [little, big] = word === 8 ? [clp64le, clp64be] : [c32le, c32be];
  const namespace = names(
    abi.littleEndian ? little : big,
    `struct link_map {
      @0 unsigned long l_addr; @${word} char *l_name; @${2 * word} void *l_ld;
      @${3 * word} struct link_map *l_next; @${4 * word} struct link_map *l_prev; @${5 * word};
    };`,
  );
  return new Domain(namespace, memory).at(address, "struct link_map");
}

function originOf(raw: RawProcess, module: Module): string {
  const name = loaderName(raw, module);
  return posix.dirname(name?.startsWith("/") ? name : module.path);
}

/** glibc's loader is built with its folders as one run of strings, each ending in a slash. */
function defaultFolders(process: Process): string[] {
  const base = process.target.auxv().get(AUX.BASE);
  const loader = base ? process.moduleAt(base) : process.target.modules().find(({ name }) => /^ld(64)?[-.]/.test(name));
  if (!loader) return [];
  const elf = requireFile(loader);
  let longest = "";
  for (const load of elf.loadSegments
    .filter(({ flags, size }) => !(flags & PF.W) && size < LARGEST_LOADER)
    .slice(0, 8)) {
    const text = latin1(elf.cursor(load, "The loader").bytes);
    for (const [run] of text.matchAll(/(?:\/[\w.+/-]{1,200}\/\0){1,32}/g))
      if (run.includes("/lib") && run.length > longest.length) longest = run;
  }
  return longest.split("/\0").slice(0, -1);
}

/** The loader reads it once, at the start, and not at all in a set-user-ID program. */
function libraryPath(raw: RawProcess): string[] {
  const prefix = "LD_LIBRARY_PATH=";
  if (raw.facts.auxv.get(AT_SECURE)) return [];
  const value = startEnvironment(raw)?.findLast((entry) => entry.startsWith(prefix));
  return value && value !== prefix ? value.slice(prefix.length).split(/[:;]/) : [];
}

function searchPathOf(process: Process, scopes: LoaderScopes, module: Module): SearchFolder[] {
  const raw = rawProcessOf(process);
  const executable = moduleMeant(process);
  const defaults = defaultFolders(process);
  const lib = defaults.at(0)?.replace(/^\/(usr\/)?/, "");
  const folders = new Map<string, SearchFolder>();
  const add = (source: SearchFolder["source"], owner: Module, written: readonly string[]): void => {
    for (const folder of written) {
      const expanded = folder.replace(/\$(?:ORIGIN\b|LIB\b|\{ORIGIN\}|\{LIB\})/g, (token) =>
        token.includes("ORIGIN") ? originOf(raw, owner) : (lib ?? token),
      );
      const path = expanded.replace(/(?<=[^/])\/+$/, "") || ".";
      if (!folders.has(path)) folders.set(path, { path, source });
    }
  };
  const listed = (owner: Module, tag: number): string[] =>
    requireFile(owner)
      .dynamic.texts(tag)
      .flatMap((text) => (text ? text.split(":") : []));
  const heedsRpath = (owner: Module): boolean => requireFile(owner).dynamic.value(DT.RUNPATH) === undefined;

  if (heedsRpath(module)) {
    for (const owner of [...scopes.loadersOf(module), executable].filter(heedsRpath))
      add("RPATH", owner, listed(owner, DT.RPATH));
  }
  add("LD_LIBRARY_PATH", executable, libraryPath(raw));
  add("RUNPATH", module, listed(module, DT.RUNPATH));
  if (!((requireFile(module).dynamic.value(DT.FLAGS_1) ?? 0n) & DF_1_NODEFLIB)) add("default", module, defaults);
  return [...folders.values()];
}

/** What `dlinfo` would say of a module, given as a row of `modules` or by name; by default, of the executable. */
export function dlinfo(process: Process, module?: Module | string): DlInfo {
  checkProcess("dlinfo", process);
  const meant = moduleMeant(process, module);
  const facts = process.journal.answer(keys.dlinfo(meant), is.dlInfo, () => {
    const scopes = scopesOf(process);
    return {
      linkMap: meant.linkMap,
      origin: originOf(rawProcessOf(process), meant),
      folders: searchPathOf(process, scopes, meant),
      scope: scopes.of(meant).map(({ name }) => name),
    };
  });
  return {
    module: meant.name,
    linkMap: facts.linkMap === null ? null : linkMapAt(process, facts.linkMap),
    origin: facts.origin,
    searchPath: new Table(arrayRows(facts.folders), {
      columns: [{ name: "path" }, { name: "source" }],
      noun: "folder",
    }),
    scope: facts.scope,
  };
}
