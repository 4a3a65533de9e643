// Explains a stop that the C or C++ library made because one of its checks failed.
import { publicName } from "../../program/stack/own-frames.js";
import { visible } from "../../support/text.js";
import { hasNamelessLibc } from "../linked-libc.js";
import { abortMessage } from "./abort-message.js";
import { orNull, outermostIn, quoted, type Crash, type Finding } from "./crash.js";

/** One kind of check, known by glibc's message or by the function that reports its failure. */
interface Check {
  readonly kind: Finding["kind"];
  readonly what: string;
  readonly message?: RegExp;
  readonly reporter?: RegExp;
}

/** The first that fits is taken. */
const CHECKS: readonly Check[] = [
  {
    kind: "heap corruption",
    what: "The allocator found the heap corrupt",
    message:
      /^(free|\w*alloc\w*|mremap_chunk|munmap_chunk|int_mallinfo|tcache_\w+) ?\(\)|^(double free|corrupted |invalid (fastbin|chunk)|break adjusted)|^Fatal glibc error: (malloc|arena)|(: |^)malloc\.c:\d+: (_int_\w+|sysmalloc|__libc_\w+|mremap_chunk|munmap_chunk): |^\*\*\* Error in `/,
    reporter: /^malloc_(printerr|assert)$/,
  },
  {
    kind: "stack smashing",
    what: "The stack protector found that a buffer on the stack had been overrun",
    message: /^\*\*\* stack smashing/,
    reporter: /^stack_chk_fail(_local)?$/,
  },
  {
    kind: "buffer overflow",
    what: "A fortified function stopped a buffer overflow",
    message: /^\*\*\* (buffer overflow|bit out of range)/,
    reporter: /^chk_fail$/,
  },
  {
    kind: "assertion",
    what: "An assertion failed",
    message: /Assertion .*failed|assertion failed|: Unexpected error: /s,
    reporter:
      /^(assert(_perror)?_fail|assert_func|g_assertion_message\w*|std::(__glibcxx_assert_fail|__replacement_assert)\b.*)$/,
  },
  { kind: "abort", what: "A pure virtual function was called", reporter: /^cxa_(pure|deleted)_virtual$/ },
  { kind: "abort", what: "The C library stopped the program", message: /./ },
];

/** A program may survive one abort, and call `abort()` itself later with the old message still there. */
function isCalledByLibrary({ frames }: Crash, abort: number): boolean {
  if (abort < 0 || !frames[abort + 1]) return true;
  const caller = frames[abort + 1];
  if (caller.module !== frames[abort].module) return false;
  return /^libc[-.]/.test(caller.module ?? "") || /^(_|$)/.test(caller.function ?? "");
}

/** The functions that report an assertion keep its text in registers that calls preserve. */
function isHeldByFrame({ frames, memory }: Crash, condition: string): boolean {
  const held = new Set(frames.slice(1).flatMap(({ registers }) => Object.values(registers)));
  return [...held].some((address) => memory.text(address, Buffer.byteLength(condition) + 1) === condition);
}

/** Where no frame has a name, glibc's message may be from an earlier abort that the program survived. */
function withAgeOfMessage(crash: Crash, finding: Finding, message: string, condition?: string | null): Finding {
  if (condition && orNull(() => isHeldByFrame(crash, condition))) return finding;
  const wouldBeHeld = condition && crash.memory.wordSize === 8 && !crash.frames.some(({ guessed }) => guessed);
  if (!wouldBeHeld) {
    const doubt =
      "The program is static and stripped, so it cannot be known whether that message is from an earlier abort that it survived.";
    return { ...finding, evidence: [...finding.evidence, doubt] };
  }
  const stale = `glibc's last message is ${quoted(message)}, but no frame refers to that assertion, so the program may have survived it.`;
  return { kind: "abort", what: "The program aborted", frame: finding.frame, evidence: [stale] };
}

/** The check that failed at or outside frame `from`, or null. `isAborting` says that the thread raised SIGABRT. */
export function failedCheck(crash: Crash, from: number, isAborting: boolean): Finding | null {
  const abort = outermostIn(crash.frames, /^abort$/);
  const message = isAborting && isCalledByLibrary(crash, abort) ? orNull(() => abortMessage(crash)) : null;
  for (const { kind, what, message: wording, reporter } of CHECKS) {
    const index = reporter ? outermostIn(crash.frames, reporter) : -1;
    const isReported = index >= from;
    const isWorded = message !== null && wording?.test(message) === true;
    if (!isWorded && !isReported) continue;
    const name = isReported ? crash.frames[index].function! : null;
    const condition = kind === "assertion" && isWorded ? /Assertion [`'](.*)' failed/s.exec(message)?.[1] : null;
    const finding: Finding = {
      kind,
      what,
      detail: condition ? `\`${quoted(condition).slice(1, -1)}\`` : isWorded ? quoted(message) : null,
      frame: crash.ownCaller(Math.max(index, abort, 0)),
      evidence: [
        isWorded && `glibc kept its last message${condition ? `: ${quoted(message)}` : ""}.`,
        name && `Frame ${index} is in ${visible(name.startsWith("__GI_") ? `__${publicName(name)}` : name)}.`,
        kind === "heap corruption" &&
          "The damage may be much older than this call. heapOf() lists what can be found of it in .problems.",
      ],
    };
    return isWorded && hasNamelessLibc(crash.process) ? withAgeOfMessage(crash, finding, message, condition) : finding;
  }
  return null;
}
