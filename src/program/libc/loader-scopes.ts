// The order in which the dynamic loader searches modules for a symbol.
// What `dlsym`, `dlinfo` and their like need of a process.
import type { ElfReader } from "../../elf/reader.js";
import { SeicentoError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { visible } from "../../support/text.js";
import { Module } from "../modules/module.js";
import { Process } from "../process.js";
import { RawProcess } from "../raw-process.js";
import { LoaderScopes } from "./search-scopes.js";

/** Throws unless `process` is one, and no kernel. `caller` names the function that was given it. */
export function checkProcess(caller: string, process: unknown): void {
  if (!(process instanceof Process))
    throw new SeicentoError(`${caller}() needs a process first, as from openCore(), attach() or connectGdb()`);
  if (process.target.kernel) throw new SeicentoError(`${caller}() is for programs in user space, and this is a kernel`);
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

/** Where the dynamic loader of `process` looks for symbols. */
export function scopesOf(process: Process): LoaderScopes {
  return new LoaderScopes(rawProcessOf(process), process.target.modules());
}
