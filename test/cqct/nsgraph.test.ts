import { expect, it } from "vitest";
import * as cqct from "../../src/cqct/index.js";
import { memoryOf, names } from "../../src/index.js";
import { printed } from "../support/printed.js";

const ns = names(cqct.c32le)`
  struct leaf { int n; };
  typedef struct leaf *leaf_p;
  struct node { struct node *next, *prev; leaf_p leaves[2]; };
  union outer { struct node inner; };
  struct none { struct leaf **two; struct leaf (*row)[2]; struct leaf *(*make)(void); struct absent *p; };`;

it("has every struct as a node, and only single pointers as edges", () => {
  const graph = cqct.gentypegraph(cqct.mkdom(ns, memoryOf(new Uint8Array(1))));
  const nodes: Record<string, string> = {};
  cqct.typegraph_node_iter(graph, (from, to) => (nodes[from.name] = to.join()));
  const both = "struct node,struct leaf";
  expect(nodes).toEqual({ "struct leaf": "", "struct node": both, "union outer": both, "struct none": "" });
  const edges: string[] = [];
  cqct.typegraph_edge_iter(graph, (from, to) => edges.push(`${from}>${to}`));
  expect(edges).toHaveLength(4);
  expect(edges).toContain("union outer>struct leaf");
});

it("prints tags, quoting those that are DOT keywords", () => {
  expect(printed(() => cqct.printtypegraph(ns))).toBe("            node:  node leaf\n           outer:  node leaf\n");
  expect(printed(() => cqct.printtypegraph_dot(ns))).toBe(
    'digraph foo {\n\t"node" -> "node";\n\t"node" -> leaf;\n\touter -> "node";\n\touter -> leaf;\n}\n',
  );
});
