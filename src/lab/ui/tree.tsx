import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Path, TreeNode } from "../../explorer/messages.js";
import { useExploring } from "./context.js";
import { useRedraw } from "./hooks.js";
import { movedBy, type ScrollControl, Scroller } from "./scroller.js";
import { clickAddressIn } from "./text.js";
import { type Item, TreeModel } from "./tree-model.js";

const INDENT = 12;
/** Deep in a list, the rows in view move left together, so that there is still room for their names. */
const MOST_INDENTS = 7;

interface TreeProps {
  readonly model: TreeModel;
  readonly label: string;
  readonly rows: number;
  readonly chosen: Item | null;
  /** A row to light up, because something else stands for it. */
  readonly lit?: Item | null;
  readonly header?: ComponentChildren;
  readonly class?: string;
  readonly style?: string;
  onChoose(item: Item): void;
  onPoint?(item: Item | null): void;
  /** Draws a row. `lead` is its indent and its marker. */
  readonly children: (item: Item, lead: VNode) => ComponentChildren;
}

/** The model of the tree that has `nodes` at `path`. */
export function useTreeModel(nodes: readonly TreeNode[], path: Path): TreeModel {
  const { ask } = useExploring();
  const redraw = useRedraw();
  return useState(() => new TreeModel(nodes, path, (inner) => ask(inner, "children", {}), redraw))[0];
}

/** Rows that open and close, by mouse or with the keys of an ARIA tree. */
export function Tree({ model, label, chosen, lit, onChoose, onPoint, children, ...box }: TreeProps): VNode {
  const { complain, addAsCell } = useExploring();
  const control = useRef<ScrollControl>(null);
  const items = model.rows;
  const current = chosen ? items.indexOf(chosen) : -1;
  useLayoutEffect(() => void (current >= 0 && control.current!.reveal(current)), [chosen]);

  const toggle = (item: Item): void => (item.isOpen ? model.close(item) : void model.open(item).catch(complain));

  function onKeyDown(event: KeyboardEvent): void {
    const moved = movedBy(event, current, items.length, box.rows - 1);
    const item = items[current] as Item | undefined;
    if (moved !== null) onChoose(items[moved]);
    else if (!item) return;
    else if (event.key === "ArrowRight") {
      if (!item.isOpen) toggle(item);
      else if (item.children!.length > 0) onChoose(item.children![0]);
    } else if (event.key === "ArrowLeft") {
      if (item.isOpen) toggle(item);
      else if (item.parent) onChoose(item.parent);
    } else if (event.key === "Enter" && !event.shiftKey && !event.ctrlKey) {
      if (!clickAddressIn(item.id)) toggle(item);
    } else if (event.key === " ") toggle(item);
    else if (event.key === "+") addAsCell({ path: model.pathOf(item) });
    else return;
    event.preventDefault();
  }

  function onClick(item: Item, { target }: MouseEvent): void {
    const element = target as Element;
    // A click that ends a selection of text, or that is on an address, is not meant to fold the row.
    if (element.closest(".sc-address") || !getSelection()?.isCollapsed) return;
    if (element.closest(".sc-lead, .sc-name") || !item.isOpen) toggle(item);
  }

  function drawRows(start: number, end: number): VNode[] {
    const shown = items.slice(start, end);
    const outdent = Math.max(1, ...shown.map(({ level }) => level - MOST_INDENTS));
    return shown.map((item) => (
      <div
        key={item.id}
        id={item.id}
        role="treeitem"
        tabIndex={-1}
        class={`sc-row${item === lit ? " sc-lit" : ""}`}
        aria-level={item.level}
        aria-posinset={item.position + 1}
        aria-setsize={(item.parent?.children ?? model.roots).length}
        aria-expanded={item.node.opens ? item.isOpen : undefined}
        aria-selected={item === chosen}
        aria-busy={item.isLoading || undefined}
        onFocus={() => onChoose(item)}
        onMouseDown={() => onChoose(item)}
        onClick={(event) => onClick(item, event)}
        onMouseEnter={() => onPoint?.(item)}
      >
        {children(item, <span class="sc-lead" style={`margin-left:${Math.max(0, item.level - outdent) * INDENT}px`} />)}
      </div>
    ));
  }

  return (
    <Scroller
      {...box}
      role="tree"
      aria-label={label}
      aria-activedescendant={current >= 0 ? chosen!.id : undefined}
      count={items.length}
      control={control}
      onKeyDown={onKeyDown}
      onMouseLeave={() => onPoint?.(null)}
    >
      {drawRows}
    </Scroller>
  );
}
