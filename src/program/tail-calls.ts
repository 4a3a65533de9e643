import { calleeOf, callSiteAt, returnAddressOf, tailCallsIn } from "../dwarf/call-sites.js";
import type { Entry } from "../dwarf/entry.js";
import { entryAddress } from "../dwarf/ranges.js";
import { attempt } from "../support/errors.js";
import { CodePoint, linkageNameOf } from "./code-point.js";
import type { Module } from "./module.js";

const MOST_SITES_VISITED = 1000;

/** A function or call site, and the module it is in. */
export interface Described {
  readonly module: Module;
  readonly entry: Entry;
}

/** The function that a call site names. `likely` is checked first, by name, which saves opening other modules. */
export function targetOf(
  { module, entry: site }: Described,
  modules: readonly Module[],
  likely: Described,
): Described | null {
  const callee = calleeOf(site);
  if (!callee) return null;
  if (entryAddress(callee) !== null) return { module, entry: callee };
  const name = linkageNameOf(callee);
  if (name === null) return null;
  const isLikely = likely.module.namespace?.plain
    .findSymbols(name)
    .find({ address: entryAddress(likely.entry)! + likely.module.bias });
  if (isLikely) return likely;
  for (const candidate of [module, ...modules]) {
    const address = candidate.namespace?.plain.findSymbols(name).at(0)?.address;
    if (address === undefined || address === null) continue;
    const entry = CodePoint.at(candidate, address).subprogram();
    return entry && { module: candidate, entry };
  }
  return null;
}

/** Whether two descriptions are of one function. */
export function isSameFunction(a: Described | null, b: Described): boolean {
  return a?.module === b.module && entryAddress(a.entry) === entryAddress(b.entry);
}

/** Every sequence of tail calls that leads from `first` to `callee`; null if some call on the way cannot be followed. */
function routes(first: Described, callee: Described, modules: readonly Module[]): bigint[][] | null {
  const found: bigint[][] = [];
  let visits = 0;
  function follow(site: Described, route: bigint[]): boolean {
    const target = ++visits > MOST_SITES_VISITED ? null : targetOf(site, modules, callee);
    if (!target) return false;
    if (isSameFunction(target, callee)) return found.push(route) > 0;
    return tailCallsIn(target.entry).every((entry) => {
      const address = returnAddressOf(entry)! + target.module.bias;
      return route.includes(address) || follow({ module: target.module, entry }, [...route, address]);
    });
  }
  return follow(first, []) ? found : null;
}

/**
 * The addresses just past the tail calls between a call that returns to `returnAddress` and the function that is now
 * running, outermost first. They left nothing on the stack, so only those that every possible route shares are given.
 */
export function tailCallsBetween(
  caller: CodePoint,
  returnAddress: bigint,
  callee: CodePoint,
  modules: readonly Module[],
): bigint[] {
  const [callerEntry, calleeEntry] = [caller.subprogram(), callee.subprogram()];
  if (!callerEntry || !calleeEntry) return [];
  const found = attempt(
    () => {
      const site = callSiteAt(callerEntry, returnAddress - caller.module.bias);
      return (
        site && routes({ module: caller.module, entry: site }, { module: callee.module, entry: calleeEntry }, modules)
      );
    },
    () => null,
  );
  if (!found?.length) return [];
  const [first] = found;
  const sharedRun = (at: (index: number) => number): number => {
    const length = first.findIndex((_, index) => found.some((route) => route.at(at(index)) !== first.at(at(index))));
    return length < 0 ? first.length : length;
  };
  const [leading, trailing] = [sharedRun((index) => index), sharedRun((index) => -1 - index)];
  return first.filter((_, index) => index < leading || index >= first.length - trailing);
}
