import { DT } from "../../elf/constants.js";
import type { RawProcess } from "../raw-process.js";

const MOST_DYNAMIC_ENTRIES = 4096;
const MOST_LINKS = 65536;
const MOST_NAMESPACES = 256;

/** The public part of a `link_map`, the dynamic loader's record of one module. */
export interface Link {
  readonly address: bigint;
  readonly bias: bigint;
  /** Null if it cannot be read. */
  readonly name: string | null;
  /** The address of the module's dynamic section. */
  readonly dynamic: bigint;
}

/** The first value for each tag of the dynamic section at `address`, as far as it can be read. */
export function dynamicValues(process: RawProcess, address: bigint): Map<number, bigint> {
  const values = new Map<number, bigint>();
  for (let index = 0; index < MOST_DYNAMIC_ENTRIES; index++) {
    const [tag, value] = [process.word(address, 2 * index), process.word(address, 2 * index + 1)];
    if (!tag || value === null) break;
    if (!values.has(Number(tag))) values.set(Number(tag), value);
  }
  return values;
}

/** The modules that the loader lists, in load order, given the executable's dynamic section. Damage ends the list. */
export function readLinkMap(process: RawProcess, dynamic: bigint): Link[] {
  const links = new Map<bigint, Link>();
  let debug = dynamicValues(process, dynamic).get(DT.DEBUG) ?? null;
  for (let count = 0; debug && count < MOST_NAMESPACES; count++) {
    let [previous, address] = [0n, process.word(debug, 1)];
    while (address && !links.has(address) && links.size < MOST_LINKS) {
      const [bias, name, dynamic, next, back] = [0, 1, 2, 3, 4].map((index) => process.word(address!, index));
      if (bias === null || dynamic === null || back !== previous) break;
      links.set(address, { address, bias, name: process.text(name), dynamic });
      [previous, address] = [address, next];
    }
    // From version 2, r_debug leads on to the lists that dlmopen() makes.
    const version = process.cursor(debug, 4);
    debug = version.remaining === 4 && version.u32() === 2 ? process.word(debug, 5) : null;
  }
  return [...links.values()];
}
