import * as is from "./answers.js";
import type { FrameFacts, FrameNames } from "../stack/frame.js";
import type { Journal } from "./journal.js";
import type { Check } from "./schema.js";

type Frames = Generator<FrameFacts, string | null>;
type Plain = Omit<FrameFacts, "names"> & { readonly hasNames: boolean };

function plainFacts(facts: FrameFacts): Plain {
  const { pc, source, module, kind, guessed, registers, frameAddress, savedAt } = facts;
  return {
    pc,
    function: facts.function,
    source,
    module,
    kind,
    guessed,
    registers,
    frameAddress,
    savedAt,
    hasNames: facts.names() !== null,
  };
}

function journalledNames(journal: Journal, frame: string, original: FrameFacts | null): FrameNames {
  const ask = <T>(what: string, check: Check<T>, question: (names: FrameNames) => T): T =>
    journal.answer(`${what} in ${frame}`, check, () => question(original!.names()!));
  return {
    locals: (kind) => ask(`the list of ${kind ?? "variable"}s`, is.listOf(is.local), (names) => names.locals(kind)),
    findValue: (name) => ask(`the variable ${name}`, is.nullable(is.value), (names) => names.findValue(name)),
    findType: (name) => ask(`the type ${name}`, is.nullable(is.type), (names) => names.findType(name)),
    valueNames: () => original?.names()?.valueNames() ?? [],
  };
}

/** A thread's frames and their variables, asked for by way of the journal. */
export function* journalledFrames(journal: Journal, threadId: number, unwind: () => Frames): Frames {
  if (!journal.backend) return yield* unwind();
  let original: FrameFacts | null = null;
  const plainFrames = journal.backend.sequence(
    `this part of the backtrace of thread ${threadId}`,
    is.frame,
    function* () {
      for (const frames = unwind(); ;) {
        const next = frames.next();
        if (next.done) return next.value;
        yield plainFacts((original = next.value));
      }
    },
  );
  for (let index = 0; ; index++) {
    const next = plainFrames.next();
    if (next.done) return next.value;
    const names = next.value.hasNames
      ? journalledNames(journal, `frame ${index} of thread ${threadId}`, original)
      : null;
    yield { ...next.value, names: () => names };
  }
}
