// Explains a stop that AddressSanitizer made, from the copy of its report that it keeps.
import type { Frame } from "../../program/stack/frame.js";
import { outermostIn, quoted, type Crash, type Finding } from "./crash.js";

const PAGE = 4096n;
const STACK_WORDS = 256;
const LONGEST_REPORT = 8192;
const HEADLINE = /ERROR: AddressSanitizer: (.*?)(?= at pc | in thread | \(pc |\p{Cc}|$)/u;
const ACCESS = /(READ|WRITE) of size \d+/;
const PLACE = /0x[\da-f]+ is located .*/;

/** A fault that it only caught is not among these, and is explained as any other. */
const KINDS: readonly (readonly [RegExp, Finding["kind"]])[] = [
  [/^heap-use-after-free/, "use after free"],
  [/^[a-z-]*(buffer-(over|under)flow|container-overflow)/, "buffer overflow"],
  [/^(attempting (double-)?free|alloc-dealloc-mismatch|new-delete-type-mismatch)/, "heap corruption"],
  [/^stack-use-after/, "bad pointer"],
  [/^(?!SEGV|BUS|FPE|ILL|ABRT|stack-overflow)/, "abort"],
];

/** The function that ends the program has a copy of the report, in a mapping of its own, among its variables. */
function report(crash: Crash, dying: Frame): string | null {
  const { memory } = crash;
  const atHand = [...Object.values(dying.registers), ...memory.words(crash.stackPointer(dying), STACK_WORDS)];
  const texts = atHand.filter((word) => word % PAGE === 0n).map((word) => memory.text(word, LONGEST_REPORT));
  return texts.find((text) => text && HEADLINE.test(text)) ?? null;
}

/** The error that AddressSanitizer is aborting for, or null. */
export function sanitizerReport(crash: Crash, isAborting: boolean): Finding | null {
  const dying = crash.frames[outermostIn(crash.frames, /^sanitizer::(Die|Abort)\b/)];
  const text = isAborting && dying ? report(crash, dying) : null;
  const headline = text && HEADLINE.exec(text)![1];
  const kind = headline && KINDS.find(([pattern]) => pattern.test(headline))?.[1];
  if (!kind) return null;
  const facts = [ACCESS, PLACE].flatMap((pattern) => pattern.exec(text)?.[0] ?? []);
  return {
    kind,
    what: "AddressSanitizer stopped the program",
    detail: quoted(headline),
    frame: crash.ownFrame(),
    evidence: ["Its report is still in memory.", ...facts.map((fact) => `It says ${quoted(fact)}.`)],
  };
}
