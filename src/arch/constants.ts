import { lazy } from "../support/lazy.js";
import { hex } from "../support/numbers.js";

function parseList(list: string): Map<number, string> {
  const names = new Map<number, string>();
  let value = 0;
  for (const word of list.match(/\S+/g) ?? []) {
    const [name, given] = word.split("=").reverse();
    if (given !== undefined) value = Number(given);
    names.set(value++, name);
  }
  return names;
}

/** A family of named numbers, listed like a C enum: "NONE REL 0x10=LATER" gives 0, 1 and 16. */
export class Constants {
  /** Every name, without the prefix, by value. */
  readonly names: () => ReadonlyMap<number, string>;

  constructor(
    readonly prefix: string,
    readonly list: string,
  ) {
    this.names = lazy(() => parseList(list));
  }

  /** These constants and some more. */
  with(list: string | undefined): Constants {
    return list ? new Constants(this.prefix, `${this.list} ${list}`) : this;
  }

  /** The name without its prefix, or the number in hex. */
  shortName(value: number): string {
    return this.names().get(value) ?? hex(value);
  }

  /** The name with its prefix, or the number in hex. */
  fullName(value: number): string {
    const name = this.names().get(value);
    return name === undefined ? hex(value) : this.prefix + name;
  }

  /** The short names of the bits that are set, then any other bits in hex. */
  flagNames(value: bigint): string[] {
    const set = [...this.names()].filter(([bit]) => value & BigInt(bit));
    const rest = set.reduce((bits, [bit]) => bits & ~BigInt(bit), value);
    return [...set.map(([, name]) => name), ...(rest ? [hex(rest)] : [])];
  }
}
