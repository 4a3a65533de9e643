// Reads and writes `seicento.drawing`, the stamp that says which build drew an output.

import { type CodeCell, isObject, type Notebook } from "./format.js";

function stampIn(metadata: object): string | undefined {
  const { seicento } = metadata as Record<string, unknown>;
  return isObject(seicento) && typeof seicento.drawing === "string" ? seicento.drawing : undefined;
}

/** Streams and errors have no metadata, and an emptied progress note was drawn by nobody. */
function stampsOf({ outputs }: CodeCell): (string | undefined)[] {
  const displays = outputs.filter((output) => "data" in output);
  return displays.filter(({ data }) => Object.keys(data).length > 0).map(({ metadata }) => stampIn(metadata));
}

/** The stamps of a notebook's outputs, or else its own. That of release 0.1.0 is `undefined`. */
function notebookStamps({ cells, metadata }: Notebook): (string | undefined)[] {
  const stamps = cells.flatMap((cell) => (cell.cell_type === "code" ? stampsOf(cell) : []));
  return stamps.length ? stamps : [stampIn(metadata)];
}

/** Gives a test of whether a cell of `saved` was drawn by the build that drew `fresh`. */
export function sameDrawing(saved: Notebook, fresh: Notebook): (cell: CodeCell) => boolean {
  const [current] = notebookStamps(fresh);
  const ofNotebook = notebookStamps(saved);
  return (cell) => {
    const own = stampsOf(cell);
    return (own.length ? own : ofNotebook).every((stamp) => stamp === current);
  };
}

/** Stamps the notebook itself, for when it has only streams and errors. */
export function saveStamp({ metadata }: Notebook, drawing: string): void {
  metadata.seicento = { ...(isObject(metadata.seicento) ? metadata.seicento : {}), drawing };
}
