import { expect, it } from "vitest";
import { doublyLinked, inOrder, singlyLinked } from "../../src/languages/links.js";
import { domainOf } from "../display/scenes.js";

const node = (index) => (index === null ? 0n : 0x1000n + 32n * BigInt(index));

/** A domain in which node `n` starts with the links in `links[n]`. */
function linked(links) {
  const domain = domainOf("", 1024);
  links.forEach((own, index) => domain.at(node(index), `unsigned long[${own.length}]`).write(own.map(node)));
  return domain;
}

function walked(nodes) {
  const found: unknown[] = [];
  try {
    for (const address of nodes) found.push(Number((address - 0x1000n) / 32n));
  } catch (error) {
    found.push((error as Error).message.replace(/.*: /, ""));
  }
  return found;
}

it("gives each node of a list once, wherever its cycle starts", () => {
  for (let length = 1; length < 14; length++) {
    const all = Array.from({ length }, (_, index) => index);
    for (const last of [...all, null]) {
      const domain = linked(all.map((index) => [index + 1 < length ? index + 1 : last]));
      const end = last === null ? [] : [`its links go round in a circle at 0x${node(last).toString(16)}`];
      expect(walked(singlyLinked(domain, node(0), 0))).toEqual([...all, ...end]);
    }
  }
});

it("gives the nodes before a link that leads nowhere", () => {
  expect(walked(singlyLinked(linked([[1], [2], [999]]), node(0), 0))).toEqual([0, 1, 2, expect.any(String)]);
});

it("stops a doubly linked list at a node that does not link back", () => {
  const walk = (links) => walked(doublyLinked(linked(links), node(1), node(0), { next: 0, previous: 8 }));
  expect(
    walk([
      [1, 2],
      [2, 0],
      [0, 1],
    ]),
  ).toEqual([1, 2]);
  expect(
    walk([
      [1, 2],
      [2, 0],
      [1, 1],
    ]),
  ).toEqual([1, 2, "the node at 0x1020 does not link back to the one before it"]);
});

it("stops a tree that is not one", () => {
  const walk = (links) => walked(inOrder(linked(links), node(1), node(0), { left: 0, right: 8, parent: 16 }));
  const leaf = [null, null, 1];
  expect(walk([[1], [2, 3, 0], leaf, leaf])).toEqual([2, 1, 3]);
  expect(walk([[1], [2, 2, 0], leaf])).toEqual(["both children of the node at 0x1020 are the same"]);
  expect(walk([[1], [2, 1, 0], leaf])).toEqual([2, 1, "the node at 0x1020 does not link back to its parent"]);
});
