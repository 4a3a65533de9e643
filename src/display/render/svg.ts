import { visible } from "../../support/text.js";
import { h, type Html } from "./html.js";

/** A piece of an SVG drawing. */
export interface Shape {
  readonly markup: string;
}

type Attributes = Readonly<Record<string, string | number>>;

/** The width of a character in a drawing, in pixels. */
export const CHARACTER_WIDTH = 7.3;

/** Text as XML content or an attribute's value. */
export function escapeXml(text: string): string {
  const valid = visible(text).replace(/[\ufffe\uffff]/g, "\ufffd");
  return valid.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An element. Its content is always text. */
export function shape(tag: "rect" | "path" | "text", attributes: Attributes, content = ""): Shape {
  const written = Object.entries(attributes).map(
    ([name, value]) => ` ${name}="${typeof value === "number" ? Number(value.toFixed(2)) : escapeXml(value)}"`,
  );
  return { markup: `<${tag}${written.join("")}>${escapeXml(content)}</${tag}>` };
}

/** One upright edge of a ribbon. */
export interface Edge {
  readonly x: number;
  readonly y: number;
  readonly height: number;
}

/** A curved band from one edge to another. */
export function ribbon(from: Edge, to: Edge, attributes: Attributes): Shape {
  const middle = (from.x + to.x) / 2;
  const [a, b, c, d] = [from.y, to.y, to.y + to.height, from.y + from.height].map((y) => y.toFixed(1));
  const there = `M${from.x} ${a}C${middle} ${a} ${middle} ${b} ${to.x} ${b}`;
  return shape("path", { d: `${there}V${c}C${middle} ${c} ${middle} ${d} ${from.x} ${d}Z`, ...attributes });
}

/** `shapes` as an image, which unlike inline SVG is kept in an untrusted notebook. */
export function drawing(width: number, height: number, shapes: readonly Shape[], description: string): Html {
  const size = `width="${width}" height="${Math.ceil(height)}" viewBox="0 0 ${width} ${Math.ceil(height)}"`;
  const font = 'font-family="Menlo,Consolas,monospace" font-size="12"';
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font}>${shapes.map(({ markup }) => markup).join("")}</svg>`;
  const src = `data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}` as const;
  return h("div", { style: "margin:6px 0" }, h("img", { src, alt: description, style: "max-width:100%" }));
}
