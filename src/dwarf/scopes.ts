// Finds the inlined calls and lexical blocks that hold an address.
import { checkNesting } from "../support/limits.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { extentsOf } from "./ranges.js";

/** A function or an inlined call, followed by its blocks that hold some address, outermost first. */
export type Call = readonly [function: Entry, ...blocks: Entry[]];

/** The blocks and inlined calls inside `scope` that hold `address`, outermost first. */
function scopesInside(scope: Entry, address: bigint, depth: number): Entry[] {
  checkNesting(depth, "A DWARF entry");
  for (const child of scope.children()) {
    if (child.tag !== TAG.lexical_block && child.tag !== TAG.inlined_subroutine) continue;
    const hasCode = child.has(AT.low_pc) || child.has(AT.ranges);
    if (hasCode && !extentsOf(child).some(({ start, end }) => start <= address && address < end)) continue;
    const inner = scopesInside(child, address, depth + 1);
    if (hasCode || inner.length > 0) return [child, ...inner];
  }
  return [];
}

/** What is running at `address` in a function: each level of inlining, innermost first, and last the function itself. */
export function callsAt(subprogram: Entry, address: bigint): Call[] {
  const calls: [Entry, ...Entry[]][] = [[subprogram]];
  for (const scope of scopesInside(subprogram, address, 0)) {
    if (scope.tag === TAG.inlined_subroutine) calls.unshift([scope]);
    else calls[0].push(scope);
  }
  return calls;
}

/** A scope's children, with those of blocks that have no code of their own, of parameter packs and of common blocks. */
function flatChildren(scope: Entry, isAbstract: boolean, depth = 0): Entry[] {
  checkNesting(depth, "A DWARF entry");
  return [...scope.children()].flatMap((child) => {
    const isBareBlock =
      !isAbstract && child.tag === TAG.lexical_block && !child.has(AT.low_pc) && !child.has(AT.ranges);
    return isBareBlock || child.tag === TAG.GNU_formal_parameter_pack || child.tag === TAG.common_block
      ? flatChildren(child, isAbstract, depth + 1)
      : [child];
  });
}

/** What a scope declares, in source order. An optimised copy may omit variables, which then come from its original. */
export function declaredIn(scope: Entry): Entry[] {
  const own = flatChildren(scope, false);
  const original = scope.reference(AT.abstract_origin);
  if (!original) return own;
  const origins = own.map((child) => child.reference(AT.abstract_origin));
  const inherited = flatChildren(original.holderOf(AT.inline), true).map((child) => {
    const index = origins.findIndex(
      (origin) => child.is(origin) || child.is(origin?.reference(AT.abstract_origin) ?? null),
    );
    return own[index] ?? child;
  });
  return [...new Set([...inherited, ...own])];
}
