// Cuts a rendering or a bundle down to the size that one output may have.
import { LIMITS } from "../../support/limits.js";
import { jsonSize, serialise } from "./html.js";
import type { MimeBundle } from "./output.js";
import type { Rendering } from "./picture.js";
import { note } from "./pieces.js";

const CUT = "Cut at the limit of 1 MiB for one output. Show a smaller part, as with slice(), or write it to a file.";
/** What is left when keys and notes are allowed for. */
const ROOM = LIMITS.bundleBytes - 1024;
/** The kernel may add a handle for the explorer. */
const HANDLE_BYTES = 256;

function fits(text: string, budget: number): boolean {
  return text.length <= budget && jsonSize(text) <= budget;
}

/** As much of `text` as fits, and a note that something was left out. */
function cutText(text: string, budget: number): string {
  if (fits(text, budget)) return `${text}\n${CUT}`;
  let kept = text.slice(0, budget);
  while (jsonSize(kept) > budget) kept = kept.slice(0, Math.floor(kept.length * 0.9));
  const lastBreak = kept.lastIndexOf("\n");
  return `${lastBreak > kept.length / 2 ? kept.slice(0, lastBreak) : kept.replace(/[\ud800-\udbff]$/, "")}\n${CUT}`;
}

/** The bundle for one of our views, within the size limit. The data goes first, then the ends of the HTML and text. */
export function fitRendering({ text, html, data }: Rendering): MimeBundle {
  const textRoom = Math.floor(ROOM / 2);
  const plain = fits(text, textRoom) ? text : cutText(text, textRoom);
  const { markup, complete } = serialise(html, ROOM - jsonSize(plain));
  const bundle = { "text/plain": plain, "text/html": complete ? markup : markup + serialise(note(CUT).html).markup };
  if (!data || !complete) return bundle;
  const withData = { ...bundle, [`application/vnd.seicento.${data.kind}+json`]: data.content };
  return jsonSize(withData) <= LIMITS.bundleBytes - HANDLE_BYTES ? withData : bundle;
}

/** Any other bundle, within the size limit. Formats other than plain text cannot be cut, so they are dropped whole. */
export function fitBundle(bundle: MimeBundle): MimeBundle {
  const { "text/plain": text, ...others } = bundle;
  if (text.length <= ROOM && jsonSize(bundle) <= LIMITS.bundleBytes) return bundle;
  const plain = cutText(text, ROOM);
  // The note has room of its own, beyond what is measured here.
  const fitted: MimeBundle = { "text/plain": fits(text, ROOM) ? text : plain };
  for (const [type, content] of Object.entries(others)) {
    if (jsonSize({ ...fitted, [type]: content }) <= ROOM) fitted[type] = content;
  }
  return { ...fitted, "text/plain": plain };
}
