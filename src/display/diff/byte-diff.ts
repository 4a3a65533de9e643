import { hex } from "../../support/numbers.js";
import { withProgress } from "../../support/progress.js";
import { plural } from "../../support/text.js";
import { h, styled, htmlToText, type Html } from "../render/html.js";
import { INK, tint } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { note, preformatted, stack } from "../render/pieces.js";
import { SeicentoError } from "../../support/errors.js";
import { byteCharacter } from "../values/value-text.js";

const CHUNK = 65_536;
const ROW = 16;
const MOST_ROWS = 32;
const MOST_CHANGED_BYTES = 2 ** 22;
const MOST_UNREAD_BYTES = 2 ** 22;

/** One side of a comparison. `read` gives null for a byte that cannot be read, and stops at `size`. */
export interface ByteSide {
  readonly size: number;
  read(offset: number, length: number): ArrayLike<number | null>;
}

/** A run of bytes that differ. Null is a byte that cannot be read; a side that has ended has fewer bytes. */
export interface ByteChange {
  readonly offset: number;
  readonly length: number;
  readonly before: readonly (number | null)[];
  readonly after: readonly (number | null)[];
}

/** The runs in which two sides differ, and how many bytes could be read on neither. */
export function compareBytes(before: ByteSide, after: ByteSide): { changes: ByteChange[]; unread: number } {
  const size = Math.max(before.size, after.size);
  const changes: { offset: number; length: number; before: (number | null)[]; after: (number | null)[] }[] = [];
  let [unread, changed] = [0, 0];
  withProgress("Comparing", size, (advance) => {
    for (let start = 0; start < size; start += CHUNK) {
      const [a, b] = [before.read(start, CHUNK), after.read(start, CHUNK)];
      const length = Math.max(a.length, b.length);
      for (let index = 0; index < length; index++) {
        if (a[index] === b[index]) {
          if (a[index] === null) unread++;
          continue;
        }
        if (++changed > MOST_CHANGED_BYTES)
          throw new SeicentoError(`More than 4 MiB differs by offset ${hex(start + index)}. Compare a smaller range`);
        let run = changes.at(-1);
        if (!run || run.offset + run.length < start + index)
          changes.push((run = { offset: start + index, length: 0, before: [], after: [] }));
        run.length++;
        if (index < a.length) run.before.push(a[index]);
        if (index < b.length) run.after.push(b[index]);
      }
      if (unread > MOST_UNREAD_BYTES)
        throw new SeicentoError(
          `More than 4 MiB cannot be read by offset ${hex(start + length)}. Compare a smaller range`,
        );
      advance(length);
    }
  });
  return { changes, unread };
}

function drawRow(sign: "-" | "+", offset: number, own: (number | null)[], other: (number | null)[]): Html {
  const style = `background-color:${tint(sign === "-" ? 7 : 2)};font-weight:600;padding:2px 0`;
  const pane = (glyph: (byte: number | null) => string, gap: string): Html =>
    own.map((byte, index) => [styled(byte === other[index] ? INK.faint : style, glyph(byte)), gap]);
  return h(
    "div",
    { style: sign === "-" ? "margin-top:4px" : "" },
    `${sign} `,
    styled(INK.address, offset.toString(16).padStart(8, "0")),
    "   ",
    pane((byte) => byte?.toString(16).padStart(2, "0") ?? "??", " "),
    " ".repeat(3 * (ROW - own.length) + 2),
    pane((byte) => (byte === null ? "?" : byteCharacter(byte)), ""),
  );
}

/** Draws each row that has a change, as it was and as it is. */
export function renderByteChanges(before: ByteSide, after: ByteSide, changes: readonly ByteChange[]): Rendering {
  const starts = new Set<number>();
  for (const { offset, length } of changes)
    for (let at = offset - (offset % ROW); at < offset + length && starts.size <= MOST_ROWS; at += ROW) starts.add(at);
  const pairs = [...starts].slice(0, MOST_ROWS).map((start) => {
    const [a, b] = [before, after].map((side) => Array.from(side.read(start, ROW)));
    const carets = Array.from({ length: ROW }, (_, index) => (a[index] === b[index] ? "   " : "^^ ")).join("");
    const html = [drawRow("-", start, a, b), drawRow("+", start, b, a)];
    return { html, text: [...html.map(htmlToText), " ".repeat(13) + carets].map((row) => row.trimEnd()).join("\n") };
  });
  return stack(
    { text: pairs.map(({ text }) => text).join("\n"), html: preformatted(pairs.map(({ html }) => html)) },
    starts.size > MOST_ROWS && note(`The first ${plural(MOST_ROWS, "row")} that differ. All are in .bytes.`),
  );
}
