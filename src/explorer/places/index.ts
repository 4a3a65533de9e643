// Which place each kind of subject gets. To add a kind of view, write its place in this folder and list it here, give
// it a `View` in messages.ts, and draw that in src/lab/views.
import { Table } from "../../collections/table.js";
import { depictionOf } from "../../display/depictions.js";
import type { Disassembly } from "../../display/disassembly/disassembly.js";
import { isBacktrace } from "../../display/process/backtrace-view.js";
import { GRAPH_CLASS } from "../../display/render/graphviz.js";
import type { MimeBundle } from "../../display/render/output.js";
import { INK } from "../../display/render/palette.js";
import type { Domain } from "../../domain/domain.js";
import { asValue, Value } from "../../domain/value.js";
import { Process } from "../../program/process.js";
import { Frame } from "../../program/stack/frame.js";
import { Thread } from "../../program/thread.js";
import type { ElfFile } from "../../targets/elf-file.js";
import { GdbTarget } from "../../targets/gdb/gdb-target.js";
import { Stop } from "../../targets/gdb/stop.js";
import { domainOf } from "../origin.js";
import { codeOnly, type Place, SUBJECT } from "../place.js";
import { dumpPlace } from "./bytes.js";
import { codePlace } from "./code.js";
import { framePlace } from "./frame.js";
import { graphPlace } from "./graph.js";
import { backtracePlace, processPlace, threadPlace } from "./stack.js";
import { tablePlace } from "./table.js";
import { ValuePlace } from "./value.js";

function pagePlace(domains: readonly Domain[] = []): Place {
  return { ...codeOnly(SUBJECT), domains };
}

function valueCode(subject: unknown, code: string): string {
  return subject instanceof Value ? code : `valueOf(${code})`;
}

function hasStacks(process: Process): boolean {
  const isStopped = !(process instanceof GdbTarget) || process.state === "stopped";
  return isStopped && !process.target.withoutRegisters && process.threads.length > 0;
}

/** The place of an object that has a view of its own, where `code` gives that object. */
function placeOf(subject: unknown, code: string): Place | null {
  const value = asValue(subject);
  if (value) return new ValuePlace(value, valueCode(subject, code));
  if (subject instanceof Table)
    return isBacktrace(subject) ? backtracePlace(subject, code) : tablePlace(subject, code, placeOf);
  if (subject instanceof Frame) return framePlace(subject, code);
  if (subject instanceof Thread) return hasStacks(subject.process) ? threadPlace(subject, code) : null;
  if (subject instanceof Process) return hasStacks(subject) ? processPlace(subject, code) : null;
  return null;
}

function picturePlace(picture: object): Place | null {
  const depiction = depictionOf(picture);
  const value = asValue(depiction?.of);
  const code = valueCode(depiction?.of, SUBJECT);
  switch (depiction?.view) {
    case "tree":
      return new ValuePlace(value!, code, {
        depth: depiction.options.depth,
        open: depiction.options.open,
        raw: depiction.options.raw,
      });
    case "hexdump": {
      const isWhole = depiction.offset === 0 && depiction.length === null && depiction.width === 16;
      const place = value && new ValuePlace(value, code);
      return isWhole && place?.opens && !place.isPointer && value!.address !== null ? place : dumpPlace(depiction);
    }
    case "pointerGraph":
      return graphPlace(value!, depiction.boxes, code);
    case "disassemble":
      return codePlace(picture as Disassembly, depiction.domain, SUBJECT, { hasSource: depiction.hasSource });
    case "anatomy":
      return pagePlace([(depiction.of as ElfFile).structure]);
    case "memoryMap":
      return pagePlace([depiction.of as Process]);
    default:
      return null;
  }
}

/** The place of what an output shows, or null if there is nothing in it to click. */
export function outputPlace(shown: object, bundle: MimeBundle): Place | null {
  const place = picturePlace(shown) ?? placeOf(shown, SUBJECT);
  // A value that fits on one line is best left on one line.
  if (place && !(place instanceof ValuePlace && !place.opens)) return place;
  const html = bundle["text/html"] ?? "";
  if (!html.includes(INK.address) && !html.includes(GRAPH_CLASS)) return null;
  const domain = place?.domains?.[0] ?? domainOf(shown instanceof Stop ? shown.thread : shown)?.domain;
  return pagePlace(domain && [domain]);
}
