import type { Path, TreeNode } from "../../explorer/messages.js";
import { uniqueId } from "./text.js";

/** A row of a tree, and whether it is open. */
export class Item {
  readonly id = uniqueId();
  readonly level: number;
  children: Item[] | null = null;
  isOpen = false;
  isLoading = false;

  constructor(
    readonly node: TreeNode,
    readonly parent: Item | null,
    readonly position: number,
  ) {
    this.level = parent ? parent.level + 1 : 1;
    if (node.children) this.adopt(node.children);
  }

  /** The steps from the tree's place. Groups are not among them, unless this is one. */
  get steps(): string[] {
    const steps = this.node.step ? [this.node.step] : [];
    for (let above = this.parent; above; above = above.parent) {
      if (above.node.step && !above.node.isGroup) steps.push(above.node.step);
    }
    return steps.reverse();
  }

  /** Opens it, with these children. */
  adopt(nodes: readonly TreeNode[]): void {
    this.children = nodes.map((node, position) => new Item(node, this, position));
    this.isOpen = true;
  }
}

/** A tree whose children are fetched as its rows are opened. */
export class TreeModel {
  readonly roots: Item[];
  /** The rows that are not inside a closed one, in order. */
  rows: Item[] = [];

  constructor(
    nodes: readonly TreeNode[],
    private readonly base: Path,
    private readonly fetchChildren: (path: Path) => Promise<readonly TreeNode[]>,
    private readonly onChange: () => void,
  ) {
    this.roots = nodes.map((node, position) => new Item(node, null, position));
    this.#flatten();
  }

  /** The path of a row's place. */
  pathOf(item: Item): Path {
    return [...this.base, ...item.steps];
  }

  /** Opens a row. Rejects if its children cannot be had. */
  async open(item: Item): Promise<void> {
    if (item.isOpen || item.isLoading || !item.node.opens) return;
    try {
      if (!item.children) {
        item.isLoading = true;
        this.onChange();
        item.adopt(await this.fetchChildren(this.pathOf(item)));
      }
      item.isOpen = true;
    } finally {
      item.isLoading = false;
      this.#flatten();
      this.onChange();
    }
  }

  /** Closes a row, and remembers what was open inside it. */
  close(item: Item): void {
    item.isOpen = false;
    this.#flatten();
    this.onChange();
  }

  /** A list may have been followed too deep for recursion. */
  #flatten(): void {
    this.rows = [];
    const waiting = this.roots.toReversed();
    for (let item; (item = waiting.pop());) {
      this.rows.push(item);
      if (item.isOpen) waiting.push(...item.children!.toReversed());
    }
  }
}
