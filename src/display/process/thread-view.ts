import type { Process } from "../../program/process.js";
import type { Frame } from "../../program/stack/frame.js";
import type { Thread } from "../../program/thread.js";
import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { callText, renderBacktrace } from "./backtrace-view.js";
import { h, styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { columnWidth, factSheet, lines, note, pad, shorten, stack, titleLine, warning } from "../render/pieces.js";
import { renderSource } from "./source-view.js";
import { renderTable } from "../render/table-view.js";

const REGISTERS_PER_LINE = 4;
const MOST_REGISTERS = 48;
/** What floating-point and vector registers are usually called, for a machine whose own are not known. */
const FLOATING_POINT = /^(f|v|vr)\d+$/;
const LONGEST_PATH = 200;

/** How many rows of a backtrace are shown as part of something else. */
export const BRIEF_ROWS = 24;

/** One part of a larger view, under a title. If it cannot be drawn, the reason takes its place. */
export function section(title: Html, draw: () => Rendering | null): Rendering | null {
  const body = attempt(draw, (error) => warning(error.message));
  if (!body) return null;
  const { text, html } = stack(lines([title]), body);
  return { text: `\n${text}`, html: h("div", { style: "margin-top:12px", class: "seicento-section" }, html) };
}

/** As in `Thread 4242 (worker)`. */
export function threadTitle(thread: Thread): string {
  const { name } = thread;
  return String(thread).replace(/^./, (letter) => letter.toUpperCase()) + (name ? ` (${visible(name)})` : "");
}

/** The names of `registers` as they are read: a core's own order is that of the kernel's stack frame. */
export function orderedRegisters(process: Process, registers: Thread["registers"]): string[] {
  const facts = process.target.architecture.registers;
  const usual = facts ? [facts.pc, facts.sp, ...Object.values(facts.dwarf)] : [];
  const names = [...new Set([...usual, ...Object.keys(registers)])].filter((name) => name in registers);
  const isFloatingPoint = (name: string): number => Number((facts?.floatingPoint ?? FLOATING_POINT).test(name));
  return names.sort((a, b) => isFloatingPoint(a) - isFloatingPoint(b));
}

function renderRegisters({ registers, process }: Thread): Rendering {
  const facts = process.target.architecture.registers;
  const shown = orderedRegisters(process, registers)
    .filter((name) => !(facts?.floatingPoint ?? FLOATING_POINT).test(name))
    .slice(0, MOST_REGISTERS)
    .map((name) => [name, registers[name]] as const);
  const nameWidth = columnWidth(shown.map(([name]) => name));
  const valueWidth = columnWidth(shown.map(([, value]) => hex(value)));
  const cells = shown.map(([name, value]) => [
    "  ",
    styled(INK.faint, pad(name, nameWidth, "right")),
    " ",
    styled(value ? INK.address : INK.faint, pad(hex(value), valueWidth)),
  ]);
  const rows = Array.from({ length: Math.ceil(cells.length / REGISTERS_PER_LINE) }, (_, row) =>
    cells.slice(row * REGISTERS_PER_LINE, (row + 1) * REGISTERS_PER_LINE),
  );
  const rest = Object.keys(registers).length - shown.length;
  return stack(lines(rows), rest > 0 && note(`${rest} more in .registers`));
}

/** Draws a thread: its backtrace and its registers. */
export function renderThread(thread: Thread): Rendering {
  const { withoutRegisters } = thread.process.target;
  if (withoutRegisters) return stack(lines([titleLine(threadTitle(thread), "")]), note(`${withoutRegisters}.`));
  return stack(
    lines([titleLine(threadTitle(thread), "")]),
    section(styled(INK.faint, ".backtrace()"), () => renderBacktrace(thread.backtrace(), BRIEF_ROWS, ".backtrace()")),
    section(styled(INK.faint, ".registers"), () => renderRegisters(thread)),
  );
}

/** Draws a frame: where it is, the source there, and its variables. */
export function renderFrame(frame: Frame): Rendering {
  const { file, line, module } = frame;
  const source = renderSource(frame);
  const sheet = factSheet(
    [`#${frame.index} `, callText(frame)],
    [
      [".pc", [styled(INK.address, hex(frame.pc)), module && ` in ${module}`]],
      [".file", file && styled(INK.string, shorten(file, LONGEST_PATH), line ? `:${line}` : "")],
    ],
  );
  return stack(
    sheet,
    source ?? (file ? note("The source was not found. Say where it is with the option sourceDirs.") : null),
    section(styled(INK.faint, ".locals()"), () => renderTable(frame.locals())),
  );
}
