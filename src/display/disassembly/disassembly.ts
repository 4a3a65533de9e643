import { hexDigits } from "../../bytes/integers.js";
import type { Table } from "../../collections/table.js";
import { hex } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { h, styled, htmlToText, type Html } from "../render/html.js";
import type { BareInstruction } from "../../program/machine-code/instructions.js";
import { INK } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { columnWidth, pad, preformatted, shorten } from "../render/pieces.js";

const LONGEST_LINE = 120;
const WIDEST_BYTES = 16;
const WIDEST_MNEMONIC = 10;
const MARKED = "background-color:rgba(221,74,68,0.16);font-weight:600";

/** One row of a disassembly. */
export interface Instruction extends BareInstruction {
  /** The symbol that `target` falls in, as in `main+16`. */
  readonly symbol: string | null;
  readonly file: string | null;
  readonly line: number | null;
  /** Whether the frame is stopped at it, or in an outer frame is in the call that it makes. */
  readonly current: boolean;
}

/** What `disassemble` returns. */
export class Disassembly extends Picture {
  /** Every instruction that was read, which may be more than are drawn. */
  readonly instructions: Table<Instruction>;

  /** @internal */
  constructor(rendering: Rendering, instructions: Table<Instruction>) {
    super(rendering);
    this.instructions = instructions;
  }
}

function targetText({ target, symbol, operands }: Instruction): Html {
  if (target === null) return null;
  const parts = [
    !operands.endsWith(hex(target)) && hex(target),
    symbol && `<${shorten(visible(symbol), LONGEST_LINE)}>`,
  ];
  const text = parts.filter(Boolean).join(" ");
  return text && ["  ", styled(INK.constant, text)];
}

/** Draws instructions with their offsets from `origin`. Unless `textAt` is null, each line of source heads its code. */
export function renderInstructions(
  rows: readonly Instruction[],
  origin: bigint,
  textAt: ((row: Instruction) => string | undefined) | null,
): Rendering {
  const columns = [
    { style: INK.address, cells: rows.map(({ address }) => hex(address)) },
    { style: INK.faint, cells: rows.map(({ address }) => `+${address - origin}`) },
    { style: INK.faint, cells: rows.map(({ bytes }) => hexDigits(bytes).replaceAll(" ", "")), limit: WIDEST_BYTES },
    { style: INK.type, cells: rows.map(({ mnemonic }) => mnemonic), limit: WIDEST_MNEMONIC },
  ].map((column) => ({ ...column, width: columnWidth(column.cells, column.limit) }));
  const drawn = rows.flatMap((row, index) => {
    const cells = columns.map(({ style, cells, width }) => [styled(style, pad(cells[index], width)), "  "]);
    const content = [row.current ? "> " : "  ", cells, row.operands, targetText(row), " "];
    const code = h("div", { style: row.current ? MARKED : "" }, content);
    const previous = rows[index - 1];
    if (!textAt || !row.file || !row.line || (row.file === previous?.file && row.line === previous.line)) return [code];
    const place = `${visible(row.file.split("/").at(-1)!)}:${row.line}`;
    const text = shorten((textAt(row) ?? "").trim().replaceAll("\t", " "), LONGEST_LINE);
    return [h("div", { style: "margin-top:4px" }, styled(INK.faint, place), "  ", styled(INK.strong, text)), code];
  });
  return { text: drawn.map((row) => htmlToText(row).trimEnd()).join("\n"), html: preformatted(drawn) };
}
