// Names the way that this build draws, so that `run --check` can tell its outputs from those of any other.

import { createHash } from "node:crypto";
import fs from "node:fs";
import { KERNEL_INFO } from "./info.js";

const BUILT = new URL("../../dist/", import.meta.url);
const OUTSIDE_DISPLAY = ["domain/summary.js", "session/help.js"];

function hashOfDrawingCode(): string {
  const views = fs.readdirSync(new URL("display/", BUILT), { recursive: true, encoding: "utf8" });
  const files = [...views.filter((name) => name.endsWith(".js")).map((name) => `display/${name}`), ...OUTSIDE_DISPLAY];
  const hash = createHash("sha256");
  for (const file of files.sort()) hash.update(fs.readFileSync(new URL(file, BUILT)));
  return hash.digest("hex").slice(0, 8);
}

/**
 * The version and a hash of the code that draws, which also changes between commits of one version. It is worked out
 * at the start, since an upgrade may replace the files under a running kernel.
 */
export const DRAWING_STAMP = `${KERNEL_INFO.implementation_version}+${hashOfDrawingCode()}`;

/** A message's content, with the stamp in its metadata if it is a result or display. Front ends save that with it. */
export function stamped(content: object): object {
  if (!("metadata" in content)) return content;
  return { ...content, metadata: { ...(content.metadata as object), seicento: { drawing: DRAWING_STAMP } } };
}
