// Reads the SVG inside an image of ours. It is only parsed, never put on the page, and only numbers and labels leave it.

const SVG_URL = "data:image/svg+xml;base64,";
const ROOT_FILL = "#7a4bc0";

/** A rectangle in a drawing's own units. */
export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A box of a graph. */
export interface GraphNode extends Box {
  readonly step: string;
  readonly title: string;
  readonly isRoot: boolean;
}

/** A shape that stands for some bytes of a file. */
export interface FilePart extends Box {
  readonly name: string;
  readonly offset: string;
  readonly size: number;
}

/** A drawing's size, and what can be clicked in it. */
export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly GraphNode[];
  readonly parts: readonly FilePart[];
}

function numbersIn(text: string | null | undefined): number[] {
  return (text?.match(/-?[\d.]+/g) ?? []).map(Number);
}

function graphNode(group: Element, [left = 0, top = 0]: number[]): GraphNode {
  const outline = numbersIn(group.querySelector("polygon")?.getAttribute("points"));
  const [xs, ys] = [0, 1].map((axis) => outline.filter((_, index) => index % 2 === axis));
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  const headings = [...group.querySelectorAll('text[fill="white"]')];
  return {
    x: x + left,
    y: y + top,
    width: Math.max(...xs) - x,
    height: Math.max(...ys) - y,
    step: group.querySelector("title")?.textContent ?? "",
    title: headings.map(({ textContent }) => textContent).join(" "),
    isRoot: group.querySelector(`[fill="${ROOT_FILL}"]`) !== null,
  };
}

function filePart(shape: Element): FilePart {
  const [x, y, width, height, size] = ["x", "y", "width", "height", "data-size"].map((name) =>
    Number(shape.getAttribute(name)),
  );
  return {
    x,
    y,
    width,
    height,
    size,
    name: shape.getAttribute("data-name") ?? "",
    offset: shape.getAttribute("data-offset")!,
  };
}

/** What is in an image, or null if it is not an SVG. */
export function readDrawing(image: HTMLImageElement): Drawing | null {
  const source = image.getAttribute("src") ?? "";
  if (!source.startsWith(SVG_URL) || !/^[\w+/]*=*$/.test(source.slice(SVG_URL.length))) return null;
  const bytes = Uint8Array.from(atob(source.slice(SVG_URL.length)), (character) => character.charCodeAt(0));
  const svg = new DOMParser().parseFromString(new TextDecoder().decode(bytes), "image/svg+xml").documentElement;
  const [, , width, height] = numbersIn(svg.getAttribute("viewBox"));
  if (!(width > 0 && height > 0)) return null;
  const offset = numbersIn(/translate\(.*\)/.exec(svg.querySelector("g.graph")?.getAttribute("transform") ?? "")?.[0]);
  const nodes = [...svg.querySelectorAll("g.node")].map((group) => graphNode(group, offset));
  return { width, height, nodes, parts: [...svg.querySelectorAll("rect[data-offset]")].map(filePart) };
}

/** The style that lays an element over `box`, at whatever size the drawing is shown. */
export function overlay({ x, y, width, height }: Box, drawing: Drawing): string {
  const share = (length: number, whole: number): string => `${(100 * length) / whole}%`;
  const across = `left:${share(x, drawing.width)};width:${share(width, drawing.width)}`;
  return `${across};top:${share(y, drawing.height)};height:${share(height, drawing.height)}`;
}
