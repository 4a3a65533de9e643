import { decodeUnsigned } from "../../bytes/integers.js";
import type { Namespace } from "../../ctypes/namespace.js";
import type { Domain } from "../../domain/domain.js";
import { readTerminated } from "../../memory/reading.js";
import { SeicentoError } from "../../support/errors.js";
import { decodeText } from "../../support/text.js";

const LONGEST_TEXT = 4096;

/**
 * Reads the kernel's own variables by its symbol table alone. Looking for a name in DWARF could index all of it, and
 * kallsyms gives no types.
 */
export class KernelGlobals {
  /** `domain` has the types of vmlinux, and none of any module. */
  constructor(
    readonly domain: Domain,
    readonly symbols: Namespace,
  ) {}

  /** The address of a symbol, or null if this kernel has none of that name. */
  find(name: string): bigint | null {
    for (const { address } of this.symbols.symbolsNamed(name)) if (address !== null) return address;
    return null;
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
