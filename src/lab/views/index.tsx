// Which component draws each kind of view. A view that holds others gets them through `Place`.
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Path, View } from "../../explorer/messages.js";
import { useExploring, useLoaded } from "../ui/context.js";
import { Bytes } from "./bytes.js";
import { Code } from "./code.js";
import { Frame, Stack } from "./stack.js";
import { Source } from "./source.js";
import { Table } from "./table.js";
import { Value } from "./value.js";

/** Draws `view`, which is that of the place at `path`. */
export function DrawnView({ view, path }: { view: View; path: Path }): VNode | null {
  switch (view.kind) {
    case "table":
      return <Table view={view} path={path} />;
    case "value":
      return <Value view={view} path={path} />;
    case "bytes":
      return <Bytes view={view} path={path} />;
    case "code":
      return <Code view={view} path={path} />;
    case "source":
      return <Source view={view} path={path} />;
    case "stack":
      return <Stack view={view} path={path} Place={PlaceView} />;
    case "frame":
      return <Frame view={view} path={path} Place={PlaceView} />;
    default:
      return null;
  }
}

/** Asks for the view of the place at `path`, and draws it. The last one stays until then, so that nothing jumps. */
export function PlaceView({ path, onDrawn }: { path: Path; onDrawn?(): void }): VNode {
  const { ask } = useExploring();
  const wanted = JSON.stringify(path);
  const { key, value, problem } = useLoaded(wanted, async () => ({ path, view: await ask(path, "view", {}) }));
  useEffect(() => void (key && onDrawn?.()), [key]);
  return (
    <div class="sc-place" aria-busy={key !== wanted}>
      {value ? <DrawnView key={key} {...value} /> : <div class="sc-note">{problem ?? "\u00a0"}</div>}
    </div>
  );
}
