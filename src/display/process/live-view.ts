import type { Breakpoint } from "../../targets/gdb/breakpoint.js";
import type { GdbTarget } from "../../targets/gdb/gdb-target.js";
import type { Stop } from "../../targets/gdb/stop.js";
import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { callText, placeText } from "./backtrace-view.js";
import { renderProcess, signalText } from "./crash-summary.js";
import { styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, lines, stack, titleLine } from "../render/pieces.js";
import { renderSource } from "./source-view.js";
import { renderTable } from "../render/table-view.js";
import { section, threadTitle } from "./thread-view.js";
import { valueText } from "../values/value-text.js";

const TITLES: Record<Stop["reason"], string> = {
  start: "Stopped, as it was found",
  breakpoint: "Stopped at a breakpoint",
  watchpoint: "Stopped by a watchpoint",
  step: "Stopped after a step",
  interrupt: "Stopped on request",
  signal: "Stopped by a signal",
  exec: "Stopped at the start of another program",
  exited: "Exited",
  killed: "Killed by a signal",
};

/** Draws a stop: why, in which thread and where, or how the program ended. */
export function renderStop({
  reason,
  breakpoint,
  signal,
  exitStatus,
  oldValue,
  newValue,
  returnValue,
  thread,
  frame,
}: Stop): Rendering {
  // A thread's name cannot be asked for once the program has run on.
  const threadText =
    thread &&
    attempt(
      () => threadTitle(thread),
      () => `Thread ${thread.id}`,
    );
  const where: Html = frame && [callText(frame), "  ", placeText(frame), "  ", styled(INK.address, hex(frame.pc))];
  const sheet = factSheet(titleLine(TITLES[reason], ""), [
    [".exitStatus", exitStatus !== null && styled(exitStatus ? INK.alarm : INK.plain, String(exitStatus))],
    [".breakpoint", breakpoint && String(breakpoint)],
    [".signal", signal && signalText(signal)],
    [".oldValue", oldValue && valueText(oldValue)],
    [".newValue", newValue && valueText(newValue)],
    [".returnValue", returnValue && valueText(returnValue)],
    [".thread", threadText],
    [".frame", where],
  ]);
  return stack(sheet, frame && renderSource(frame));
}

/** Draws a breakpoint or watchpoint. */
export function renderBreakpoint(breakpoint: Breakpoint): Rendering {
  const { addresses, hits } = breakpoint;
  const where = addresses.length ? addresses.map((address) => hex(address)).join(", ") : "waiting for its library";
  return lines([titleLine(String(breakpoint), `${where}; ${plural(hits, "hit")}`)]);
}

/** Draws a target under a gdb stub: as any process while it is stopped, and otherwise what has become of it. */
export function renderGdbTarget(target: GdbTarget): Rendering {
  const { lastStop, breakpoints } = target;
  const listed =
    breakpoints.length > 0 && section(titleLine("Breakpoints", ".breakpoints"), () => renderTable(breakpoints));
  if (target.state === "stopped") return stack(renderProcess(target), listed);
  const isRunning = target.state === "running";
  const state = isRunning
    ? "running; wait() for it or stop() it"
    : target.state === "ended"
      ? String(lastStop)
      : "closed";
  return stack(lines([titleLine(target.title, `${target.machine} process, ${state}`)]), isRunning && listed);
}
