// Explains a Rust panic. Its runtime has no variables in DWARF, so the record that it hands to the panic hook is
// recognised on the stack by its shape: a `&dyn Any` beside a `&Location`.
import type { Frame } from "../../program/stack/frame.js";
import { latin1, visible } from "../../support/text.js";
import { outermostIn, quoted, type Crash, type Finding } from "./crash.js";

const PANICKING = /^(std|core)::panicking::(rust_panic|begin_panic|panic_)|^(rustc::)?rust_(panic|begin_unwind)$/;
const STACK_WORDS = 512;
/** Where the location may be, in words from the payload. Versions order the fields differently. */
const LOCATION_OFFSETS = [2, -1, 3, -2];
const EXCEPTION_CLASS = /^(MOZ\0RUST|TSUR\0ZOM)$/;
const EXCEPTION_WORDS = 12;
const LARGEST_LINE = 10_000_000;

interface Panic {
  readonly place: string;
  readonly message: string | null;
}

/** A `Location` as `file:line:column`, or null. */
function locationAt(crash: Crash, address: bigint | undefined): string | null {
  const { memory } = crash;
  if (!address || !crash.process.moduleAt(address)) return null;
  const [pointer, length] = memory.words(address, 2);
  const [line, column] = [0n, 4n].map((offset) => memory.integer(memory.after(address, 2) + offset, 4));
  if (!line || !column || line > LARGEST_LINE || column > LARGEST_LINE) return null;
  const file = memory.countedText(pointer, length);
  return file && /\.rs$|^<\w+>$/.test(file) ? `${file}:${line}:${column}` : null;
}

/** The size of the type behind a trait object's vtable, or null if that is no vtable. */
function sizeBehind(crash: Crash, vtable: bigint | undefined): bigint | null {
  if (!vtable || !crash.process.moduleAt(vtable)) return null;
  const [, size, alignment, method] = crash.memory.words(vtable, 4);
  const isAligned = alignment > 0n && alignment <= 64n && size % alignment === 0n;
  return method && isAligned && crash.process.moduleAt(method) ? size : null;
}

/** The text of a payload that is a `&str` or a `String`, whose three words come in an order that varies. */
function payloadText({ memory }: Crash, address: bigint, size: bigint | null): string | null {
  const count = Number(size) / memory.wordSize;
  const words = count === 2 || count === 3 ? memory.words(address, count) : [];
  if (words.length === 2) return memory.countedText(words[0], words[1]);
  const [length, capacity, pointer] = words.toSorted((a, b) => Number(a - b));
  return words.length === 3 && capacity < pointer ? memory.countedText(pointer, length) : null;
}

function panicIn(crash: Crash, words: readonly bigint[]): Panic | null {
  let found: Panic | null = null;
  for (const [index, payload] of words.entries()) {
    const size = sizeBehind(crash, words[index + 1]);
    if (size === null) continue;
    const at = LOCATION_OFFSETS.map((offset) => index + offset).find((each) => locationAt(crash, words[each]));
    // The function that began the panic has the location too, which tells a live record from what an old one left.
    if (at === undefined || words.lastIndexOf(words[at]) === at) continue;
    const panic = { place: locationAt(crash, words[at])!, message: payloadText(crash, payload, size) };
    if (panic.message !== null) return panic;
    found ??= panic;
  }
  return found;
}

/** The message of a panic that was unwinding when a second one began. */
function unwindingMessage(crash: Crash, words: readonly bigint[]): string | null {
  const { memory } = crash;
  for (const pointer of new Set(words)) {
    if (!crash.permits(pointer, "w") || !EXCEPTION_CLASS.test(latin1(memory.bytes(pointer, 8)))) continue;
    const fields = memory.words(pointer, EXCEPTION_WORDS);
    for (const [index, payload] of fields.entries()) {
      const text = payloadText(crash, payload, sizeBehind(crash, fields[index + 1]));
      if (text !== null) return text;
    }
  }
  return null;
}

/** The compiler may merge the calls of several panics into one, whose line is then that of any of them. */
function isOnAnotherLine({ file, line }: Frame, { place }: Panic): boolean {
  const [, panicFile, panicLine] = /^(.*):(\d+):\d+$/s.exec(place)!;
  return file !== null && file.endsWith(panicFile) && line !== Number(panicLine);
}

/** The panic at or outside frame `from`, or null. */
export function rustPanic(crash: Crash, from: number, isAborting: boolean): Finding | null {
  const { frames, memory } = crash;
  const index = outermostIn(frames, PANICKING);
  const isNamed = index >= from;
  const abortsCaller = frames[outermostIn(frames, /^abort$/) + 1];
  const mayBeUnnamed = isAborting && abortsCaller !== undefined && (!abortsCaller.function || abortsCaller.index === 0);
  if (!isNamed && !mayBeUnnamed) return null;
  const words = memory.words(crash.stackPointer(abortsCaller ?? frames[0]), STACK_WORDS);
  const panic = panicIn(crash, words);
  if (!isNamed && !panic) return null;

  const isSecond = /^panic in a (function that cannot unwind|destructor)/.test(panic?.message ?? "");
  const earlier = isSecond
    ? unwindingMessage(crash, [...frames.flatMap(({ registers }) => Object.values(registers)), ...words])
    : null;
  const frame = isNamed ? crash.ownFrame(index) : null;
  const text = panic?.message ? quoted(panic.message) : null;
  return {
    kind: "panic",
    what: "The program panicked",
    detail: earlier === null ? text : `${quoted(earlier)}, and then ${text}`,
    frame,
    place: panic && !isSecond && (!frame || isOnAnotherLine(frame, panic)) ? ` at ${visible(panic.place)}` : undefined,
    evidence: [
      isNamed && `Frame ${index} is in ${visible(frames[index].function!)}.`,
      panic && `Rust's record of the panic is on the stack, and gives its place as ${visible(panic.place)}.`,
      !text && "Its message is not text, or is no longer in memory.",
    ],
  };
}
