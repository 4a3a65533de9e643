// Answers the requests that an editor makes while a cell is being written: completion, inspection and completeness.
import type { KernelMessage } from "@jupyterlab/services";
import { SeicentoError } from "../support/errors.js";
import type { CellThread } from "./cell-thread.js";
import type { Content } from "./wire.js";

/** The `code` field of a request. */
export function codeOf(request: Content): string {
  if (typeof request.code !== "string") throw new SeicentoError('The request needs a "code" field that is a string');
  return request.code;
}

/** The request's cursor in UTF-16 units; the protocol counts code points. */
function cursorOf(request: Content): number {
  const position = Number.isInteger(request.cursor_pos) ? Math.max(0, request.cursor_pos) : Infinity;
  return [...codeOf(request)].slice(0, position).join("").length;
}

/** Answers a `complete_request`. */
export async function complete(
  cells: CellThread,
  request: Content,
): Promise<KernelMessage.ICompleteReplyMsg["content"]> {
  const code = codeOf(request);
  const found = await cells.call("complete", code, cursorOf(request));
  const [start, end] = [found.start, found.end].map((offset) => [...code.slice(0, offset)].length);
  return {
    status: "ok",
    matches: found.matches.map(({ text }) => text),
    cursor_start: start,
    cursor_end: end,
    metadata: {
      _jupyter_types_experimental: found.matches.map(({ text, kind }) => ({ start, end, text, type: kind })),
    },
  };
}

/** Answers an `inspect_request`. */
export async function inspect(cells: CellThread, request: Content): Promise<KernelMessage.IInspectReply> {
  const bundle = await cells.call("inspect", codeOf(request), cursorOf(request), request.detail_level > 0);
  return { status: "ok", found: bundle !== null, data: (bundle ?? {}) as Content, metadata: {} };
}

/** For a cell that is just `name?` or `name??`, as in IPython, the payload that shows the name's documentation. */
export async function helpPage(cells: CellThread, code: string): Promise<object | null> {
  const [, before, after] =
    /^(?:\?\??\s*([\p{ID_Continue}$.%]+)|([\p{ID_Continue}$.%]+)\?\??)$/u.exec(code.trim()) ?? [];
  const name = before ?? after;
  if (!name) return null;
  const data = await cells.call("inspect", name, name.length, true);
  return { source: "page", data: data ?? { "text/plain": `There is no documentation for ${name}` }, start: 0 };
}
