// The program's variables that may lead into the heap: globals, thread-locals, and those of every frame.
import { symbolHolding } from "../../ctypes/symbol-extent.js";
import type { Value } from "../../domain/value.js";
import { PT } from "../../elf/constants.js";
import type { Module } from "../../program/modules/module.js";
import type { Process } from "../../program/process.js";
import type { Thread } from "../../program/thread.js";
import { attempt } from "../../support/errors.js";
import { withProgress } from "../../support/progress.js";
import type { References } from "./references.js";

/** A variable, and the blocks that it points into. */
export interface Variable {
  readonly name: string;
  /** Where its name has that meaning, as in "main, frame 2 of thread 7"; null for a global. */
  readonly scope: string | null;
  readonly value: Value;
  /** Whether it is the C library's own, and so may rightly point to free blocks. */
  readonly isLibc: boolean;
  /** The edges that come from its bytes. */
  readonly edges: { readonly from: number; readonly to: number };
  /** The blocks that it points into if it is not in memory. These are found as it is visited. */
  readonly held: number[];
}

function variable(references: References, facts: Omit<Variable, "edges" | "held">, size?: bigint | null): Variable {
  const { address, type } = facts.value;
  const node = address === null ? -1 : references.nodeAt(Number(address));
  const edgeAt = (offset: number): number => (node < 0 ? 0 : references.edgeFrom(node, Number(address) + offset));
  return { ...facts, edges: { from: edgeAt(0), to: edgeAt(Number(size ?? type.knownSize ?? 0)) }, held: [] };
}

/** Only the symbols that hold a pointer into the heap are looked up, so that most debug info is never read. */
function* globals(process: Process, references: References, libc: Module | null): Iterable<Variable> {
  const { areas, firstEdge, heap } = references;
  for (let node = heap.blocks.count; node < heap.blocks.count + areas.length; node++) {
    for (let edge = firstEdge[node]; edge < firstEdge[node + 1]; edge++) {
      const address = BigInt(references.addressOf(node, edge));
      const module = process.moduleAt(address);
      const found = attempt(
        () => {
          const symbol = module && symbolHolding(process, address)?.symbol;
          const facts = symbol && { name: symbol.name, scope: null, value: process.at(symbol.address!, symbol.type) };
          return facts && variable(references, { ...facts, isLibc: module === libc }, symbol.size);
        },
        () => null,
      );
      if (!found) continue;
      yield found;
      // One variable may lie in two mappings, as where a file's data runs on into its zeros.
      const next =
        references.nodeAt(Number(found.value.address)) === node
          ? found.edges.to
          : references.edgeFrom(node, Number(found.value.address) + (found.value.type.knownSize ?? 0));
      edge = Math.max(edge, next - 1);
    }
  }
}

function* threadLocals(process: Process, references: References, libc: Module | null): Iterable<Variable> {
  for (const module of process.target.modules()) {
    const { namespace } = module;
    if (module === libc || !module.elf?.segments.some(({ type }) => type === PT.TLS) || !namespace?.debugInfo) continue;
    for (const { name, threadOffset } of namespace.elfSymbols.allSymbols()) {
      const symbol = threadOffset === undefined ? null : namespace.findSymbols(name).find({ threadOffset });
      if (!symbol) continue;
      for (const thread of process.threads) {
        const value = thread.valueOfSymbol(symbol);
        yield variable(references, { name: symbol.name, scope: `thread ${thread.id}`, value, isLibc: false });
      }
    }
  }
}

function* locals(thread: Thread, references: References, libc: Module | null): Iterable<Variable> {
  for (const frame of thread.backtrace()) {
    // Its frames hold nothing of the program's by type, and its debug info is large.
    if (frame.module === libc?.name) continue;
    const scope = `${frame.function ?? "a function"}, frame ${frame.index} of thread ${thread.id}`;
    for (const { name, value } of readable(() => frame.locals())) {
      if (value.place.kind !== "missing") yield variable(references, { name, scope, value, isLibc: false });
    }
  }
}

/** The items that come before any failure. */
function readable<T>(items: () => Iterable<T>): T[] {
  const found: T[] = [];
  attempt(
    () => {
      for (const item of items()) found.push(item);
    },
    () => undefined,
  );
  return found;
}

/** Globals first, since their names mean the same everywhere. */
export function findVariables(process: Process, references: References): Variable[] {
  const { module } = references.heap.survey.glibc;
  const libc = module.isExecutable ? null : module;
  const threads = process.threads.toArray();
  const inFrames = withProgress("Reading stacks", threads.length, (advance) =>
    threads.flatMap((thread) => {
      advance();
      return readable(() => locals(thread, references, libc));
    }),
  );
  return [
    ...globals(process, references, libc),
    ...readable(() => threadLocals(process, references, libc)),
    ...inFrames,
  ];
}
