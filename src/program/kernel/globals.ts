import { decodeUnsigned } from "../../bytes/integers.js";
import type { CType } from "../../ctypes/types.js";
import { Domain } from "../../domain/domain.js";
import { TAG } from "../../dwarf/constants.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { readTerminated } from "../../memory/reading.js";
import { SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { decodeText } from "../../support/text.js";
import type { ModuleNamespace } from "../modules/module-namespace.js";

const LONGEST_TEXT = 4096;

/**
 * Reads the kernel's own variables by its symbol table alone. Looking for a name in DWARF could index all of it, and
 * kallsyms gives no types.
 */
export class KernelGlobals {
  /** It has the types of vmlinux, and none of any module. */
  readonly domain: Domain;
  readonly #vmlinux: ModuleNamespace;
  readonly #addresses = new Map<string, bigint | null>();
  readonly #structs = new Map<string, CType>();

  constructor(vmlinux: ModuleNamespace, memory: AddressSpace) {
    this.#vmlinux = vmlinux;
    this.domain = new Domain(vmlinux, memory);
  }

  /** The struct with a tag. It is looked for first in the unit of a function that uses it, which saves a search. */
  struct(tag: string, user: string): CType {
    return cached(this.#structs, tag, () => {
      const { debugInfo, bias, reader } = this.#vmlinux;
      const address = this.find(user);
      const unit = address === null ? null : debugInfo?.functionAt(address - bias)?.unit;
      const entries = unit ? debugInfo!.names.candidatesIn(unit, tag, "types") : [];
      const entry = entries.find((other) => other.name === tag && other.tag === TAG.structure_type);
      return entry ? reader.read(entry) : this.domain.type(`struct ${tag}`);
    });
  }

  /** The address of a symbol, or null if this kernel has none of that name. */
  find(name: string): bigint | null {
    return cached(this.#addresses, name, () => {
      for (const { address } of this.#vmlinux.elfSymbols.symbolsNamed(name)) if (address !== null) return address;
      return null;
    });
  }

  /** The address of the first of `names` that this kernel has. Throws if it has none. */
  address(...names: string[]): bigint {
    for (const name of names) {
      const address = this.find(name);
      if (address !== null) return address;
    }
    throw new SeicentoError(`The kernel has no symbol called ${names.join(" or ")}`);
  }

  /** The unsigned integer at `address`, which is a pointer unless `size` says otherwise. */
  word(address: bigint, size = this.domain.abi.pointerSize): bigint {
    const { memory, abi } = this.domain;
    return decodeUnsigned(memory.read(BigInt.asUintN(64, address), size), abi.littleEndian);
  }

  /** The C string at `address`. */
  text(address: bigint): string {
    return decodeText(readTerminated(this.domain.memory, address, LONGEST_TEXT));
  }

  /** The unsigned integer in a variable, or null if this kernel has none of that name. */
  read(name: string, size?: number): bigint | null {
    const address = this.find(name);
    return address === null ? null : this.word(address, size);
  }
}
