// Explains a stop that AddressSanitizer made, from the copy of its report that it keeps.
import { outermostIn, quoted, type Crash, type Finding } from "./crash.js";

const REPORT_SYMBOL = "_ZN6__asanL20error_message_bufferE";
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

function report({ process, memory }: Crash): string | null {
  for (const module of process.target.modules()) {
    if (!module.isExecutable && !/^lib(clang_rt\.)?asan/.test(module.name)) continue;
    const variable = module.namespace?.elfSymbols.findSymbol(REPORT_SYMBOL)?.address;
    const buffer = variable ? memory.word(variable) : null;
    if (!buffer) continue;
    // Newer versions keep it in a vector, which starts with a pointer to the text.
    const texts = [buffer, memory.word(buffer)].map((address) => memory.text(address, LONGEST_REPORT));
    return texts.find((text) => text && HEADLINE.test(text)) ?? null;
  }
  return null;
}

/** The error that AddressSanitizer is aborting for, or null. */
export function sanitizerReport(crash: Crash, isAborting: boolean): Finding | null {
  // It can be told to go on after an error, so its report counts only if it is what called abort().
  const isDying = outermostIn(crash.frames, /^sanitizer::(Die|Abort)\b/) >= 0;
  const text = isAborting && isDying ? report(crash) : null;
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
