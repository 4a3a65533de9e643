import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Path, ValueView } from "../../explorer/messages.js";
import { useExploring } from "../ui/context.js";
import { type Bounds, HexLayout, holds } from "../ui/hex-layout.js";
import { Hex, type Patch, tintClass, usePageReader } from "../ui/hex.js";
import { useWidth } from "../ui/hooks.js";
import type { ScrollControl } from "../ui/scroller.js";
import { Address, counted, hex, Line, Notes, plain } from "../ui/text.js";
import type { Item } from "../ui/tree-model.js";
import { Tree, useTreeModel } from "../ui/tree.js";
import { LINES_IN_VIEW } from "./code.js";
import { blockOf, bytesOf, isLeaf } from "./value-blocks.js";

const ROWS = { most: 20, fewest: 5 };
/** From this many pixels on, there is room for 16 bytes in a row beside the tree. */
const WIDE = 1320;
const WIDEST = { name: 34, type: 26 };

function tintOf({ level, position }: Item): number {
  return level * 3 + position;
}

function isSame(a: Bounds | null, b: Bounds | null): boolean {
  return a?.start === b?.start && a?.end === b?.end;
}

function patchOf(item: Item): Patch {
  return { ...bytesOf(item)!, tint: tintOf(item), tooltip: `${item.node.name} = ${plain(item.node.value)}` };
}

/** The widths of the name and the type, which are those of the rows that are open. */
function columnStyle(rows: readonly Item[]): string {
  const widest = (widthOf: (item: Item) => number, most: number): number =>
    Math.min(
      most,
      rows.reduce((width, item) => Math.max(width, widthOf(item)), 4),
    );
  const name = widest(({ node, level }) => node.name.length + 1.7 * Math.min(level - 1, 7), WIDEST.name);
  const type = widest(({ node }) => node.type?.length ?? 0, WIDEST.type);
  const offset = widest(({ node }) => node.offset?.length ?? 0, 12);
  return `--sc-name:${name + 6}ch;--sc-type:${type + 1.5}ch;--sc-offset:${Math.max(6, offset) + 1.5}ch`;
}

/** A value as a tree beside its bytes. Pointing at either lights up the other. */
export function Value({ view, path }: { view: ValueView; path: Path }): VNode {
  const { choose, complain, addAsCell } = useExploring();
  const model = useTreeModel(view.nodes, path);
  const box = useRef<HTMLDivElement>(null);
  const control = useRef<ScrollControl>(null);
  const width = useWidth(box, 900) >= WIDE ? 16 : 8;
  const [chosen, setChosen] = useState<Item | null>(null);
  const [pointed, setPointed] = useState<Item | null>(null);
  const [cursor, setCursor] = useState<bigint | null>(null);
  const readMemory = usePageReader(path);

  // The hex view follows the row that was last pointed at or chosen, of those that have bytes.
  const { rows, roots } = model;
  const hasBytes = (item?: Item | null): boolean => Boolean(item && (bytesOf(item) || item.node.held?.length));
  const firstShown = (): Item | undefined =>
    rows.find((item) => bytesOf(item) && !(item.isOpen && item.node.target)) ?? rows.find(hasBytes);
  const [latest, setLatest] = useState<Item | null>(null);
  const follow = (item: Item | null): void => void (hasBytes(item) && setLatest(item));
  const followed = latest && rows.includes(latest) ? latest : firstShown();
  const held = followed?.node.held;
  const block = held ? { start: 0n, end: BigInt(held.length) } : followed ? blockOf(followed, roots) : null;
  const layout = useMemo(() => new HexLayout(block ? [block] : [], width, false), [block?.start, block?.end, width]);
  const leaves = useMemo(
    () => (held ? [] : rows.filter((item) => isLeaf(item) && isSame(blockOf(item, roots), block))),
    [rows, block?.start, block?.end, held],
  );
  const boundsIn = (item?: Item | null): Bounds | null =>
    !item ? null : held ? (item === followed ? block : null) : bytesOf(item);

  useLayoutEffect(() => {
    const own = boundsIn(followed);
    const index = own && layout.indexOf(cursor !== null && holds(own, cursor) ? cursor : own.start);
    control.current?.reveal(index ?? 0);
  }, [followed, layout, cursor]);

  const leafAt = (address: bigint): Item | undefined => leaves.find((item) => holds(bytesOf(item), address));

  function chooseItem(item: Item): void {
    setChosen(item);
    follow(item);
    choose({ path: model.pathOf(item) });
  }

  /** Opens the tree down to the member that holds a byte. */
  async function chooseByte(address: bigint): Promise<void> {
    setCursor(address);
    let item = leafAt(address);
    while (item?.node.opens && !item.node.target) {
      await model.open(item);
      const inner = item.children?.find((child) => holds(bytesOf(child), address));
      if (!inner) break;
      item = inner;
    }
    if (item) chooseItem(item);
  }

  function pointAtByte(address: bigint | null): void {
    setPointed((address !== null && leafAt(address)) || null);
  }

  // The height never shrinks while the hex view changes, or the rows would move under the pointer.
  const height = useRef(ROWS.fewest);
  height.current = Math.min(ROWS.most, Math.max(height.current, rows.length, latest ? 0 : layout.count + 1));
  // Only registers have none, and they share a pane with the source and the machine code.
  const hasTypes = view.nodes.some(({ type }) => type);
  const header = hasTypes && (
    <div class="sc-row sc-heading" aria-hidden>
      {["name", "value", "type", "offset"].map((title) => (
        <span class={`sc-cell sc-${title}-column`}>{title}</span>
      ))}
    </div>
  );
  const drawRow = (item: Item, lead: VNode): VNode => {
    const { name, isLabel, value, type, offset } = item.node;
    return (
      <>
        <span class="sc-cell sc-name-column" title={name}>
          {lead}
          {hasTypes && <span class={`sc-swatch ${isLeaf(item) ? tintClass(tintOf(item)) : ""}`} />}
          <span class={`sc-name${isLabel ? " sc-faint-ink" : ""}`}>{name}</span>
        </span>{" "}
        <span
          class={`sc-cell sc-value-column${item.isOpen && !item.node.target ? " sc-digest" : ""}`}
          title={plain(value)}
        >
          <Line text={value} path={path} />
        </span>{" "}
        {hasTypes && (
          <span class="sc-cell sc-type-column sc-type-ink" title={type}>
            {type}
          </span>
        )}{" "}
        {hasTypes && <span class="sc-cell sc-offset-column sc-faint-ink">{offset}</span>}
      </>
    );
  };

  return (
    <div ref={box} class="sc-value">
      <div class="sc-beside" hidden={rows.length === 0}>
        <Tree
          model={model}
          label="Members"
          class={hasTypes ? "sc-members" : "sc-members sc-untyped"}
          style={columnStyle(rows)}
          rows={hasTypes ? ROWS.most : LINES_IN_VIEW - 2 * view.notes.length}
          header={header}
          chosen={chosen}
          lit={pointed}
          onChoose={(item) => (setCursor(null), setPointed(null), chooseItem(item))}
          onPoint={(item) => (setPointed(item), follow(item))}
        >
          {drawRow}
        </Tree>
        {block && (
          <div class={`sc-value-bytes sc-width-${width}`} style={`--sc-rows:${height.current}`}>
            <Hex
              layout={layout}
              width={width}
              rows={height.current - 1}
              control={control}
              read={held ? ({ start }) => ({ bytes: held.slice(Number(start)), fields: [] }) : readMemory}
              patchesIn={({ start, end }) =>
                leaves.filter((item) => bytesOf(item)!.start < end && bytesOf(item)!.end > start).map(patchOf)
              }
              lit={boundsIn(pointed)}
              chosen={chosen && (isLeaf(chosen) || chosen.parent) ? boundsIn(chosen) : null}
              cursor={cursor}
              onChoose={(address) => chooseByte(address).catch(complain)}
              onPoint={pointAtByte}
              onAdd={() => chosen && addAsCell({ path: model.pathOf(chosen) })}
            />
            <div class="sc-caption">
              {counted(Number(block.end - block.start), "byte")}
              {held ? ", not in memory" : [" at ", <Address path={path} address={hex(block.start)} isTabStop />]}
            </div>
          </div>
        )}
      </div>
      <Notes notes={view.notes} />
    </div>
  );
}
