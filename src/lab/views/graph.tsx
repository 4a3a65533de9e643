import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { useWidth } from "../ui/hooks.js";
import { type Box, type Drawing, type GraphNode, overlay } from "./drawings.js";

const HEIGHT = { least: 140, most: 600 };
const PADDING = 12;
/** Graphviz measures in points. */
const FULL_SIZE = 4 / 3;
const LARGEST = 5;
const ZOOM_STEP = 1.4;
const PAN_STEP = 60;
/** A press that moves further than this is a drag, and not a click. */
const CLICK_SLACK = 4;

/** The drawing's scale, and where its corner is in the viewport. */
interface Camera {
  readonly scale: number;
  readonly x: number;
  readonly y: number;
}

interface GraphProps {
  readonly source: string;
  readonly description: string;
  readonly drawing: Drawing;
  onOpen?(node: GraphNode): void;
}

/** A graph that starts with all of it in view, and can be zoomed and panned. It needs no kernel. */
export function Graph({ source, description, drawing, onOpen }: GraphProps): VNode {
  const viewport = useRef<HTMLDivElement>(null);
  const width = useWidth(viewport, 900);
  const across = Math.min(FULL_SIZE, (width - 2 * PADDING) / drawing.width);
  const isTiny = across < FULL_SIZE / 2;
  const height = Math.max(
    isTiny ? 2 * HEIGHT.least : HEIGHT.least,
    Math.min(HEIGHT.most, drawing.height * across + 2 * PADDING),
  );
  const centredOn = (box: Box, scale: number): Camera => ({
    scale,
    x: width / 2 - (box.x + box.width / 2) * scale,
    y: height / 2 - (box.y + box.height / 2) * scale,
  });
  const fitted = centredOn({ ...drawing, x: 0, y: 0 }, Math.min(across, (height - 2 * PADDING) / drawing.height));
  const [moved, setMoved] = useState<Camera | null>(null);
  const camera = moved ?? fitted;
  const drag = useRef({ x: 0, y: 0, from: camera, isDown: false, hasMoved: false }).current;
  const root = drawing.nodes.find(({ isRoot }) => isRoot);

  function zoom(factor: number, x = width / 2, y = height / 2): void {
    setMoved((latest) => {
      const from = latest ?? fitted;
      const scale = Math.max(fitted.scale / 2, Math.min(LARGEST, from.scale * factor));
      const growth = scale / from.scale;
      return { scale, x: x - (x - from.x) * growth, y: y - (y - from.y) * growth };
    });
  }

  function zoomAt({ clientX, clientY }: MouseEvent, factor: number): void {
    const { left, top } = viewport.current!.getBoundingClientRect();
    zoom(factor, clientX - left, clientY - top);
  }

  const pan = (x: number, y: number): void => setMoved({ ...camera, x: camera.x + x, y: camera.y + y });
  // Arrows leave the root to the right.
  const showRoot = (): void => root && setMoved({ ...centredOn(root, FULL_SIZE), x: 2 * PADDING - root.x * FULL_SIZE });

  function onKeyDown(event: KeyboardEvent): void {
    const actions: Record<string, () => void> = {
      ArrowLeft: () => pan(PAN_STEP, 0),
      ArrowRight: () => pan(-PAN_STEP, 0),
      ArrowUp: () => pan(0, PAN_STEP),
      ArrowDown: () => pan(0, -PAN_STEP),
      "+": () => zoom(ZOOM_STEP),
      "=": () => zoom(ZOOM_STEP),
      "-": () => zoom(1 / ZOOM_STEP),
      "0": () => setMoved(null),
      Home: showRoot,
    };
    if (!(event.key in actions) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    actions[event.key]();
  }

  function onWheel(event: WheelEvent): void {
    // Until the graph is clicked, the wheel scrolls the notebook past it.
    if (!event.ctrlKey && !viewport.current!.contains(document.activeElement)) return;
    event.preventDefault();
    zoomAt(event, ZOOM_STEP ** (-Math.max(-100, Math.min(100, event.deltaY * (event.deltaMode ? 30 : 1))) / 100));
  }

  function onPointerMove({ clientX, clientY, pointerId, buttons }: PointerEvent): void {
    const [x, y] = [clientX - drag.x, clientY - drag.y];
    if (!drag.isDown || !buttons || (!drag.hasMoved && Math.hypot(x, y) < CLICK_SLACK)) return;
    drag.hasMoved = true;
    viewport.current!.setPointerCapture(pointerId);
    setMoved({ ...drag.from, x: drag.from.x + x, y: drag.from.y + y });
  }

  const { scale, x, y } = camera;
  return (
    <div class="sc-card sc-graph">
      <div
        ref={viewport}
        class="sc-viewport"
        style={`height:${height}px`}
        role="group"
        aria-label="Graph"
        tabIndex={0}
        onKeyDown={onKeyDown}
        onWheel={onWheel}
        onDblClick={(event) => zoomAt(event, 2)}
        onPointerDown={({ clientX, clientY }) =>
          Object.assign(drag, { x: clientX, y: clientY, from: camera, isDown: true, hasMoved: false })
        }
        onPointerMove={onPointerMove}
        onPointerUp={() => (drag.isDown = false)}
      >
        <div
          class="sc-drawing"
          style={`left:${x}px;top:${y}px;width:${drawing.width * scale}px;height:${drawing.height * scale}px`}
        >
          <img src={source} alt={description} draggable={false} />
          {onOpen &&
            drawing.nodes.map((node) => (
              <button
                class={`sc-hotspot${node.isRoot ? " sc-root" : ""}`}
                style={overlay(node, drawing)}
                title={node.title}
                aria-label={node.title}
                onClick={() => onOpen(node)}
                onFocus={() => !drag.isDown && setMoved(centredOn(node, Math.max(scale, 1)))}
              />
            ))}
        </div>
      </div>
      <div class="sc-bar">
        <span class="sc-title sc-faint-ink">Drag to pan. Click, then turn the wheel to zoom.</span>
        <span class="sc-faint-ink">{Math.round((100 * scale) / FULL_SIZE)}%</span>
        <button aria-label="Zoom out" onClick={() => zoom(1 / ZOOM_STEP)}>
          −
        </button>
        <button aria-label="Zoom in" onClick={() => zoom(ZOOM_STEP)}>
          +
        </button>
        {root && <button onClick={showRoot}>Root</button>}
        <button onClick={() => setMoved(null)}>Fit</button>
      </div>
    </div>
  );
}
