// A small HTML tree that escapes all text, so that nothing from a target can become markup.
import { visible } from "../../support/text.js";

/** The tags that JupyterLab and GitHub keep in a notebook that is not trusted. */
type Tag =
  | "b"
  | "br"
  | "code"
  | "details"
  | "div"
  | "i"
  | "img"
  | "pre"
  | "span"
  | "summary"
  | "table"
  | "tbody"
  | "td"
  | "th"
  | "thead"
  | "tr";

/** The attributes that they keep. A `title` with several lines is given as an array. */
interface Attributes {
  readonly style?: string;
  /** Tells the JupyterLab extension what this is. Nothing is styled by it. */
  readonly class?: `seicento-${string}`;
  readonly title?: string | readonly string[];
  readonly src?: `data:image/${string}`;
  readonly alt?: string;
  readonly open?: boolean;
  readonly colspan?: number;
  readonly rowspan?: number;
}

/** One element, made by `h`. */
export interface Element {
  readonly tag: Tag;
  readonly attributes: Attributes;
  readonly children: Html;
}

/** A piece of a page. A string is always text: there is no way to pass markup through. */
export type Html = Element | string | null | undefined | false | readonly Html[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Makes an element. */
export function h(tag: Tag, attributes: Attributes, ...children: Html[]): Element {
  return { tag, attributes, children };
}

/** `content` in a style, such as one from `INK`. */
export function styled(style: string, ...content: Html[]): Html {
  return style ? h("span", { style }, content) : content;
}

/** The text of `html`, with control characters spelled out. */
export function htmlToText(html: Html): string {
  if (!html) return "";
  if (typeof html === "string") return visible(html);
  return "tag" in html ? htmlToText(html.children) : html.map(htmlToText).join("");
}

/** How many bytes `content` takes in a message or a notebook file. */
export function jsonSize(content: unknown): number {
  return Buffer.byteLength(JSON.stringify(content) ?? "");
}

function escape(text: string): string {
  return visible(text).replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** MathJax would typeset what lies between two dollar signs, as in Rust's names, unless an element parts them. */
function escapeText(text: string): string {
  return escape(text).replace(/\$|\\(?=[([]|begin|ref|eqref)/g, "<span>$&</span>");
}

function startTag({ tag, attributes }: Element): string {
  const written = Object.entries(attributes).map(([name, value]) => {
    if (!value) return "";
    if (value === true) return ` ${name}`;
    return ` ${name}="${Array.isArray(value) ? value.map(String).map(escape).join("&#10;") : escape(String(value))}"`;
  });
  return `<${tag}${written.join("")}>`;
}

/** The markup for `html`. It stops before it passes `budget` bytes, with every element closed. */
export function serialise(html: Html, budget = Infinity): { markup: string; complete: boolean } {
  let markup = "";
  let complete = true;

  function afford(piece: string): boolean {
    budget -= jsonSize(piece) - '""'.length;
    return (complete = budget >= 0);
  }

  function write(node: Html): void {
    if (!node || !complete) return;
    if (typeof node === "string") {
      const text = escapeText(node);
      if (afford(text)) markup += text;
    } else if ("tag" in node) {
      const [start, end] = [startTag(node), node.tag === "br" || node.tag === "img" ? "" : `</${node.tag}>`];
      if (!afford(start + end)) return;
      markup += start;
      write(node.children);
      markup += end;
    } else node.forEach(write);
  }

  write(html);
  return { markup, complete };
}
