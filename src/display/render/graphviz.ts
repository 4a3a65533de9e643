import { BlockingWorker } from "../../bytes/blocking-worker.js";
import { attempt } from "../../support/errors.js";
import { compiledFile } from "../../support/package-files.js";
import type { GraphvizService } from "./graphviz-worker.js";
import { h, type Html } from "./html.js";
import { warning } from "./pieces.js";

const TIMEOUT_MS = 5000;
const SMALLEST_PIXELS_PER_POINT = 0.9;
/** Leaves room in one output for the text, once this is in base 64. */
const LARGEST_SVG = 350_000;

// Graphviz starts asynchronously, and a layout can only be abandoned by ending its thread.
let worker: BlockingWorker<GraphvizService> | null = null;

/** Lays out `dot` as SVG. Null if Graphviz fails or takes too long. */
export function dotToSvg(dot: string): string | null {
  const graphviz = (worker ??= new BlockingWorker(compiledFile("display/render/graphviz-worker.js")));
  let svg: string | null = null;
  try {
    svg = attempt(
      () => graphviz.call(TIMEOUT_MS, "svg", dot),
      () => null,
    );
  } finally {
    if (svg === null) {
      graphviz.close();
      worker = null;
    }
  }
  // Graphviz knows the widths of Courier, and these faces are no wider.
  return svg?.replace(/(<text [^>]*font-family=")Courier[^"]*/g, "$1Menlo,Consolas,monospace") ?? null;
}

/** `dot` as an image, which unlike inline SVG is kept in an untrusted notebook. It cannot inherit the theme's colours. */
export function dotImage(dot: string, description: string): Html {
  const svg = dotToSvg(dot);
  if (svg === null || Buffer.byteLength(svg) > LARGEST_SVG)
    return warning("Graphviz could not draw this graph. Try a smaller part of it.").html;
  const src = `data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}` as const;
  // A wide picture shrinks to fit while it stays legible, and then scrolls.
  const narrowest = Math.round(Number(/<svg width="(\d+)/.exec(svg)?.[1] ?? 0) * SMALLEST_PIXELS_PER_POINT);
  const image = h("img", { src, alt: description, style: `max-width:100%;min-width:${narrowest}px` });
  return h("div", { style: "overflow:auto;max-height:900px;margin:6px 0" }, image);
}
