import type { Frame } from "../../program/stack/frame.js";
import type { Module } from "../../program/modules/module.js";
import type { Process } from "../../program/process.js";
import type { Signal } from "../../program/target.js";
import { whatIs, type AddressInfo } from "../../program/queries/what-is.js";
import { attempt, messageOf } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { placeText, renderBacktrace } from "./backtrace-view.js";
import { h, styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, lines, note, shorten, stack, titleLine, warning } from "../render/pieces.js";
import { renderSource } from "./source-view.js";
import { warnings } from "../values/domain-view.js";
import { renderTable } from "../render/table-view.js";
import { BRIEF_ROWS, section, threadTitle } from "./thread-view.js";
import { failure } from "../values/value-text.js";

const LONGEST_FACT = 200;
const FRAMES_SEARCHED_FOR_SOURCE = 64;
const MOST_PLACES_TRIED = 12;

/** A signal with its cause, on one line. */
export function signalText({ name, code, cause }: Signal): Html {
  return [styled(INK.alarm, name), code && styled(INK.faint, ` (${code})`), cause && `: ${cause}`];
}

function faultText(process: Process, address: bigint): Html {
  const { description, kind, mapping, thread } = whatIs(process, address);
  const isMapped = kind !== "unmapped" && mapping?.permissions;
  const isBelowStack = thread && kind !== "stack";
  return [
    styled(INK.address, hex(address)),
    `, ${shorten(description, LONGEST_FACT)}`,
    isMapped && ` (mapped ${mapping.permissions})`,
    isBelowStack && "; probably a stack overflow",
  ];
}

/** The source of the innermost frame that has any. */
function sourceSection(frames: Iterable<Frame>): Rendering | null {
  let named: string | null = null;
  for (const frame of frames) {
    const source = renderSource(frame);
    named ??= frame.file;
    if (!source) continue;
    const title = [h("b", {}, "Source"), styled(INK.faint, `  frame ${frame.index}, `), placeText(frame)];
    return section(title, () => source);
  }
  if (!named) return null;
  return note(
    `No source was found, such as ${shorten(named, LONGEST_FACT)}. Say where it is with the option sourceDirs.`,
  );
}

function threadSections(process: Process): (Rendering | null)[] {
  const { withoutRegisters } = process.target;
  if (withoutRegisters) {
    const threads = section(titleLine("Threads", ".threads"), () => renderTable(process.threads));
    return [threads, note(`${withoutRegisters}.`)];
  }
  const thread = process.crashedThread ?? process.threads.at(0);
  if (!thread) return [];
  const isCrashed = thread === process.crashedThread;
  const name = `${isCrashed ? ".crashedThread" : ".threads.at(0)"}.backtrace()`;
  return [
    section(titleLine(threadTitle(thread), name), () => renderBacktrace(thread.backtrace(), BRIEF_ROWS, name)),
    attempt(
      () => sourceSection(thread.backtrace().slice(0, FRAMES_SEARCHED_FOR_SOURCE)),
      // The backtrace has said what is wrong.
      () => null,
    ),
  ];
}

/** Draws a process: what ran, what stopped it and where. Each part that cannot be read says so, and the rest still show. */
export function renderProcess(process: Process): Rendering {
  const facts: Record<string, () => Html> = {
    ".commandLine": () => shorten(process.commandLine, LONGEST_FACT),
    ".signal": () => process.signal && signalText(process.signal),
    ".signal.address": () => typeof process.signal?.address === "bigint" && faultText(process, process.signal.address),
    ".threads": () => plural(process.threads.length, "thread"),
    ".modules": () => plural(process.modules.length, "module"),
    ".mappings": () => plural(process.mappings.length, "mapping"),
  };
  // A process that has exited has nothing left to show, and one line can say so.
  const title = titleLine(process.title, `${process.machine} process`);
  const problem = process.target.withoutRegisters && attempt(() => void process.threads, messageOf);
  if (problem) return stack(lines([title]), warning(problem));
  const sheet = factSheet(
    title,
    Object.entries(facts).map(([name, fact]) => [name, attempt(fact, failure)]),
  );
  const sections = attempt(
    () => threadSections(process),
    (error) => [warning(error.message)],
  );
  // Unwinding opens modules, which may add warnings, so these come last.
  const problems = attempt(
    () => process.warnings,
    (error) => [error.message],
  );
  return stack(sheet, ...sections, ...warnings(problems));
}

/** Draws a signal. */
export function renderSignal({ name, number, code, cause, address }: Signal): Rendering {
  return factSheet(titleLine(styled(INK.alarm, name), `signal ${number}`), [
    [".code", code && styled(INK.constant, code)],
    [".cause", cause],
    [".address", address !== null && styled(INK.address, hex(address))],
  ]);
}

/** Draws a module: where it is, and which files are used for it or where they were looked for. */
export function renderModule(module: Module): Rendering {
  const text = (fact: string | null): string => shorten(fact ?? "", LONGEST_FACT);
  const facts: Record<string, () => Html> = {
    path: () => text(module.path),
    bias: () => module.bias !== 0n && styled(INK.address, hex(module.bias)),
    buildId: () => text(module.buildId),
    status: () => styled(module.hasImage ? INK.plain : INK.warning, text(module.status)),
    file: () => text(module.file),
    debugFile: () => text(module.debugFile) || styled(INK.faint, "none found"),
  };
  const tried = module.hasImage ? [] : module.tried.slice(0, MOST_PLACES_TRIED);
  return factSheet(titleLine(module.name, `module at ${hex(module.start)}–${hex(module.end)}`), [
    ...Object.entries(facts).map(([name, fact]) => [`.${name}`, attempt(fact, failure)] as const),
    ...tried.map((place, index) => [index ? "" : ".tried", text(place)] as const),
  ]);
}

/** Draws what `whatIs` found. */
export function renderAddressInfo({ address, description }: AddressInfo): Rendering {
  return lines([[styled(INK.address, hex(address)), `: ${description}`]]);
}
