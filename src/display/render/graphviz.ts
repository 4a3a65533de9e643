import { BlockingWorker } from "../../bytes/blocking-worker.js";
import { attempt } from "../../support/errors.js";
import { compiledFile } from "../../support/package-files.js";
import type { GraphvizService } from "./graphviz-worker.js";
import { h, type Html } from "./html.js";
import { PROSE } from "./palette.js";
import { warning } from "./pieces.js";

const TIMEOUT_MS = 5000;
const PIXELS_PER_POINT = 4 / 3;
const SMALLEST_PIXELS_PER_POINT = 0.8;
const TALLEST = 640;
/** About how wide an output is, in pixels. */
const USUAL_ROOM = 900;
/** Leaves room in one output for the text, once this is in base 64. */
const LARGEST_SVG = 350_000;

/** Marks a graph, which the JupyterLab extension lets the reader zoom and pan. */
export const GRAPH_CLASS = "seicento-graph";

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
  const [width, height] = (/<svg width="(\d+)pt" height="(\d+)/.exec(svg) ?? []).slice(1).map(Number);
  // The whole graph is in view. It is the width that is limited, since then the height follows in proportion.
  const fitted = Math.ceil(width * Math.min(PIXELS_PER_POINT, TALLEST / height));
  const image = h("img", { src, alt: description, style: `width:${fitted}px;max-width:100%` });
  const isLegible = Math.min(fitted, USUAL_ROOM) >= width * SMALLEST_PIXELS_PER_POINT;
  const fullSize = (): Html =>
    h(
      "details",
      {},
      h("summary", { style: `${PROSE};cursor:pointer` }, "At full size"),
      h(
        "div",
        { style: `overflow:auto;max-height:${TALLEST}px` },
        h("img", { src, alt: description, style: `min-width:${width}px;width:${width}px` }),
      ),
    );
  const hasRoomForTwo = Buffer.byteLength(svg) * 2 <= LARGEST_SVG;
  return h("div", { style: "margin:6px 0", class: GRAPH_CLASS }, image, !isLegible && hasRoomForTwo && fullSize());
}
