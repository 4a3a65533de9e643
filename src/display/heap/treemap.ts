// A treemap of retained size. Each tile is a `details`, so a click opens it with no script, wherever HTML is shown.
import type { RetainedGroup } from "../../analysis/heap/retained-groups.js";
import { plural } from "../../support/text.js";
import { h, type Html } from "../render/html.js";
import { tint } from "../render/palette.js";
import { roughSize } from "../render/sizes.js";

const [WIDTH, HEIGHT] = [720, 320];
const LABEL_HEIGHT = 18;
const GAP = 2;
const MOST_TILES = 24;
const SMALLEST_SIDE = 6;
const LEVELS_OPEN = 3;
const DEEPEST = 8;

/** A group, or what stands for a group's own blocks or its smallest children. */
type Tile = Pick<RetainedGroup, "name" | "retained"> & { readonly group?: RetainedGroup };

/** The children of a group that hold anything, with the largest first. */
export function largestFirst(group: RetainedGroup): RetainedGroup[] {
  return [...group.children.values()].filter(({ retained }) => retained > 0).sort((a, b) => b.retained - a.retained);
}

function tilesOf(group: RetainedGroup): Tile[] {
  const children = largestFirst(group);
  const rest = children.slice(MOST_TILES);
  const tiles: Tile[] = [
    ...children.slice(0, MOST_TILES).map((child) => ({ name: child.name, retained: child.retained, group: child })),
    { name: `the ${plural(group.count, "block")} alone`, retained: group.ownSize },
    { name: `${rest.length} more`, retained: rest.reduce((sum, { retained }) => sum + retained, 0) },
  ];
  return tiles.filter(({ retained }) => retained > 0).sort((a, b) => b.retained - a.retained);
}

function box(width: number, height: number, ...content: Html[]): Html {
  return h("div", { style: `float:left;width:${width}px;height:${height}px;overflow:hidden` }, content);
}

/** Draws tiles, giving each name a colour of its own. */
class Painter {
  readonly #colours = new Map<string, number>();

  /** Halves the tiles by size and the box across its longer side, which keeps tiles near to square. */
  fill(tiles: readonly Tile[], width: number, height: number, depth: number): Html {
    if (width < SMALLEST_SIDE || height < SMALLEST_SIDE) return box(width, height);
    if (tiles.length === 1) return box(width, height, this.#tile(tiles[0], width - GAP, height - GAP, depth));
    const total = tiles.reduce((sum, { retained }) => sum + retained, 0);
    let [count, size] = [1, tiles[0].retained];
    while (count < tiles.length - 1 && size + tiles[count].retained / 2 <= total / 2) size += tiles[count++].retained;
    const [first, second] = [tiles.slice(0, count), tiles.slice(count)];
    const cut = Math.round((Math.max(width, height) * size) / total);
    const halves =
      width >= height
        ? [this.fill(first, cut, height, depth), this.fill(second, width - cut, height, depth)]
        : [this.fill(first, width, cut, depth), this.fill(second, width, height - cut, depth)];
    return box(width, height, halves);
  }

  #tile({ name, retained, group }: Tile, width: number, height: number, depth: number): Html {
    const size = roughSize(BigInt(retained));
    if (group && !this.#colours.has(name)) this.#colours.set(name, this.#colours.size);
    const background = group ? `background-color:${tint(this.#colours.get(name)!, 0.24)}` : "";
    const label = `${group?.count ? `${group.count.toLocaleString("en")} × ` : ""}${name}`;
    const frame = {
      style: `width:${width}px;height:${height}px;overflow:hidden;${background}`,
      title: [label, `retains ${size}`],
    };
    const line = `font-family:system-ui,sans-serif;font-size:12px;line-height:${LABEL_HEIGHT}px;white-space:nowrap;padding-left:4px`;
    const text = height >= LABEL_HEIGHT - GAP && [h("b", {}, size), " ", label];
    const canOpen = group && group.children.size > 0 && height > 2 * LABEL_HEIGHT && depth < DEEPEST;
    if (!canOpen) return h("div", frame, h("div", { style: line }, text));
    const inside = h(
      "div",
      { style: `padding-left:${2 * GAP}px` },
      this.fill(tilesOf(group), width - 3 * GAP, height - LABEL_HEIGHT - GAP, depth + 1),
    );
    return h(
      "div",
      frame,
      h("details", { open: depth < LEVELS_OPEN }, h("summary", { style: `${line};cursor:pointer` }, text), inside),
    );
  }
}

/** The treemap of a whole heap. */
export function treemap(root: RetainedGroup): Html {
  const tiles = tilesOf(root);
  return (
    tiles.length > 0 &&
    h("div", { style: `margin:6px 0;width:${WIDTH}px;height:${HEIGHT}px` }, new Painter().fill(tiles, WIDTH, HEIGHT, 0))
  );
}
