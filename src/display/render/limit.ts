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

function fitText(text: string, budget: number): string {
  if (text.length <= budget && jsonSize(text) <= budget) return text;
  let kept = text.slice(0, budget);
  while (jsonSize(kept) > budget) kept = kept.slice(0, Math.floor(kept.length * 0.9));
  const lastBreak = kept.lastIndexOf("\n");
  return `${lastBreak > kept.length / 2 ? kept.slice(0, lastBreak) : kept.replace(/[\ud800-\udbff]$/, "")}\n${CUT}`;
}

/** The bundle for one of our views, within the size limit. The data goes first, then the ends of the HTML and text. */
export function fitRendering({ text, html, data }: Rendering): MimeBundle {
  const plain = fitText(text, Math.floor(ROOM / 2));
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
  const fitted: MimeBundle = { "text/plain": fitText(text, ROOM) };
  for (const [type, content] of Object.entries(others)) {
    if (jsonSize({ ...fitted, [type]: content }) <= ROOM) fitted[type] = content;
  }
  if (!fitted["text/plain"].endsWith(CUT)) fitted["text/plain"] += `\n${CUT}`;
  return fitted;
}
