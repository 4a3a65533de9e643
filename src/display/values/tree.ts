import { asValue, type Value } from "../../domain/value.js";
import { toCount } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { checkOptions } from "../../support/options.js";
import { plural } from "../../support/text.js";
import { depicting } from "../depictions.js";
import { h, styled, htmlToText, type Html } from "../render/html.js";
import { INK, RULE } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { columnWidth, lines, note, pad, preformatted, shorten, stack, titleLine } from "../render/pieces.js";
import { growTree, refineForDisplay, variableName, type TreeNode } from "./tree-model.js";
import { typeText } from "./value-text.js";

const WIDEST_TYPE = 40;
const WIDEST_NAME = 200;
/** The width of two spaces, near enough to put a fold marker just before its name in any monospaced font. */
const INDENT_EM = 1.15;
const NO_ROOM = "Deeper rows are left out. Call tree() on a member to see them.";

/** How much of a value `tree` shows. */
export interface TreeOptions {
  /** How many pointers in a row to follow; 1 by default. */
  readonly depth?: number;
  /** How many elements of each array to show; 32 by default. */
  readonly items?: number;
  /** How many levels start unfolded. By default small structs do, or everything if `depth` is given. */
  readonly open?: number;
  /** Shows the members of a library's strings and containers, instead of what they hold. */
  readonly raw?: boolean;
}

/** A heading for a value: its type, its name if it is a variable, and where and how big it is. */
export function valueTitle(value: Value): Html {
  const [name, size] = [variableName(value), value.type.knownSize];
  const facts = [value.address !== null && `at ${hex(value.address)}`, size !== null && plural(size, "byte")];
  return titleLine([styled(INK.type, typeText(value)), name && ` ${name}`], facts.filter(Boolean).join(", "));
}

function flatten(nodes: readonly TreeNode[], level: number): { node: TreeNode; level: number }[] {
  return nodes.flatMap((node) => [{ node, level }, ...flatten(node.children, level + 1)]);
}

/** A row that folds. Its marker hangs outside the text, which keeps the columns of all rows in line. */
function fold(line: Html, level: number, open: boolean | undefined, children: Html, rule: string): Html {
  const indent = (level * INDENT_EM).toFixed(2);
  const style = `display:list-item;list-style-position:outside;cursor:pointer;margin-left:${indent}em`;
  const row = styled(`display:block;margin-left:-${indent}em;border-bottom:${rule}`, line);
  return h("details", { open }, h("summary", { style }, row), children);
}

function dataOf({ name, type, offset, value, children }: TreeNode): object {
  return {
    name,
    type,
    offset,
    value: htmlToText(value),
    ...(children.length > 0 && { children: children.map(dataOf) }),
  };
}

/** The children of `root` as rows that fold, under `title`. */
export function drawRows(root: TreeNode, title: Html): Rendering {
  const rows = flatten(root.children, 1);
  const nameOf = (node: TreeNode, level: number): Html => [
    "  ".repeat(level),
    styled(node.isLabel ? INK.faint : INK.plain, shorten(node.name, WIDEST_NAME)),
  ];
  const typeOf = ({ type }: TreeNode): Html =>
    h("span", { style: INK.type, title: type.length > WIDEST_TYPE ? type : "" }, shorten(type, WIDEST_TYPE));
  const widths = [
    columnWidth(["  name", ...rows.map(({ node, level }) => nameOf(node, level))], WIDEST_NAME),
    columnWidth(["type", ...rows.map(({ node }) => typeOf(node))]),
    columnWidth(["offset", ...rows.map(({ node }) => node.offset)]),
  ];
  const columns = (...cells: Html[]): Html =>
    cells.map((cell, index) => (index < 3 ? pad(cell, widths[index] + 3) : cell));
  const lineOf = (node: TreeNode, level: number, digest: Html): Html =>
    columns(nameOf(node, level), typeOf(node), styled(INK.faint, node.offset), node.isDigest ? digest : node.value);

  function draw(node: TreeNode, level: number): Html {
    const line = lineOf(node, level, styled(INK.faint, shorten(htmlToText(node.value), 56)));
    if (node.children.length === 0) return h("div", { style: `border-bottom:${RULE.light}` }, line);
    return fold(
      line,
      level,
      node.open,
      node.children.map((child) => draw(child, level + 1)),
      RULE.light,
    );
  }

  const heading = columns("  name", "type", "offset", "value");
  const body = [
    h("div", { style: `border-bottom:${RULE.strong}` }, styled(INK.strong, heading)),
    root.children.map((child) => draw(child, 1)),
  ];
  return {
    text: lines([title, heading, ...rows.map(({ node, level }) => lineOf(node, level, null))]).text,
    html: preformatted(h("div", { style: "padding-left:1.3em" }, fold(title, 0, root.open, body, "none"))),
  };
}

/** Draws a value as a tree, or on one line if it has no parts. */
export function renderTree(declared: Value, options: TreeOptions = {}): Rendering {
  const value = refineForDisplay(declared);
  const count = (given: number, what: string): number => (given === Infinity ? given : toCount(given, what));
  const open = options.open ?? (options.depth === undefined ? undefined : Infinity);
  const { root, complete } = growTree(value, {
    depth: count(options.depth ?? 1, "depth"),
    items: count(options.items ?? 32, "number of items"),
    open: open === undefined ? open : count(open, "number of open levels"),
    raw: Boolean(options.raw),
  });
  const data = { kind: "tree", content: dataOf(root) };
  const oneLine = [styled(INK.type, `(${root.type})`), " ", root.value];
  if (root.children.length === 0) return { ...lines([oneLine]), data };
  const title = root.isDigest ? valueTitle(value) : oneLine;
  return { ...stack(drawRows(root, title), !complete && note(NO_ROOM)), data };
}

/** Shows a value or a view as a tree that folds, with the name, type, offset and value of each member. */
export function tree(subject: Value | object, options: TreeOptions = {}): Picture {
  const value = asValue(subject);
  if (!value) throw new SeicentoError('tree() needs a Value or a view of one, as in tree(domain.variable("name"))');
  checkOptions("tree", options, ["depth", "items", "open", "raw"]);
  return depicting(new Picture(renderTree(value, options)), { view: "tree", of: subject, options });
}
