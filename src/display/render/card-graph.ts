// Writes boxes with rows, and the arrows between them, in Graphviz's DOT language.
import { escapeXml } from "./svg.js";

/** One box in a graph: a title over rows. */
export interface Card {
  readonly title: string;
  readonly subtitle?: string;
  readonly rows: readonly CardRow[];
  /** Marks where the graph starts. */
  readonly isRoot?: boolean;
}

/** A line of a card. With `to`, an arrow leaves it for the card at that index. */
export interface CardRow {
  readonly text: string;
  readonly to?: number;
  /** Colours the row and its arrow. */
  readonly tone?: keyof typeof TONES;
}

// Cards are opaque and arrows mid-toned, to suit any background.
const COLOUR = { title: "#1a7780", root: "#7a4bc0", card: "#e9eef3", text: "#1f2933", arrow: "#8089a0" };

const TONES = {
  cycle: { row: "#ffdfae", arrow: 'color="#d98214", style=dashed, constraint=false' },
  shared: { row: "#cfe0ff", arrow: 'color="#3a7bdc"' },
  alarm: { row: "#ffb9b5", arrow: 'color="#dd4a44"' },
};

const PREAMBLE = [
  'graph [rankdir=LR, outputorder=edgesfirst, bgcolor="transparent", nodesep=0.2, ranksep=0.5, nslimit=4, mclimit=0.5];',
  `node [shape=plain, fontname="Courier", fontsize=10, fontcolor="${COLOUR.text}"];`,
  `edge [color="${COLOUR.arrow}", arrowsize=0.6];`,
];

/** Text inside an HTML-like label, where Graphviz would also expand `\N` and its like. */
function labelText(text: string): string {
  return escapeXml(text).replaceAll("\\", "\\\\") || " ";
}

function label({ title, subtitle, rows, isRoot }: Card): string {
  const fill = isRoot ? COLOUR.root : COLOUR.title;
  const titles = labelText(title) + (subtitle ? `<br/>${labelText(subtitle)}` : "");
  const heading = `<td port="title" bgcolor="${fill}"><font color="white">${titles}</font></td>`;
  const cells = rows.map(
    ({ text, tone }, row) =>
      `<td port="r${row}" align="left"${tone ? ` bgcolor="${TONES[tone].row}"` : ""}>${labelText(text)}</td>`,
  );
  const body = [heading, ...cells].map((cell) => `<tr>${cell}</tr>`).join("");
  return `<table border="0" cellspacing="0" cellpadding="3" bgcolor="${COLOUR.card}">${body}</table>`;
}

/** The DOT for `cards`. Their text appears only in labels, escaped. */
export function cardsToDot(cards: readonly Card[]): string {
  const nodes = cards.map((card, index) => `n${index} [label=<${label(card)}>];`);
  const edges = cards.flatMap(({ rows }, from) =>
    rows.flatMap(({ to, tone }, row) => {
      if (to === undefined) return [];
      // An arrow that goes back leaves by the near side, so that it need not circle both cards.
      const isBack = tone === "cycle" && to < from;
      const head = to === from ? `r${row}:e` : isBack ? "title:e" : "title:w";
      return `n${from}:r${row}:${isBack ? "w" : "e"} -> n${to}:${head}${tone ? ` [${TONES[tone].arrow}]` : ""};`;
    }),
  );
  return `digraph {\n${[...PREAMBLE, ...nodes, ...edges].map((line) => `  ${line}\n`).join("")}}\n`;
}
