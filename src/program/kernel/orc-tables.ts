import type { OrcEntry, OrcFacts } from "../../arch/kernel.js";
import type { Value } from "../../domain/value.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { cached, lazy } from "../../support/lazy.js";
import type { Module } from "../modules/module.js";
import type { KernelGlobals } from "./globals.js";
import { orcInFile, orcInMemory, type OrcPlace, type OrcTable } from "./orc.js";
import { hasMember, numberIn } from "./structs.js";

/** A C function that every kernel has, whose first entry shows the format. */
const KNOWN_FUNCTION = "schedule";

function placeInVmlinux(globals: KernelGlobals): OrcPlace | null {
  const addresses = globals.find("__start_orc_unwind_ip");
  if (addresses === null) return null;
  const count = Number(globals.address("__stop_orc_unwind_ip") - addresses) / 4;
  return { addresses, entries: globals.address("__start_orc_unwind"), count };
}

function placeInModule(module: Value): OrcPlace | null {
  const arch = module.field("arch");
  if (!hasMember(arch, "orc_unwind")) return null;
  const count = Number(numberIn(arch, "num_orcs"));
  return { addresses: numberIn(arch, "orc_unwind_ip"), entries: numberIn(arch, "orc_unwind"), count };
}

/** The ORC tables of a kernel and its modules. Those in memory come first, and a file's stands in for lost pages. */
export class OrcTables {
  readonly #tables = new WeakMap<Module, OrcTable | null>();
  readonly #entries = new WeakMap<Module, Map<bigint, OrcEntry | null>>();
  readonly #decode = lazy(() => {
    const first = this.#bytesAt(this.vmlinux, this.globals.address(KNOWN_FUNCTION));
    const decode = first && this.facts.decoderFor(first);
    if (!decode) throw new SeicentoError("The kernel's ORC tables are in a format that is not known");
    return decode;
  });

  constructor(
    private readonly facts: OrcFacts,
    private readonly globals: KernelGlobals,
    private readonly vmlinux: Module,
    private readonly structOf: (module: Module) => Value | undefined,
  ) {}

  /** The entry for some of a module's code; null if it has none. Throws if the table cannot be read. */
  entryAt(module: Module, address: bigint): OrcEntry | null {
    const known = cached(this.#entries, module, () => new Map<bigint, OrcEntry | null>());
    return cached(known, address, () => {
      const bytes = this.#bytesAt(module, address);
      return bytes && this.#decode()(bytes);
    });
  }

  #bytesAt(module: Module, address: bigint): DataView | null {
    return attempt(
      () => cached(this.#tables, module, () => this.#inMemory(module))?.(address) ?? null,
      (error) => {
        const stored = module.elf && orcInFile(module.elf, module.bias, this.facts.entrySize);
        if (!stored) throw error;
        this.#tables.set(module, stored);
        return stored(address);
      },
    );
  }

  #inMemory(module: Module): OrcTable | null {
    const struct = this.structOf(module);
    const place = struct ? placeInModule(struct) : placeInVmlinux(this.globals);
    return place && orcInMemory(this.globals.domain.memory, place, this.facts.entrySize);
  }
}
