import * as is from "./answers.js";
import type { FrameFacts, FrameNames } from "../stack/frame.js";
import type { Journal } from "./journal.js";
import { keys, type FrameId } from "./keys.js";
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

function journalledNames(journal: Journal, frame: FrameId, original: FrameFacts | null): FrameNames {
  const ask = <T>(key: string, check: Check<T>, question: (names: FrameNames) => T): T =>
    journal.answer(key, check, () => question(original!.names()!));
  return {
    locals: (kind) =>
      ask(kind ? keys.frameArguments(frame) : keys.frameVariables(frame), is.listOf(is.local), (names) =>
        names.locals(kind),
      ),
    findValue: (name) => ask(keys.frameVariable(name, frame), is.nullable(is.value), (names) => names.findValue(name)),
    findType: (name) => ask(keys.frameType(name, frame), is.nullable(is.type), (names) => names.findType(name)),
    valueNames: () => original?.names()?.valueNames() ?? [],
  };
}

/** A thread's frames and their variables, asked for by way of the journal. */
export function* journalledFrames(journal: Journal, threadId: number, unwind: () => Frames): Frames {
  if (!journal.backend) return yield* unwind();
  let original: FrameFacts | null = null;
  const plainFrames = journal.backend.sequence(keys.backtrace(threadId), is.frame, function* () {
    for (const frames = unwind(); ;) {
      const next = frames.next();
      if (next.done) return next.value;
      yield plainFacts((original = next.value));
    }
  });
  for (let index = 0; ; index++) {
    const next = plainFrames.next();
    if (next.done) return next.value;
    const names = next.value.hasNames ? journalledNames(journal, { index, threadId }, original) : null;
    yield { ...next.value, names: () => names };
  }
}
