import type { Progress } from "../../support/progress.js";
import { visible } from "../../support/text.js";
import { fitRendering } from "./limit.js";
import type { MimeBundle } from "./output.js";
import { note } from "./pieces.js";

const BAR_CELLS = 20;

/** Starts the id of each display of progress, which is no part of a cell's outputs. */
export const PROGRESS_ID = "seicento-progress-";

/** Progress on one line: a bar if the total is known, and otherwise a count. */
export function progressBundle({ label, done, total }: Progress): MimeBundle {
  const share = total ? Math.max(0, Math.min(1, done / total)) : 0;
  const bar = "█".repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, "░");
  const amount = total ? `${bar} ${Math.floor(share * 100)}%` : `${done.toLocaleString("en")} so far`;
  return fitRendering(note(`${visible(label)}… ${amount}`));
}
