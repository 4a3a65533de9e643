import { dirname } from "node:path";
import type { ByteSource } from "../../bytes/source.js";
import { noteLoaded } from "../../domain/inventory.js";
import { Kernel } from "../../program/kernel/kernel.js";
import type { ProgramOptions } from "../../program/modules/module-files.js";
import type { Target } from "../../program/target.js";
import { closeOnError } from "../../support/errors.js";
import { expandHome } from "../../support/paths.js";
import { readDump } from "./formats/open-dump.js";
import type { Dump } from "./hardware.js";
import { kernelMachine, type PagedMachine } from "./kernel-machine.js";
import { LinkSymbols } from "./link-symbols.js";

/** Only a kernel with no VMCOREINFO anywhere needs the symbols of vmlinux to be found, so it is opened only then. */
function locate(dump: Dump, executable: string | undefined): PagedMachine {
  if (executable === undefined) return kernelMachine(dump);
  const symbols = new LinkSymbols(executable);
  try {
    return kernelMachine(dump, symbols.addressOf);
  } finally {
    symbols.close();
  }
}

function targetOf(title: string, dump: Dump, options: ProgramOptions, damage: string | null): Target {
  const machine = locate(dump, options.executable);
  const nearby = [dirname(expandHome(title))];
  const kernel = new Kernel({ ...machine, nearby, mappings: () => machine.memory.mappings() }, options);
  const auxv = new Map<number, bigint>();
  return {
    title,
    architecture: machine.architecture,
    abi: machine.abi,
    memory: kernel.memory,
    kernel: kernel.facts,
    unwinding: kernel.unwinding,
    modules: kernel.modules,
    mappings: kernel.mappings,
    auxv: () => auxv,
    threads: kernel.threads,
    eventThread: () => kernel.crashedTask(),
    signal: () => null,
    arguments: () => kernel.commandLine(),
    warnings: () => [damage ?? [], dump.warnings(), kernel.warnings()].flat(),
    close() {
      kernel.close();
      dump.close();
    },
  };
}

/** A dump of a whole kernel, as a target. It takes `source` over. `damage` is what was wrong with its compressed data. */
export function kernelTarget(
  title: string,
  source: ByteSource,
  options: ProgramOptions,
  damage: string | null,
): Target {
  const dump = readDump(source);
  const target = closeOnError(dump, () => targetOf(title, dump, options, damage));
  const buildId = target.modules()[0].buildId;
  noteLoaded({ name: title, kind: "kernel dump", machine: dump.architecture.name, size: BigInt(source.size), buildId });
  return target;
}
