// A machine as a dump or an emulator shows it, before anything is known of the kernel on it.
import type { Architecture } from "../../arch/architecture.js";
import { ARCHITECTURES } from "../../arch/index.js";
import type { Abi } from "../../ctypes/abi.js";
import type { WindowedMemory } from "../../memory/windowed-memory.js";
import type { ThreadState } from "../../program/target.js";
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";

/** A CPU's registers. */
export type Cpu = Pick<ThreadState, "registers" | "setRegister" | "revision">;

/** Physical memory and CPUs. */
export interface Hardware {
  /** What to call it in messages. */
  readonly name: string;
  /** It has `paging`. */
  readonly architecture: Architecture;
  readonly abi: Abi;
  readonly physical: WindowedMemory;
  /** The VMCOREINFO that came with it, which may be empty. */
  readonly vmcoreinfo: ReadonlyMap<string, string>;
  /** What it says `phys_base` is, for kernels whose VMCOREINFO does not. */
  readonly physBase?: bigint;
  cpus(): readonly Cpu[];
  /** What is wrong with the file that it comes from. */
  warnings?(): string[];
}

/** A kernel dump. Writes to its memory go to private copies. */
export interface Dump extends Hardware {
  warnings(): string[];
  close(): void;
}

/** The error for the kernel of a machine whose page tables are not known. */
export function otherMachine(name: string, machine: string): SeicentoError {
  const known = ARCHITECTURES.filter(({ paging }) => paging).map((architecture) => architecture.name);
  return new SeicentoError(
    `${visible(name)} is a dump of a whole kernel on ${visible(machine)}, and only those on ${known.join(", ")} can be read`,
  );
}
