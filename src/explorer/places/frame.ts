import { disassemble } from "../../display/disassembly/disassemble.js";
import { callText, placeText } from "../../display/process/backtrace-view.js";
import { orderedRegisters } from "../../display/process/thread-view.js";
import { styled } from "../../display/render/html.js";
import { INK } from "../../display/render/palette.js";
import { type SourceFile, sourceIn } from "../../program/modules/source-files.js";
import { describer } from "../../program/queries/what-is.js";
import type { Frame, Local } from "../../program/stack/frame.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { hex } from "../../support/numbers.js";
import { plural, visible } from "../../support/text.js";
import { between } from "../listing.js";
import type { SourceView, TreeNode } from "../messages.js";
import { codeOnly, indexIn, literal, noSuchPart, type Place, property } from "../place.js";
import { plainText, textOf } from "../text.js";
import { codePlace } from "./code.js";
import { ValuePlace } from "./value.js";

const LINES_AROUND = 1000;
const MOST_LOCALS = 1000;
const TAB = 8;

const sourcesFound = new WeakMap<object, Map<string, boolean>>();

function sourceOfFrame({ file, line, module, thread: { process } }: Frame): SourceFile | null {
  const home = process.modules.find(({ name }) => name === module) ?? null;
  return file && line ? sourceIn(process, file, home) : null;
}

/** Whether the source file of a frame is at hand. The answer is kept, since finding a file means reading it. */
export function hasSource(frame: Frame): boolean {
  const known = cached(sourcesFound, frame.thread.process, () => new Map());
  const find = (): boolean =>
    attempt(
      () => sourceOfFrame(frame) !== null,
      () => false,
    );
  return Boolean(frame.line) && cached(known, `${frame.module} ${frame.file}`, find);
}

function sourceView(frame: Frame): SourceView {
  const { file, line } = frame;
  if (!file || !line) throw new SeicentoError("This frame has no debug info, so its source is not known");
  const source = sourceOfFrame(frame);
  if (!source) throw new SeicentoError(`${visible(file)} was not found. Say where it is with the option sourceDirs`);
  if (line > source.lineCount) {
    const length = plural(source.lineCount, "line");
    throw new SeicentoError(`${visible(source.path)} has only ${length}: the program was built from another version`);
  }
  const first = Math.max(1, line - LINES_AROUND);
  const lines = between(first, Math.min(source.lineCount, line + LINES_AROUND) + 1, (number) => {
    const text = attempt(
      () => source.line(number) ?? "",
      () => "⋯ not in the recording",
    );
    return plainText(text.split("\t").reduce((done, part) => done + " ".repeat(TAB - (done.length % TAB)) + part));
  });
  return { kind: "source", file: plainText(source.path), first, lines, current: line };
}

function localPlace(frame: Frame, locals: readonly Local[], index: number, code: string): ValuePlace {
  const { name, value } = locals[index];
  const isOnlyOne = locals.filter((local) => local.name === name).length === 1;
  // A Rust or Go variable may be called `int`, and C++ has `this`.
  const isFoundByName =
    isOnlyOne &&
    /^[A-Za-z_]\w*$/.test(name) &&
    attempt(
      () => frame.eval(name).type === value.type,
      () => false,
    );
  return new ValuePlace(
    value,
    isFoundByName ? `${code}.eval(${literal(name)})` : `${code}.locals().at(${index}).value`,
  );
}

function localsPlace(frame: Frame, code: string): Place {
  const variables = frame.locals();
  const locals = variables.slice(0, MOST_LOCALS).toArray();
  const nodeOf = ({ name }: Local, index: number): TreeNode =>
    localPlace(frame, locals, index, code).node({ step: String(index), name });
  const notes = [...(variables.style.notes?.() ?? [])];
  if (notes.length === 0 && locals.length === 0) notes.push("This frame has no variables.");
  if (variables.length > locals.length) notes.push(`The first ${plural(locals.length, "variable")}.`);
  return {
    kind: "value",
    code: `${code}.locals()`,
    view: () => ({ kind: "value", nodes: locals.map(nodeOf), notes }),
    step: (step) => localPlace(frame, locals, indexIn(step, "", locals.length), code),
  };
}

function registersPlace(frame: Frame, code: string): Place {
  const { registers, thread } = frame;
  const names = orderedRegisters(thread.process, registers);
  const describe = describer(thread.process);
  function nodeOf(name: string, index: number): TreeNode {
    const number = registers[name];
    const info = attempt(
      () => (number >> 64n ? null : describe(number)),
      () => null,
    );
    const isAddress = info && info.kind !== "unmapped";
    const meaning = isAddress ? info.description : number > 9n && number < 2n ** 32n ? String(number) : "";
    const value = [styled(isAddress ? INK.address : INK.plain, hex(number)), "  ", styled(INK.faint, meaning)];
    return { step: String(index), name: plainText(name), value: textOf(value), opens: false };
  }
  const notes = frame.index > 0 ? ["In an outer frame, the registers that a call may overwrite are not known."] : [];
  return {
    kind: "value",
    code: `${code}.registers`,
    view: () => ({ kind: "value", nodes: names.map(nodeOf), notes }),
    step(step) {
      const name = names[indexIn(step, "", names.length)];
      return codeOnly(property(`${code}.registers`, name));
    },
  };
}

/** A frame, which has locals, source, machine code and registers. */
export function framePlace(frame: Frame, code: string): Place {
  const { process } = frame.thread;
  const title = (): TreeNode["value"] =>
    textOf([`#${frame.index} `, callText(frame), "  ", placeText(frame), "  ", styled(INK.address, hex(frame.pc))]);
  return {
    kind: "frame",
    code,
    subject: frame,
    domains: [process],
    view: () => ({ kind: "frame", title: title(), hasSource: hasSource(frame) }),
    step(step) {
      if (step === "locals") return localsPlace(frame, code);
      if (step === "registers") return registersPlace(frame, code);
      if (step === "code") return codePlace(disassemble(frame), process, `disassemble(${code})`);
      if (step === "source") return { kind: "source", code, view: () => sourceView(frame) };
      throw noSuchPart();
    },
  };
}
