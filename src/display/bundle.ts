import { inspect, types } from "node:util";
import { HeapBlock } from "../analysis/heap/block.js";
import { Heap } from "../analysis/heap/heap.js";
import { Table } from "../collections/table.js";
import { Namespace } from "../ctypes/namespace.js";
import { writtenName } from "../ctypes/spelling.js";
import { VoidType, type CType } from "../ctypes/types.js";
import { Domain } from "../domain/domain.js";
import { valueLine } from "../domain/summary.js";
import { asValue, Value } from "../domain/value.js";
import { RecordFile } from "../formats/record-file.js";
import { Catalog } from "../formats/exacct/catalog.js";
import { ExacctFile } from "../formats/exacct/file.js";
import { ExacctObject } from "../formats/exacct/objects.js";
import { WindowedMemory } from "../memory/windowed-memory.js";
import { isSignal } from "../program/signal-mark.js";
import { Frame } from "../program/stack/frame.js";
import { Module } from "../program/modules/module.js";
import { Diagnosis } from "../program/diagnosis.js";
import { Process } from "../program/process.js";
import { Thread } from "../program/thread.js";
import { AddressInfo } from "../program/queries/what-is.js";
import { SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { Breakpoint } from "../targets/gdb/breakpoint.js";
import { GdbTarget } from "../targets/gdb/gdb-target.js";
import { Stop } from "../targets/gdb/stop.js";
import { ElfFile } from "../targets/elf-file.js";
import { showing } from "./depictions.js";
import { isBacktrace, renderBacktrace } from "./process/backtrace-view.js";
import { renderAddressInfo, renderModule, renderProcess, renderSignal } from "./process/crash-summary.js";
import { renderDiagnosis } from "./process/diagnosis-view.js";
import { renderHeap, renderHeapBlock } from "./heap/heap-view.js";
import { renderElfFile } from "./files/elf-summary.js";
import { exacctLine, renderCatalog, renderExacctFile, renderExacctObject } from "./files/exacct-view.js";
import { isAddressSpace } from "./values/hexdump.js";
import { inspectAs } from "./render/inspection.js";
import { fitBundle, fitRendering } from "./render/limit.js";
import { renderBreakpoint, renderGdbTarget, renderStop } from "./process/live-view.js";
import type { MimeBundle } from "./render/output.js";
import { Picture, type Rendering } from "./render/picture.js";
import { renderRecordFile } from "./files/record-file-view.js";
import { renderAddressSpace, renderDomain, renderNamespace } from "./values/domain-view.js";
import { renderTable, tableLine } from "./render/table-view.js";
import { renderFrame, renderThread } from "./process/thread-view.js";
import { renderRegisterTable } from "./process/registers-view.js";
import { bigintText } from "./values/bigint-text.js";
import { renderTree } from "./values/tree.js";
import { TypeGraph } from "./types/type-graph.js";
import { renderType } from "./types/type-view.js";

type Renderer = (subject: unknown) => Rendering | null;

/** Shows instances of a class with `render`, in `console.log` too. Inside an array or object they are `brief`. */
function view<Subject extends object>(
  { prototype }: { prototype: Subject },
  render: (subject: Subject) => Rendering,
  brief = (subject: Subject): string => `[${render(subject).text.split("\n", 1)[0]}]`,
): Renderer {
  inspectAs(prototype, (subject, isNested) => (isNested ? brief(subject) : render(subject).text));
  return (subject) =>
    Object.prototype.isPrototypeOf.call(prototype, subject as object) ? render(subject as Subject) : null;
}

/** Line separators and direction overrides, with which a string could rearrange the text around it. */
const LEFT_RAW_BY_INSPECT = /[\u2028-\u202e\u2066-\u2069]/g;

const EVERY_TYPE: { prototype: CType } = Object.getPrototypeOf(VoidType);

/** The first that matches is used, so a subclass goes before its base. */
const RENDERERS: readonly Renderer[] = [
  view(Picture, (picture) => picture.rendering, String),
  view(TypeGraph, (graph) => graph.rendering),
  view(Value, renderTree, valueLine),
  view(Table, (table) => (isBacktrace(table) ? renderBacktrace(table) : renderTable(table)), tableLine),
  view(ElfFile, renderElfFile),
  view(ExacctFile, renderExacctFile),
  view(ExacctObject, renderExacctObject, exacctLine),
  view(Catalog, renderCatalog, (tag) => `[${tag}]`),
  view(RecordFile, renderRecordFile, (file) => `[${visible(file.path)}: ${file.kind}]`),
  view(GdbTarget, renderGdbTarget, (target) => `[${visible(target.title)}]`),
  view(Stop, renderStop, (stop) => `[${stop}]`),
  view(Breakpoint, renderBreakpoint, (breakpoint) => `[${breakpoint}]`),
  view(Process, renderProcess, (process) => `[${visible(process.title)}]`),
  view(Diagnosis, renderDiagnosis, (diagnosis) => `[${diagnosis.kind}]`),
  view(Heap, renderHeap, () => "[heap]"),
  view(HeapBlock, renderHeapBlock, (block) => `[${block}]`),
  view(Thread, renderThread, (thread) => `[${thread}]`),
  view(Frame, renderFrame, (frame) => `[${frame}]`),
  view(Module, renderModule, (module) => `[module ${visible(module.name)}]`),
  view(AddressInfo, renderAddressInfo),
  (subject) => (isSignal(subject) ? renderSignal(subject) : null),
  renderRegisterTable,
  view(Domain, renderDomain),
  view(Namespace, renderNamespace),
  view(EVERY_TYPE, renderType, (type) => visible(writtenName(type))),
  view(WindowedMemory, renderAddressSpace),
  (subject) => (isAddressSpace(subject) ? renderAddressSpace(subject) : null),
];

function ownBundle(subject: { toBundle(): unknown }): MimeBundle {
  const bundle = subject.toBundle() as Partial<MimeBundle> | null;
  const isBundle =
    typeof bundle === "object" && bundle !== null && Object.keys(bundle).every((key) => key.includes("/"));
  if (!isBundle || bundle instanceof Promise || typeof (bundle["text/plain"] ?? "") !== "string")
    throw new SeicentoError('A toBundle() method must return content by MIME type, as in { "text/plain": "…" }');
  try {
    JSON.stringify(bundle);
  } catch (cause) {
    throw new SeicentoError("A toBundle() method must return only JSON data, with no bigint or cycle", { cause });
  }
  return { ...bundle, "text/plain": bundle["text/plain"] ?? inspect(subject) };
}

/** The MIME bundle that shows `subject`. An object can supply its own from a `toBundle()` method. */
export function toBundle(subject: unknown): MimeBundle {
  const shown = asValue(subject) ?? subject;
  // A proxy may claim to have every method, and a prototype has methods but no state.
  if (typeof shown === "object" && shown !== null && !types.isProxy(shown) && !Object.hasOwn(shown, "constructor")) {
    if ("toBundle" in shown && typeof shown.toBundle === "function")
      return fitBundle(ownBundle(shown as { toBundle(): unknown }));
    for (const renderer of RENDERERS) {
      const rendering = renderer(shown);
      if (rendering) return showing(fitRendering(rendering), subject as object);
    }
  }
  if (typeof shown === "bigint") return { "text/plain": bigintText(shown) };
  return fitBundle({ "text/plain": inspect(shown).replace(LEFT_RAW_BY_INSPECT, visible) });
}
