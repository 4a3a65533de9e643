import { visible } from "../support/text.js";

/** One box in a graph: a title over rows. */
export interface Card {
  readonly title: string;
  readonly rows: readonly CardRow[];
  /** Marks where the graph starts. */
  readonly isRoot?: boolean;
}

/** A line of a card. With `to`, an arrow leaves it for the card at that index. */
export interface CardRow {
  readonly text: string;
  readonly to?: number;
}

// Cards are opaque and arrows mid-toned, to suit any background.
const COLOUR = { title: "#1a7780", root: "#7a4bc0", card: "#e9eef3", text: "#1f2933", arrow: "#8089a0" };

const PREAMBLE = [
  'graph [rankdir=LR, outputorder=edgesfirst, bgcolor="transparent", nodesep=0.2, ranksep=0.5, nslimit=4, mclimit=0.5];',
  `node [shape=plain, fontname="Courier", fontsize=10, fontcolor="${COLOUR.text}"];`,
  `edge [color="${COLOUR.arrow}", arrowsize=0.6];`,
];

/** Text inside an HTML-like label, where Graphviz would also expand `\N` and its like. */
function labelText(text: string): string {
  const escaped = visible(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
  return escaped.replaceAll("\\", "\\\\").replace(/[\ufffe\uffff]/g, "\ufffd") || " ";
}

function label({ title, rows, isRoot }: Card): string {
  const fill = isRoot ? COLOUR.root : COLOUR.title;
  const heading = `<td port="title" bgcolor="${fill}"><font color="white">${labelText(title)}</font></td>`;
  const cells = rows.map(({ text }, row) => `<td port="r${row}" align="left">${labelText(text)}</td>`);
  const body = [heading, ...cells].map((cell) => `<tr>${cell}</tr>`).join("");
  return `<table border="0" cellspacing="0" cellpadding="3" bgcolor="${COLOUR.card}">${body}</table>`;
}

/** The DOT for `cards`. Their text appears only in labels, escaped. */
export function cardsToDot(cards: readonly Card[]): string {
  const nodes = cards.map((card, index) => `n${index} [label=<${label(card)}>];`);
  const edges = cards.flatMap(({ rows }, from) =>
    rows.flatMap(({ to }, row) =>
      to === undefined ? [] : `n${from}:r${row}:e -> n${to}:${to === from ? `r${row}:e` : "title:w"};`,
    ),
  );
  return `digraph {\n${[...PREAMBLE, ...nodes, ...edges].map((line) => `  ${line}\n`).join("")}}\n`;
}
