import type { Namespace } from "../ctypes/namespace.js";
import { isStruct, type CType } from "../ctypes/types.js";
import { typeGraph } from "../display/types/type-graph.js";
import type { DomainOrFile } from "../domain/subject.js";
import { SeicentoError } from "../support/errors.js";
import { quote, visible } from "../support/text.js";

const BARE_DOT_NAME = /^(?!(node|edge|graph|digraph|subgraph|strict)$)[a-z_]\w*$/i;

/** Maps each struct and union to the distinct ones that it points to. */
export function gentypegraph(ns: Namespace | DomainOrFile): Map<CType, CType[]> {
  const { nodes, edges } = typeGraph(ns);
  const targets = new Map(nodes.map((node) => [node, new Set<CType>()]));
  for (const { from, to } of edges) targets.get(from)!.add(to);
  return new Map([...targets].map(([node, set]) => [node, [...set]]));
}

/** Calls `fn` with each node and the nodes that it points to. */
export function typegraph_node_iter(tg: Map<CType, CType[]>, fn: (from: CType, to: CType[]) => void): void {
  if (!(tg instanceof Map) || typeof fn !== "function")
    throw new SeicentoError("To visit a type graph, give the result of gentypegraph() and a function");
  for (const [from, targets] of tg) fn(from, [...targets]);
}

/** Calls `fn` with the two ends of each edge. */
export function typegraph_edge_iter(tg: Map<CType, CType[]>, fn: (from: CType, to: CType) => void): void {
  if (typeof fn !== "function") throw new SeicentoError("typegraph_edge_iter() needs a function to call");
  typegraph_node_iter(tg, (from, targets) => targets.forEach((to) => fn(from, to)));
}

/** The tags of each node and its targets. Debug info has untagged structs, which go by their typedef. */
function taggedGraph(ns: Namespace | DomainOrFile): [string, string[]][] {
  const graph = typeGraph(ns);
  const tags = new Map(graph.nodes.map((node, at) => [node, (isStruct(node) && node.tag) || graph.labels[at]]));
  const targets = new Map(graph.nodes.map((node) => [node, new Set<string>()]));
  for (const { from, to } of graph.edges) targets.get(from)!.add(tags.get(to)!);
  return [...targets].map(([node, set]) => [tags.get(node)!, [...set]]);
}

/** Prints each tag that has edges, and the tags that it points to. */
export function printtypegraph(ns: Namespace | DomainOrFile): void {
  for (const [tag, targets] of taggedGraph(ns))
    if (targets.length) process.stdout.write(`${visible(tag).padStart(16)}:  ${visible(targets.join(" "))}\n`);
}

/** Prints the edges in Graphviz's DOT language. */
export function printtypegraph_dot(ns: Namespace | DomainOrFile): void {
  const name = (tag: string): string => (BARE_DOT_NAME.test(tag) ? tag : quote(tag));
  const edges = taggedGraph(ns).flatMap(([from, targets]) => targets.map((to) => `\t${name(from)} -> ${name(to)};\n`));
  process.stdout.write(`digraph foo {\n${edges.join("")}}\n`);
}
