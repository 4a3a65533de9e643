import { cached } from "../support/lazy.js";
import { AT } from "./constants.js";
import type { Entry } from "./entry.js";
import { sketchesAt, type Sketch } from "./index/outline.js";
import type { Unit } from "./unit.js";

/** The calls in one function. Those that have been decoded are known by the offsets of their entries. */
interface Calls {
  readonly sketches: Sketch[];
  readonly byAddress: Map<bigint, number>;
  readonly tail: number[];
}

const callsByUnit = new WeakMap<Unit, Map<number, Calls>>();

/** Where a call returns to, or would if it were not a tail call. Clang gives a tail call's own address instead. */
export function returnAddressOf(site: Entry): bigint | null {
  return site.address(AT.call_return_pc) ?? site.address(AT.low_pc);
}

/** An address inside a call instruction: its last byte, or its first if there is no return address. */
export function instructionOf(site: Entry): bigint | null {
  const returnAddress = returnAddressOf(site);
  return returnAddress === null ? site.address(AT.call_pc) : returnAddress - 1n;
}

function callsIn(subprogram: Entry): Calls {
  const { unit } = subprogram;
  return cached(
    cached(callsByUnit, unit, () => new Map<number, Calls>()),
    subprogram.offset,
    () => {
      const calls: Calls = { sketches: unit.outline.callSitesIn(subprogram.offset), byAddress: new Map(), tail: [] };
      for (const { offset } of calls.sketches.filter(({ size }) => size < 0)) {
        const site = unit.entry(offset);
        const address = instructionOf(site);
        if (address === null) continue;
        calls.byAddress.set(address, offset);
        if (site.flag(AT.call_tail_call) || site.flag(AT.GNU_tail_call)) calls.tail.push(offset);
      }
      return calls;
    },
  );
}

/** The entry for the call in `subprogram` whose `instructionOf` is `address`, if the compiler described it. */
export function callSiteAt(subprogram: Entry, address: bigint): Entry | null {
  const { unit } = subprogram;
  const { sketches, byAddress } = callsIn(subprogram);
  const near = sketchesAt(sketches, address).filter(({ offset }) => instructionOf(unit.entry(offset)) === address);
  const offset = Math.max(byAddress.get(address) ?? -1, near.at(-1)?.offset ?? -1);
  return offset < 0 ? null : unit.entry(offset);
}

/** The entries for a function's tail calls. */
export function tailCallsIn(subprogram: Entry): Entry[] {
  return callsIn(subprogram).tail.map((offset) => subprogram.unit.entry(offset));
}

/** The entry of the function that a call names; null for a call through a pointer. */
export function calleeOf(site: Entry): Entry | null {
  return site.reference(AT.call_origin) ?? site.reference(AT.abstract_origin);
}
