import { asValue, type Value } from "../../domain/value.js";
import { toCount } from "../../support/arguments.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { checkOptions } from "../../support/options.js";
import { plural } from "../../support/text.js";
import { depicting } from "../depictions.js";
import { cardsToDot, type Card, type CardRow } from "../render/card-graph.js";
import { dotImage } from "../render/graphviz.js";
import { h, styled } from "../render/html.js";
import { INK } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { folded, lines, note, shorten, stack, titleLine } from "../render/pieces.js";
import { reachBoxes, type Box, type Slot } from "./pointer-model.js";
import { refineForDisplay, variableName } from "./tree-model.js";
import { isFreed, typeText } from "./value-text.js";

const NODES = { usual: 40, most: 1000 };
const MOST_DRAWN = { boxes: 60, rows: 500, rowsInBox: 12, arrows: 150, characters: 44 };
const TONES = { cycle: "cycle", shared: "shared", dangling: "alarm", "not followed": undefined } as const;

/** What `pointerGraph` follows. */
export interface PointerGraphOptions {
  /** The only members to follow, as in `["left", "right"]`; by default, every pointer to data other than text. */
  readonly follow?: readonly string[];
  /** How many pointers to follow from the start; by default, any number. */
  readonly depth?: number;
  /** The most boxes, up to 1000; 40 by default. */
  readonly nodes?: number;
}

function placeOf({ value }: Box): string {
  return [isFreed(value) && "(freed block)", variableName(value), value.address !== null && `at ${hex(value.address)}`]
    .filter(Boolean)
    .join(" ");
}

function cardRow({ name, text, to, into, mark }: Slot, boxCount: number): CardRow {
  const isDrawn = to !== undefined && to < boxCount;
  const remark = mark ?? (to !== undefined && !isDrawn ? "not drawn" : "");
  const content = isDrawn ? name + (into ? ` → .${into}` : "") : name ? `${name} = ${text}` : text;
  return {
    text: shorten(content || text, MOST_DRAWN.characters) + (remark && ` (${remark})`),
    to: isDrawn ? to : undefined,
    tone: mark && TONES[mark],
  };
}

/** Cards for the nearest boxes. A crowded one keeps its pointers in preference to its other members. */
function cardsOf(boxes: readonly Box[]): Card[] {
  const isPointer = ({ to, mark }: Slot): number => Number(to !== undefined || mark !== undefined);
  const chosen: Slot[][] = [];
  let { rows, arrows } = MOST_DRAWN;
  for (const { slots } of boxes.slice(0, MOST_DRAWN.boxes)) {
    const room = Math.max(MOST_DRAWN.rowsInBox, Math.min(NODES.usual, slots.filter(isPointer).length));
    const kept = new Set(slots.toSorted((a, b) => isPointer(b) - isPointer(a)).slice(0, room));
    rows -= kept.size;
    arrows -= [...kept].filter(({ to }) => to !== undefined).length;
    if (rows < 0 || arrows < 0) break;
    chosen.push(slots.filter((slot) => kept.has(slot)));
  }
  return chosen.map((slots, index) => {
    const box = boxes[index];
    const hidden = box.slots.length - slots.length;
    return {
      title: shorten(typeText(box.value), MOST_DRAWN.characters),
      subtitle: shorten(placeOf(box), MOST_DRAWN.characters),
      isRoot: index === 0,
      rows: [...slots.map((slot) => cardRow(slot, chosen.length)), ...(hidden ? [{ text: `… ${hidden} more` }] : [])],
    };
  });
}

function listing(boxes: readonly Box[]): Rendering {
  return lines(
    boxes.flatMap((box, index) => [
      styled(INK.strong, `#${index + 1} ${typeText(box.value)} ${placeOf(box)}`),
      ...box.slots.map(({ name, text, to, into, mark }) => [
        `  ${name && `${name} = `}${text}`,
        to !== undefined && ` -> #${to + 1}${into ? `.${into}` : ""}`,
        mark && styled(mark === "dangling" ? INK.alarm : INK.warning, ` (${mark})`),
      ]),
    ]),
  );
}

/** What a pointer points to, if that can be read; otherwise the value itself. */
function startOf(value: Value): Value {
  const target = attempt(
    () => {
      if (value.type.resolved.kind !== "pointer" || value.scalar() === 0n) return value;
      value.domain.memory.read(value.scalar() as bigint, 1);
      return value.deref().type.resolved.knownSize ? value.deref() : value;
    },
    () => value,
  );
  return refineForDisplay(target);
}

/** Draws the objects that a value reaches as boxes and arrows, marking cycles, shared nodes and dangling pointers. */
export function pointerGraph(subject: Value | object, options: PointerGraphOptions = {}): Picture {
  const value = asValue(subject);
  if (!value)
    throw new SeicentoError('pointerGraph() needs a Value or a view, as in pointerGraph(core.variable("head"))');
  checkOptions("pointerGraph", options, ["follow", "depth", "nodes"]);
  const { follow, depth = Infinity } = options;
  if (follow !== undefined && !(Array.isArray(follow) && follow.every((name) => typeof name === "string")))
    throw new SeicentoError('{ follow } is a list of member names, as in { follow: ["next"] }');
  const nodes = toCount(options.nodes ?? NODES.usual, "number of nodes");
  if (nodes < 1 || nodes > NODES.most)
    throw new SeicentoError(`{ nodes } must be from 1 to ${NODES.most}, not ${nodes}`);
  const boxes = reachBoxes(startOf(value), {
    follow,
    nodes,
    depth: depth === Infinity ? depth : toCount(depth, "depth"),
  });
  const count = (mark: Slot["mark"]): number =>
    boxes.flatMap(({ slots }) => slots).filter((slot) => slot.mark === mark).length;
  const tally = (mark: Slot["mark"], noun: string): string => (count(mark) ? `, ${plural(count(mark), noun)}` : "");
  const marks = tally("cycle", "cycle") + tally("shared", "shared pointer") + tally("dangling", "dangling pointer");
  const facts = plural(boxes.length, "node") + marks;
  const heading = lines([titleLine("Pointer graph", facts)]);
  const cards = cardsOf(boxes);
  const html = [
    heading.html,
    h("div", { class: "seicento-values" }, dotImage(cardsToDot(cards), `A graph of ${facts}, which are listed below`)),
    cards.length < boxes.length &&
      note(`The picture has the nearest ${cards.length} nodes; the list has them all.`).html,
  ];
  const unfollowed = count("not followed");
  const picture = new Picture(
    stack(
      { text: heading.text, html },
      unfollowed > 0 &&
        note(`${plural(unfollowed, "pointer")} not followed. Raise { nodes, depth }, or choose with { follow }.`),
      folded("As a list", listing(boxes)),
    ),
  );
  return depicting(picture, { view: "pointerGraph", of: subject, boxes: boxes.map((box) => box.value) });
}
