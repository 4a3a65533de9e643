import type { Table } from "../../collections/table.js";
import { Frame } from "../../program/stack/frame.js";
import { moduleAndOffset } from "../../program/stack/frame-names.js";
import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { h, styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { grid, note, shorten, stack, warning } from "../render/pieces.js";
import { demangledName } from "../render/symbol-names.js";
import { failure, valueText } from "../values/value-text.js";

/** Runaway recursion can be a million frames deep, and a display does not wait for them all. */
const MOST_UNWOUND = 5000;
const MOST_ROWS = 500;
const ROWS_BEFORE_SCROLLING = 50;
/** How many frames unfold to their variables, and to how many. Reading them all would slow a deep stack down. */
const UNFOLDING = { frames: 24, locals: 16 };
const LONGEST_CYCLE = 16;
const FEWEST_FOLDED = 8;
const LONGEST_ARGUMENTS = 120;
const LONGEST_NAME = 32;
const LONGEST_TOOLTIP = 600;
const COLUMNS = ["#", "function", "source", "module", "pc"].map((title) => ({
  title,
  align: title === "#" || title === "pc" ? ("right" as const) : ("left" as const),
}));

/** Frames that repeat the `period` frames before them. */
interface Fold {
  readonly count: number;
  readonly period: number;
}

/** Whether a table's rows are whole frames, as opposed to columns chosen from them. */
export function isBacktrace(table: Table<unknown>): table is Table<Frame> {
  const startsWithFrame = (): boolean => table.at(0) instanceof Frame;
  return table.style.noun === "frame" && attempt(startsWithFrame, () => false);
}

function marks(frame: Frame): Html {
  const kind = frame.kind !== "call" && [" ", styled(INK.constant, `[${frame.kind}]`)];
  const title = "Found without unwind information, so it may be wrong";
  return [kind, frame.guessed && [" ", h("span", { style: INK.warning, title }, "[guessed]")]];
}

/** A frame's function, with its arguments and what kind of frame it is. */
export function callText(frame: Frame): Html {
  const name = frame.function;
  const list = attempt(() => {
    const text = frame.arguments;
    const title = text.length > LONGEST_ARGUMENTS ? shorten(text, LONGEST_TOOLTIP) : undefined;
    return text && h("span", { style: INK.faint, title }, `(${shorten(text, LONGEST_ARGUMENTS)})`);
  }, failure);
  return [
    name ? h("b", {}, demangledName(name, name)) : styled(INK.faint, moduleAndOffset(frame) ?? "??"),
    list,
    marks(frame),
  ];
}

/** The base name of a frame's file and its line. The tooltip has the whole path. */
export function placeText({ file, line }: Frame): Html {
  if (!file) return null;
  const name = shorten(file.replace(/^.*[/\\]/s, ""), LONGEST_NAME);
  return h("span", { style: INK.string, title: shorten(file, LONGEST_TOOLTIP) }, line ? `${name}:${line}` : name);
}

function foldAt(frames: readonly Frame[], at: number): Fold | null {
  for (let period = 1; period <= Math.min(LONGEST_CYCLE, at); period++) {
    const repeats = (index: number): boolean =>
      frames[index]?.pc === frames[index - period].pc && frames[index].function === frames[index - period].function;
    let count = 0;
    while (repeats(at + count)) count++;
    // The outermost round stays, since its arguments show how the recursion began.
    count -= (count % period) + period;
    if (count >= FEWEST_FOLDED) return { count, period };
  }
  return null;
}

function frameRow(frame: Frame): Html[] {
  const module = shorten(frame.module ?? "", LONGEST_NAME);
  return [String(frame.index), callText(frame), placeText(frame), module, styled(INK.address, hex(frame.pc))];
}

/** A frame's row whose function unfolds to the frame's variables, if it has any that can be listed. */
function unfoldingRow(frame: Frame, [index, call, ...rest]: readonly Html[]): Html[] {
  const locals = attempt(
    () => frame.locals().toArray(),
    () => [],
  );
  if (locals.length === 0) return [index, call, ...rest];
  const listed = locals
    .slice(0, UNFOLDING.locals)
    .map(({ name, value }) => h("div", {}, shorten(name, LONGEST_NAME), styled(INK.faint, " = "), valueText(value)));
  const unlisted = locals.length - listed.length;
  const more = unlisted > 0 && styled(INK.faint, `… ${unlisted} more in .locals()`);
  const summary = h("summary", { style: "display:list-item;cursor:pointer" }, call);
  return [index, h("details", {}, summary, h("div", { style: "margin:2px 0 4px 2em" }, listed, more)), ...rest];
}

function foldRow({ count, period }: Fold): Html[] {
  const text = `${plural(count, "more frame")} like the ${period > 1 ? period : "one"} above`;
  return ["…", h("i", { style: INK.faint }, text), null, null, null];
}

function frameData(frame: Frame): unknown[] {
  const { index, pc, file, line, kind, guessed } = frame;
  return [index, hex(pc), frame.function, file, line, frame.module, kind, guessed];
}

/** Draws frames in at most `mostRows` rows, folding recursion if they do not fit. `name` is the table in code. */
export function renderBacktrace(table: Table<Frame>, mostRows = MOST_ROWS, name = ""): Rendering {
  const frames: Frame[] = [];
  let isWhole = true;
  const problem = attempt(
    () => {
      for (const frame of table) {
        if (!(isWhole = frames.length < MOST_UNWOUND)) break;
        frames.push(frame);
      }
      return null;
    },
    (error) => warning(error.message),
  );

  const rows: Html[][] = [];
  const unfoldingRows: Html[][] = [];
  const shown: Frame[] = [];
  let next = 0;
  while (next < frames.length && rows.length < mostRows) {
    const fold = frames.length > mostRows ? foldAt(frames, next) : null;
    const row = fold ? foldRow(fold) : frameRow(frames[next]);
    rows.push(row);
    unfoldingRows.push(fold || shown.length >= UNFOLDING.frames ? row : unfoldingRow(frames[next], row));
    if (!fold) shown.push(frames[next]);
    next += fold?.count ?? 1;
  }

  const total = isWhole ? plural(frames.length, "frame") : `over ${plural(MOST_UNWOUND, "frame")}`;
  const more = `See the next with ${name}.slice(${next}, ${next + MOST_ROWS}), or the outermost with .slice(-20).`;
  const extent = next < frames.length || !isWhole ? `The first ${next} of ${total}. ${more}` : !name && total;
  const last = frames.at(-1);
  // A slice shares the remarks of the whole, which are about how it ends.
  const reachesEnd = isWhole && !problem && last && !last.thread.backtrace().at(last.index + 1);
  const remarks = reachesEnd ? (table.style.notes?.() ?? []) : [];
  const [{ text }, { html }] = [grid(COLUMNS, rows), grid(COLUMNS, unfoldingRows)];
  const style = `overflow:auto${rows.length > ROWS_BEFORE_SCROLLING ? ";max-height:600px" : ""}`;
  const columns = ["index", "pc", "function", "file", "line", "module", "kind", "guessed"];
  const content = { columns, rows: shown.map(frameData), total: isWhole ? frames.length : null };
  return {
    ...stack(
      rows.length > 0 && { text, html: h("div", { style, class: "seicento-backtrace" }, html) },
      extent ? note(extent) : null,
      ...remarks.map(note),
      problem,
    ),
    data: { kind: "table", content },
  };
}
