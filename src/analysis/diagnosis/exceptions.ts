// Explains a call to std::terminate, from the records that the Itanium C++ ABI lays down. It needs no debug info.
import { summarise } from "../../domain/summary.js";
import { PT } from "../../elf/constants.js";
import { demangle } from "../../elf/demangle.js";
import { threadLocalBlock } from "../../program/libc/thread-local.js";
import { hex } from "../../support/numbers.js";
import { latin1, visible } from "../../support/text.js";
import { orNull, outermostIn, quoted, type Crash, type Finding } from "./crash.js";

const TERMINATING =
  /^(std::terminate\b|cxxabiv1::__terminate\b|std::__terminate\b|gnu_cxx::__verbose_terminate|(cxa|clang)_call_terminate)/;
const THROWING = /^(cxa_(re)?throw|std::rethrow_exception\b)/;
/** An exception's class, as a 64-bit number in either byte order. The last byte is 1 if it was thrown again. */
const EXCEPTION_CLASS = /^(?:(GNUC|CLNG)C\+\+(.)|(.)\+\+C(CUNG|GNLC))$/s;
/** From the start of `__cxa_exception` to its unwinding header, by word size. Alignment differs among 32-bit machines. */
const HEADER_OFFSETS: Readonly<Record<number, readonly bigint[]>> = { 4: [48n, 44n, 40n], 8: [80n] };
/** Words of `__cxa_exception`. */
const [TERMINATE_HANDLER, HANDLER_COUNT] = [3, 5];
const [UNWIND_HEADER_SIZE, ARM_UNWIND_HEADER_SIZE] = [32n, 88n];
const WHAT_SLOT = 2;
const MOST_WORDS = 4096;
const STACK_WORDS = 512;
const MOST_BASES = 64;
const SHORT_FUNCTION = 12;
const HANDLER_LENGTH = 80;
const VALUE_WIDTH = 200;

/** An exception that has been thrown and is being handled. */
interface Thrown {
  readonly header: bigint;
  readonly typeInfo: bigint;
  readonly object: bigint;
}

function mangledName({ memory }: Crash, typeInfo: bigint | null): string | null {
  const name = typeInfo ? memory.text(memory.word(typeInfo, 1))?.replace(/^\*/, "") : null;
  return name && /^[\w$.]+$/.test(name) ? name : null;
}

function typeName(mangled: string): string {
  // The demangler takes only symbols, so the type is made the parameter of one.
  const name = /^f\((.*)\)$/s.exec(demangle(`_Z1f${mangled}`) ?? "")?.[1] ?? mangled;
  return name.replace(/\bstd::__(1|cxx11|fs)::/g, "std::").replace(/^std::basic_string<char, .*>$/, "std::string");
}

/** The exception whose unwinding header is at `unwind`. One that was caught and is over has no handlers. */
function thrownAt(crash: Crash, unwind: bigint): Thrown | null {
  const { memory } = crash;
  const [, vendor, last, first, reversed] = EXCEPTION_CLASS.exec(latin1(memory.bytes(unwind, 8))) ?? [];
  if (!vendor && !reversed) return null;
  // Arm's own ABI keeps the class as text.
  const size = vendor && crash.process.abi.littleEndian ? ARM_UNWIND_HEADER_SIZE : UNWIND_HEADER_SIZE;
  for (const offset of HEADER_OFFSETS[memory.wordSize]) {
    const header = unwind - offset;
    const handlers = memory.integer(memory.after(header, HANDLER_COUNT), 4) ?? 0;
    const isRethrown = (last ?? first) === "\x01";
    const isGnu = vendor === "GNUC" || reversed === "CUNG";
    const object = isRethrown ? memory.word(header, isGnu ? 0 : -1) : unwind + size;
    const typeInfo = object && memory.word(object - size - offset);
    if (handlers !== 0 && Math.abs(handlers | 0) < MOST_BASES && mangledName(crash, typeInfo))
      return { header, typeInfo: typeInfo!, object: object! };
  }
  return null;
}

/** The thread's newest exception is in a thread-local variable of the C++ library, which has no symbol. */
function* likelyPointers(crash: Crash): Iterable<bigint> {
  const { process, thread, memory, frames } = crash;
  for (const module of process.target.modules()) {
    if (!module.isExecutable && !/^lib(stdc\+\+|c\+\+)/.test(module.name)) continue;
    const size = module.elf?.segments.find(({ type }) => type === PT.TLS)?.memorySize;
    const block = size && orNull(() => threadLocalBlock(process.stackHost, thread!.id, thread!.registers, module));
    if (block) yield* memory.words(block, Math.min(Math.ceil(Number(size) / memory.wordSize), MOST_WORDS));
  }
  for (const frame of frames.slice(0, SHORT_FUNCTION)) yield* Object.values(frame.registers);
  if (frames[0]) yield* memory.words(crash.stackPointer(frames[0]), STACK_WORDS);
}

function currentException(crash: Crash): Thrown | null {
  const { memory } = crash;
  for (const pointer of new Set(likelyPointers(crash))) {
    if (pointer % 8n !== 0n || !crash.permits(pointer, "w")) continue;
    for (const offset of [...HEADER_OFFSETS[memory.wordSize], 96n, 0n]) {
      const thrown = thrownAt(crash, pointer + offset);
      if (thrown) return thrown;
    }
  }
  return null;
}

/** A class and each of its bases, by mangled name, with where each is in the object. */
function basesOf(
  crash: Crash,
  typeInfo: bigint,
  object: bigint,
  found = new Map<string, bigint>(),
): Map<string, bigint> {
  const { memory } = crash;
  const name = mangledName(crash, typeInfo);
  if (!name || found.has(name) || found.size > MOST_BASES) return found;
  found.set(name, object);
  const kind = mangledName(crash, memory.word(memory.word(typeInfo) ?? 0n, -1)) ?? "";
  if (kind.includes("__si_class")) basesOf(crash, memory.word(typeInfo, 2) ?? 0n, object, found);
  if (!kind.includes("__vmi_class")) return found;
  const counts = memory.after(typeInfo, 2);
  const words = memory.words(counts + 8n, 2 * Math.min(memory.integer(counts + 4n, 4) ?? 0, MOST_BASES));
  for (let at = 0; at + 1 < words.length; at += 2) {
    const offset = BigInt.asIntN(8 * memory.wordSize, words[at + 1]) >> 8n;
    // For a virtual base, the offset says where in the vtable the real one is.
    const real = words[at + 1] & 1n ? memory.word((memory.word(object) ?? 0n) + offset) : offset;
    if (real !== null) basesOf(crash, words[at], memory.wrap(object + real), found);
  }
  return found;
}

/** What a `what()` returns, if all that it does is give a literal or load one member. */
function returnedBy(crash: Crash, method: bigint, object: bigint): bigint | null {
  const { faults } = crash.process.target.architecture;
  const code = crash.instructionsAt(method, SHORT_FUNCTION);
  const end = code.findIndex(({ mnemonic }) => faults?.returns?.test(mnemonic));
  const body = code.slice(0, Math.max(0, end));
  if (!faults || body.some(({ mnemonic }) => !/^(mov|lea|push|pop|endbr|nop)/.test(mnemonic))) return null;
  const literals = body.flatMap(({ mnemonic, target }) => (target && mnemonic.startsWith("lea") ? [target] : []));
  // Only the register of the first argument is known, so an access by way of any other is not seen.
  const self = { [faults.systemCallArguments[0][0]]: object };
  const loads = body.flatMap((instruction) => faults.memoryOperands(instruction, self));
  if (loads.length + literals.length !== 1) return null;
  if (literals.length === 1) return literals[0];
  const isOnlyLoad = body.filter(({ mnemonic }) => !mnemonic.startsWith("endbr")).length === 1;
  return isOnlyLoad && loads[0].base?.value === object ? crash.memory.word(object + loads[0].displacement) : null;
}

/** The text of `what()`, which cannot be called in a core. The vtable says whether it is one that can be read instead. */
function whatOf(crash: Crash, bases: ReadonlyMap<string, bigint>, name: string): string | null {
  const { memory, process } = crash;
  const object = bases.get("St9exception");
  const method = object && memory.word(memory.word(object) ?? 0n, WHAT_SLOT);
  if (!object || !method) return null;
  const standard = bases.get("St13runtime_error") ?? bases.get("St11logic_error");
  const home = process.moduleAt(method);
  const symbol = home?.namespace?.elfSymbols.symbolCovering(method)?.name;
  const isInherited = /^_ZNKSt(13runtime|11logic)_error4whatEv/.test(symbol ?? "");
  if (standard && isInherited) return memory.text(memory.word(standard, 1));
  const returned = returnedBy(crash, method, object);
  if (returned) return memory.text(returned);
  return standard && !symbol && name.startsWith("std::") ? memory.text(memory.word(standard, 1)) : null;
}

/** The thrown value, for a type that has no `what()` to read. */
function valueOf(crash: Crash, { object }: Thrown, mangled: string, name: string): string | null {
  const { memory, process } = crash;
  if (/^PK?c$/.test(mangled)) {
    const text = memory.text(memory.word(object));
    return text === null ? null : quoted(text);
  }
  // Only the thrower's module is asked, since a type that none has would get them all indexed.
  const home = process.moduleAt(crash.ownFrame()?.pc ?? 0n)?.namespace;
  const type = orNull(() => (mangled.length === 1 ? process.type(name) : home?.definition(name)));
  if (type?.fields.every((field) => field.type.knownSize !== null))
    return summarise(process.at(object, type), VALUE_WIDTH);
  // libstdc++'s string starts with a pointer to its text and its length.
  const [pointer, length] = mangled.startsWith("NSt7__cxx1112basic_stringIc") ? memory.words(object, 2) : [];
  const text = length ? memory.countedText(pointer, length) : null;
  return text && quoted(text);
}

/** With no names to go by: whether the thread is in the handler that `terminate` calls, or in its cold part. */
function isInHandler(crash: Crash, { header }: Thrown): boolean {
  const code = crash.instructionsAt(crash.memory.word(header, TERMINATE_HANDLER) ?? 0n, HANDLER_LENGTH);
  const places = code.flatMap(({ address, mnemonic, target }) =>
    target && /^(j|b$)/.test(mnemonic) ? [address, target] : [address],
  );
  const callers = crash.frames.slice(1, SHORT_FUNCTION);
  return callers.some(({ pc }) => places.some((place) => place < pc && pc <= place + 8n));
}

/** The uncaught exception or other call to `std::terminate` at or outside frame `from`, or null. */
export function termination(crash: Crash, from: number, isAborting: boolean): Finding | null {
  const index = outermostIn(crash.frames, TERMINATING);
  const isNamed = index >= from;
  const abortsCaller = crash.frames[outermostIn(crash.frames, /^abort$/) + 1];
  const mayBeUnnamed = isAborting && (!abortsCaller?.function || abortsCaller.index === 0);
  const thrown = isNamed || mayBeUnnamed ? currentException(crash) : null;
  if (!isNamed && !(thrown && isInHandler(crash, thrown))) return null;

  const caller = crash.ownCaller(Math.max(index, outermostIn(crash.frames, THROWING), 0));
  const frame = isNamed || abortsCaller?.module !== caller?.module ? caller : null;
  const proof = isNamed
    ? `Frame ${index} is in ${visible(crash.frames[index].function!)}.`
    : "The thread is in the handler that std::terminate calls.";
  if (!thrown) {
    const causes =
      "No exception was found, so a joinable std::thread may have been destroyed, or the call may be direct.";
    const isThrowing = outermostIn(crash.frames, THROWING) >= 0 && crash.isPartial;
    if (isThrowing)
      return { kind: "exception", what: "An uncaught exception ended the program", frame, evidence: [proof] };
    return {
      kind: crash.isPartial ? "unknown" : "abort",
      what: "std::terminate was called",
      frame,
      evidence: [proof, !crash.isPartial && causes],
    };
  }
  const mangled = mangledName(crash, thrown.typeInfo)!;
  const name = typeName(mangled);
  const bases = basesOf(crash, thrown.typeInfo, thrown.object);
  const text = orNull(() => whatOf(crash, bases, name));
  return {
    kind: "exception",
    what: `An uncaught exception of type ${visible(name)} ended the program`,
    detail: text === null ? valueOf(crash, thrown, mangled, name) : quoted(text),
    frame,
    evidence: [
      proof,
      `The exception is at ${hex(thrown.object)}.`,
      text === null && bases.has("St9exception") && "Its what() has code of its own, which cannot be run here.",
    ],
  };
}
