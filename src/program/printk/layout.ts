// Where the log is and how it is laid out. VMCOREINFO says that with no need for types, which are asked otherwise.
import { decodeUnsigned } from "../../bytes/integers.js";
import { memberPaths, pathOffset } from "../../ctypes/members.js";
import type { Domain } from "../../domain/domain.js";
import { SeicentoError } from "../../support/errors.js";
import { notedSymbol } from "../kallsyms/places.js";

/** The addresses, sizes and offsets that a reader of the log needs. */
export class LogLayout {
  readonly #vmcoreinfo: ReadonlyMap<string, string>;
  /** If it describes one of the two logs, what it leaves out is not there to be found. */
  readonly #isNoted: boolean;

  constructor(
    readonly kernel: Domain,
    vmcoreinfo: ReadonlyMap<string, string>,
  ) {
    this.#vmcoreinfo = vmcoreinfo;
    this.#isNoted = vmcoreinfo.has("SIZE(printk_info)") || vmcoreinfo.has("SIZE(printk_log)");
  }

  /** The address of a global, or null. */
  findSymbol(name: string): bigint | null {
    if (this.#isNoted) return notedSymbol(this.#vmcoreinfo, name);
    return this.kernel.namespace.findSymbol(name)?.address ?? null;
  }

  /** The unsigned integer of `size` bytes in a global. */
  global(name: string, size: number): bigint {
    return this.integer(this.findSymbol(name) ?? unknown(`the address of ${name}`), size);
  }

  /** The unsigned integer of `size` bytes at `address`. */
  integer(address: bigint, size: number): bigint {
    return decodeUnsigned(this.kernel.memory.read(address, size), this.kernel.abi.littleEndian);
  }

  /** The size of a struct. */
  size(struct: string): number {
    const size = this.#isNoted ? this.#noted(`SIZE(${struct})`) : this.kernel.type(`struct ${struct}`).size;
    return size || unknown(`the size of ${struct}`);
  }

  /** The offset of a member, or null if the struct does not have it. */
  findOffset(struct: string, member: string): number | null {
    if (this.#isNoted) return this.#noted(`OFFSET(${struct}.${member})`);
    const path = memberPaths(this.kernel.type(`struct ${struct}`)).get(member);
    return path ? pathOffset(path) : null;
  }

  /** The offsets of members, in order. */
  offsets(struct: string, ...members: string[]): number[] {
    return members.map((member) => this.findOffset(struct, member) ?? unknown(`the offset of ${struct}.${member}`));
  }

  #noted(key: string): number | null {
    const digits = this.#vmcoreinfo.get(key);
    return digits !== undefined && /^\d{1,4}$/.test(digits) ? Number(digits) : null;
  }
}

function unknown(what: string): never {
  throw new SeicentoError(`The kernel's log cannot be read, as ${what} is not known`);
}
