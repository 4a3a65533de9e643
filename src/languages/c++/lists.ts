import { OPTIMISED_OUT, UnavailableValue } from "../../domain/place.js";
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { word } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { checkedCount, fieldOf, findPart, part } from "../layout.js";
import { doublyLinked, singlyLinked } from "../links.js";
import { elementsIn, nodeBlocks, nodeLayoutOf } from "./nodes.js";

/** `std::list`. In libstdc++'s older ABI it does not keep its length. */
export function readList(value: Value): Reading {
  const { domain } = value;
  const header = part(value, "_M_impl._M_node|__end_");
  const [next, previous] = [fieldOf(header.type, "_M_next|__next_"), fieldOf(header.type, "_M_prev|__prev_")];
  const count = findPart(value, "_M_impl._M_node._M_size|__size_alloc_.__value_|__size_");
  const layout = nodeLayoutOf(value, false, 2 * domain.abi.pointerSize);
  const first = (): bigint => {
    const node = word(header.member(next));
    checkRule(node !== 0n && word(header.member(previous)) !== 0n, "its links are null");
    return node;
  };
  const nodes = (): Iterable<bigint> => {
    // The list ends where its header is, so one that has been taken apart into registers cannot be walked.
    if (header.address === null) throw new UnavailableValue(OPTIMISED_OUT);
    return doublyLinked(domain, first(), header.address, { next: next.offset!, previous: previous.offset! });
  };
  const length = (): number => {
    const [isEmpty, stated] = [first() === header.address, checkedCount(word(count!))];
    checkRule(header.address === null || isEmpty === (stated === 0), "its length does not agree with its links");
    return stated;
  };
  return {
    kind: "sequence",
    elementType: layout.first.type,
    length: count ? length : undefined,
    elements: () => elementsIn(value, layout, nodes()),
    blocks: () => nodeBlocks(value, layout, nodes()),
  };
}

/** `std::forward_list`. */
export function readForwardList(value: Value): Reading {
  const head = part(value, "_M_impl._M_head._M_next|__before_begin_.__value_.__next_|__before_begin_.__next_");
  const layout = nodeLayoutOf(value, false, value.domain.abi.pointerSize);
  const nodes = (): Iterable<bigint> => singlyLinked(value.domain, word(head), 0);
  return {
    kind: "sequence",
    elementType: layout.first.type,
    elements: () => elementsIn(value, layout, nodes()),
    blocks: () => nodeBlocks(value, layout, nodes()),
  };
}
