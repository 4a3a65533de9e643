import type { Frame } from "../../program/stack/frame.js";
import { sourceIn } from "../../program/modules/source-files.js";
import { plural } from "../../support/text.js";
import { h, styled, htmlToText } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { pad, preformatted, shorten, warning } from "../render/pieces.js";

const LINES_AROUND = 4;
const LONGEST_LINE = 160;
const TAB = 8;
const MARKED = "background-color:rgba(221,74,68,0.16);font-weight:600";

function expandTabs(line: string): string {
  return line.split("\t").reduce((text, part) => text + " ".repeat(TAB - (text.length % TAB)) + part);
}

/** The lines around a frame's own, or a warning if the file is too short to have it. Null if no source is found. */
export function renderSource(frame: Frame): Rendering | null {
  const { file, line } = frame;
  const module = frame.thread.process.modules.find(({ name }) => name === frame.module) ?? null;
  const source = file && line ? sourceIn(frame.thread.process, file, module) : null;
  if (!source || !line) return null;
  if (line > source.lineCount) {
    const length = plural(source.lineCount, "line");
    return warning(`${source.path} has ${length} and so no line ${line}: the program was built from another version.`);
  }
  const first = Math.max(1, line - LINES_AROUND);
  const shown = Array.from(
    { length: Math.min(source.lineCount, line + LINES_AROUND) - first + 1 },
    (_, index) => source.line(first + index) ?? "",
  );
  const width = String(first + shown.length - 1).length;
  const rows = shown.map((text, index) => {
    const isMarked = first + index === line;
    const number = styled(isMarked ? "" : INK.faint, pad(String(first + index), width, "right"));
    const code = shorten(expandTabs(text.slice(0, LONGEST_LINE + 1)), LONGEST_LINE);
    return h("div", { style: isMarked ? MARKED : "" }, isMarked ? "> " : "  ", number, "  ", code, " ");
  });
  return {
    text: rows.map((row) => htmlToText(row).trimEnd()).join("\n"),
    html: h("div", { class: "seicento-source" }, preformatted(rows)),
  };
}
