// Explains a Go panic or fatal error. It uses only the start of the runtime's `g`, which no version has changed, so
// that it works in a stripped program.
import { decodeUnsigned } from "../../bytes/integers.js";
import type { Frame } from "../../program/stack/frame.js";
import { ownFrameAmong } from "../../program/stack/own-frames.js";
import { PcInfo } from "../../program/stack/pc-info.js";
import { visible } from "../../support/text.js";
import { Goroutine, goroutines } from "../goroutines.js";
import { framesOf, orNull, outermostIn, quoted, type Crash, type Finding } from "./crash.js";
import { instructionText } from "./faults.js";
import { recursionIn } from "./stack-faults.js";

/** Words of `g`. */
const G = { low: 0, high: 1, panic: 4, machine: 6, savedSp: 7, savedPc: 8, self: 9, searchFrom: 13, size: 24 } as const;
const MACHINE_WORDS = 64;
/** A new goroutine's stack pointer starts this close to the top of its stack. */
const TOP_OF_STACK = 64n;
/** A type's kind is its last byte after two words and a hash. */
const KIND = { offset: 7n, mask: 0x1f, string: 24, int: 2, int64: 6, uintptr: 12 } as const;
const FRAME_WORDS = 32;
const MOST_PANICS = 4;
const FAULTS = /^(fault|unexpected signal\b.*)$/;

/** The `g` that the thread was on before its last signal handler. Go keeps it in a register. */
function currentRecord(crash: Crash): bigint[] | null {
  for (const frame of crash.frames
    .filter((_, index, frames) => index === 0 || frames[index - 1].kind === "signal")
    .reverse()) {
    const sp = crash.stackPointer(frame);
    for (const value of Object.values(frame.registers)) {
      const words = crash.permits(value, "w") ? crash.memory.words(value, G.size) : [];
      if (words.length === G.size && words[G.low] <= sp && sp < words[G.high] && words[G.self] === value) return words;
    }
  }
  return null;
}

/** The goroutine that a thread has left for the runtime's own stack, where a fatal error is reported. */
function goroutineBehind(crash: Crash, system: readonly bigint[]): Goroutine | null {
  const { memory, process } = crash;
  const { pc, sp } = process.stackHost.facts;
  for (const address of memory.words(system[G.machine], MACHINE_WORDS)) {
    const words = address !== system[G.self] && crash.permits(address, "w") ? memory.words(address, G.size) : [];
    if (words[G.self] !== address || words[G.machine] !== system[G.machine] || !words[G.savedSp]) continue;
    // Its number follows the top of its stack, a parameter and its status.
    const top = words.findIndex(
      (word, at) => at >= G.searchFrom && word <= words[G.high] && word > words[G.high] - TOP_OF_STACK,
    );
    const id = top < 0 ? null : memory.integer(memory.after(address, top + 2) + 8n, 8);
    if (!id || !Number.isSafeInteger(id)) return null;
    return new Goroutine(process, { id, state: "running", waitReason: null }, () => ({
      [pc]: words[G.savedPc],
      [sp]: words[G.savedSp],
    }));
  }
  return null;
}

/** A panic's value. Before it prints them, the runtime turns errors and Stringers into their text. */
function panicValue({ memory }: Crash, panic: bigint): string | null {
  const [type, data] = memory.words(panic, 2);
  const kind = type ? (memory.integer(memory.after(type, 2) + KIND.offset, 1) ?? 0) & KIND.mask : 0;
  if (kind === KIND.string) {
    const [pointer, length] = memory.words(data, 2);
    const text = length === undefined ? null : memory.countedText(pointer, length);
    return text && quoted(text);
  }
  const size = Number(memory.word(type ?? 0n));
  const bytes = kind >= KIND.int && kind <= KIND.uintptr && size <= 8 ? memory.bytes(data, size) : [];
  if (bytes.length === 0) return null;
  const number = decodeUnsigned(bytes as Uint8Array, memory.facts.abi.littleEndian);
  return String(kind <= KIND.int64 ? BigInt.asIntN(8 * size, number) : number);
}

/** The values of the goroutine's panics, the newest first. */
function panicValues(crash: Crash): (string | null)[] {
  const { memory, process } = crash;
  const values: (string | null)[] = [];
  for (let panic = currentRecord(crash)?.[G.panic]; panic && values.length < MOST_PANICS;) {
    // A value starts with its type, which is in the program. Older versions have a pointer to the stack before it.
    const value: bigint = process.moduleAt(memory.word(panic) ?? 0n) ? panic : memory.after(panic, 1);
    values.push(panicValue(crash, value));
    panic = memory.word(value, 2) ?? 0n;
  }
  return values;
}

function explainPanic(crash: Crash, index: number): Finding {
  const values = panicValues(crash);
  const inDwarf = (): string | undefined => crash.frames[index].facts.names()?.findValue("e")?.toString();
  const afterSignal = crash.frames.findIndex(({ function: name }) => name === "runtime.sigpanic");
  const faulted = afterSignal < 0 ? undefined : crash.frames[afterSignal + 1];
  const [instruction] = faulted ? crash.instructionsAt(faulted.pc, 1, faulted) : [];
  const detail = values[0] ?? orNull(inDwarf);
  return {
    kind: "panic",
    what: "The program panicked",
    detail,
    frame: crash.ownFrame(index),
    evidence: [
      `Frame ${index} is in runtime.gopanic.`,
      ...values.slice(1).map((value) => `It was already panicking${value ? ` with ${value}` : ""}.`),
      instruction ? instructionText(instruction) : null,
      !detail && "Its value is not text, or is no longer in memory.",
    ],
  };
}

/** `throw` and `fatal` hand their text to a closure, which leaves its pointer and length in their frames. */
function thrownText(crash: Crash, frame: Frame): string | null {
  const { memory, process } = crash;
  const sp = crash.stackPointer(frame);
  const size = Number((frame.facts.frameAddress ?? sp) - sp) / memory.wordSize;
  const words = memory.words(sp, Math.max(0, Math.min(Math.ceil(size) + 3, FRAME_WORDS)));
  // A closure starts with its code, which tells it from a string that some earlier call left.
  const closure = words.findIndex((word) => {
    const module = process.moduleAt(word);
    return module && PcInfo.at(module, word).levels().at(-1)!.function?.startsWith(`${frame.function}.func`);
  });
  const textAt = (at: number): string | null =>
    at + 1 < words.length ? memory.countedText(words[at], words[at + 1]) : null;
  return closure < 0 ? null : (textAt(closure + 1) ?? textAt(closure + 2));
}

function mainFrame({ process }: Crash): Frame | null {
  return orNull(() => ownFrameAmong(framesOf(goroutines(process).at(0) ?? null)));
}

function explainFatalError(crash: Crash, hasFault: boolean): Finding | null {
  const system = currentRecord(crash);
  const goroutine = system && goroutineBehind(crash, system);
  const frames = framesOf(goroutine);
  const thrower = [...crash.frames, ...frames].find(({ function: name }) =>
    /^runtime\.(throw|fatal)$/.test(name ?? ""),
  );
  const text = thrower ? thrownText(crash, thrower) : null;
  if (hasFault && (text === null || FAULTS.test(text))) return null;
  const frame = ownFrameAmong(frames);
  const proof =
    text === null
      ? "Go's runtime was reporting a fatal error."
      : `Go's runtime reported the fatal error ${quoted(text)}.`;
  const evidence = [proof, goroutine && `It was running ${visible(String(goroutine))}.`];
  if (text === "stack overflow")
    return {
      kind: "stack overflow",
      what: "A goroutine's stack overflowed",
      frame,
      evidence: [...evidence, recursionIn(frames)],
    };
  if (text?.endsWith("deadlock!")) {
    const advice = "goroutines() says what each is waiting for.";
    return {
      kind: "deadlock",
      what: "Every goroutine is blocked, so the program is deadlocked",
      frame: mainFrame(crash),
      evidence: [proof, advice],
    };
  }
  if (text === "fault") return { kind: "bad pointer", what: "The program used a bad pointer", frame, evidence };
  return {
    kind: text === null ? "unknown" : "abort",
    what: "A fatal error ended the program",
    detail: text && quoted(text),
    frame,
    evidence,
  };
}

/** The panic or fatal error that Go's runtime is ending the program for, or null. */
export function goFailure(crash: Crash, hasFault: boolean): Finding | null {
  const { frames } = crash;
  if (outermostIn(frames, /^runtime\.fatalthrow\b/) >= 0) return explainFatalError(crash, hasFault);
  const index = frames.findIndex(({ function: name }) => name === "runtime.gopanic");
  return index >= 0 && outermostIn(frames, /^runtime\.fatalpanic\b/) >= 0 ? explainPanic(crash, index) : null;
}
