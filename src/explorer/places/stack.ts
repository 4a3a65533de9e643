import type { Table } from "../../collections/table.js";
import { callText, placeText } from "../../display/process/backtrace-view.js";
import { threadTitle } from "../../display/process/thread-view.js";
import { styled } from "../../display/render/html.js";
import { INK } from "../../display/render/palette.js";
import { failure } from "../../display/values/value-text.js";
import type { Process } from "../../program/process.js";
import type { Frame } from "../../program/stack/frame.js";
import type { Thread } from "../../program/thread.js";
import { attempt } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { between, groupAt, listing, remark, type Sequence } from "../listing.js";
import type { StackView, TreeNode } from "../messages.js";
import { indexIn, noSuchPart, type Place, UNKNOWN } from "../place.js";
import { plainText, textOf } from "../text.js";
import { framePlace, hasSource } from "./frame.js";

const FRAMES_SEARCHED_FOR_SOURCE = 64;

/** The frame that a process's diagnosis blames, if it has one. */
function blamedFrame(process: Process): Frame | null {
  return attempt(
    () => process.diagnosis?.frame ?? null,
    () => null,
  );
}

/** The code that gives `thread`, where `code` gives its process. Null for one that is not listed, as a goroutine is not. */
export function threadCode(code: string, thread: Thread): string | null {
  const { process, id } = thread;
  if (thread === process.crashedThread) return `${code}.crashedThread`;
  if (thread === process.threads.find((other) => other.id === id)) return `${code}.threads.find({ id: ${id} })`;
  if (thread.task) return `${code}.threads.find({ id: ${id}, name: ${JSON.stringify(thread.name)} })`;
  return thread === blamedFrame(process)?.thread ? `${code}.diagnosis.frame.thread` : null;
}

function frameNode(frame: Frame, position: number): TreeNode {
  const where = placeText(frame) ?? styled(INK.faint, frame.module);
  const type = textOf(where).map(({ text }) => text);
  const [step, name, value] = [String(position), `#${frame.index}`, textOf(callText(frame))];
  return { step, name, type: type.join(""), value, opens: false, hasSource: hasSource(frame) };
}

function frameSequence(frames: Table<Frame>, code: string): Sequence {
  return {
    noun: "frame",
    count: (enough) => (enough < Infinity && frames.at(enough) ? null : frames.length),
    nodes(start, end) {
      const nodes = between(start, end, (position) => frameNode(frames.at(position)!, position));
      const last = frames.at(end - 1);
      // A slice shares the remarks of the whole, which are about how it ends.
      const reachesEnd = last && !last.thread.backtrace().at(last.index + 1);
      const notes = reachesEnd ? (frames.style.notes?.() ?? []) : [];
      return [...nodes, ...notes.map((note) => remark(styled(INK.warning, note)))];
    },
    codeOf: (start, end) => `${code}.slice(${start}, ${end})`,
  };
}

/** The frame to show first: the innermost whose source is at hand, since that is likely the user's own. */
function firstChoice(frames: Table<Frame>): string {
  const position = attempt(
    () => frames.slice(0, FRAMES_SEARCHED_FOR_SOURCE).toArray().findIndex(hasSource),
    () => 0,
  );
  return String(Math.max(0, position));
}

/** Frames, where `code` gives the table of them. */
export function backtracePlace(frames: Table<Frame>, code: string): Place & Required<Pick<Place, "children">> {
  const sequence = frameSequence(frames, code);
  const children = (): TreeNode[] =>
    attempt(
      () => listing(sequence),
      (error) => [remark(failure(error))],
    );
  const first = attempt(
    () => frames.at(0),
    () => undefined,
  );
  return {
    kind: "stack",
    code,
    domains: first && [first.thread.process],
    children,
    view: () => ({ kind: "stack", nodes: children(), chosen: [firstChoice(frames)] }),
    step(step) {
      const group = groupAt(sequence, step);
      if (group) return group;
      const frame = frames.at(indexIn(step));
      if (!frame) throw noSuchPart();
      return framePlace(frame, `${code}.at(${step})`);
    },
  };
}

/** A thread, which opens into its frames. */
export function threadPlace(thread: Thread, code: string): Place & Required<Pick<Place, "children">> {
  return { ...backtracePlace(thread.backtrace(), `${code}.backtrace()`), code, subject: thread };
}

function threadNode(thread: Thread, position: number): TreeNode {
  const { crashedThread, signal } = thread.process;
  const event = signal?.name ?? (thread.task && thread.process.diagnosis && "panic");
  const mark = thread === crashedThread && event && [styled(INK.alarm, event), " "];
  const value = textOf([mark, styled(INK.faint, thread.frame?.function)]);
  return { step: `t${position}`, name: plainText(threadTitle(thread)), value, opens: true };
}

/** A process, which opens into its threads. The one that is to blame or that stopped comes first, and starts open. */
export function processPlace(process: Process, code: string): Place {
  const threads = lazy((): Thread[] => {
    const leading = [blamedFrame(process)?.thread, process.crashedThread].flatMap((thread) => thread ?? []);
    return [...new Set([...leading, ...process.threads])];
  });
  const sequenceOf = (all: Thread[]): Sequence => ({
    noun: "thread",
    count: () => all.length,
    nodes: (start, end) => between(start, end, (position) => threadNode(all[position], position)),
    codeOf: () => `${code}.threads`,
  });
  function step(name: string): Place {
    const all = threads();
    const group = groupAt(sequenceOf(all), name);
    if (group) return group;
    const thread = all[indexIn(name, "t", all.length)];
    return threadPlace(thread, threadCode(code, thread) ?? UNKNOWN);
  }
  function view(): StackView {
    const [first, ...others] = listing(sequenceOf(threads()));
    const { nodes, chosen } = attempt(
      () => step(first.step).view() as StackView,
      (error) => ({ nodes: [remark(failure(error))], chosen: [] }),
    );
    const all = [{ ...first, children: nodes }, ...others];
    const blamed = nodes.find((node) => node.step === String(blamedFrame(process)?.index));
    return { kind: "stack", nodes: all, chosen: [first.step, ...(blamed ? [blamed.step] : chosen)], hasSummary: true };
  }
  return { kind: "stack", code, subject: process, domains: [process], view, step };
}
