// Explains an instruction that could not be carried out.
import { spansAround } from "../../memory/ranges.js";
import { blockNoteAt, mallocIfCheap, type BlockNote } from "../../program/libc/malloc/block-note.js";
import type { BareInstruction } from "../../program/machine-code/instructions.js";
import { whatIs } from "../../program/queries/what-is.js";
import { frameName } from "../../program/stack/frame-names.js";
import type { Frame } from "../../program/stack/frame.js";
import { isRuntimeFrame, publicName } from "../../program/stack/own-frames.js";
import { hex } from "../../support/numbers.js";
import { withoutTemplateArguments } from "../../support/templates.js";
import { plural, visible } from "../../support/text.js";
import { hasNamelessLibc } from "../linked-libc.js";
import { orNull, type Crash, type Finding } from "./crash.js";
import { pointerBehind, zeroDivisorIn, type NamedPointer } from "./culprits.js";
import type { Fault } from "./signals.js";
import { smashedReturn, stackOverflow } from "./stack-faults.js";

const FIRST_PAGE = 4096n;
/** Programs are loaded no lower than this, so an address below it that is counted from zero is an offset from null. */
const NULL_REACH = 0x400000n;
/** How long a direct call may be. */
const CALL_LENGTHS = [5, 4];
const CALLERS_ASKED = 3;
const NEARBY = 0x100000n;
const WIDEST_ACCESS = 64n;
const RED_ZONE_WORDS = 16;
const MOST_STACK_WORDS = 256;
/** These follow only the allocator's own pointers. `free` is not among them, as it starts from the caller's. */
const ALLOCATING = /^(malloc|calloc|int_malloc|malloc_consolidate|unlink_chunk|tcache_get\w*)$/;
const FREEING = /^(free|cfree|realloc|get_meta|get_nominal_size)$/;
const CORRUPT_HEAP = { kind: "heap corruption", what: "The allocator crashed on a corrupt heap" } as const;

/** An instruction and its address, as a sentence. */
export function instructionText({ mnemonic, operands, address }: BareInstruction, remark = ""): string {
  return `The instruction at ${hex(address)} is \`${`${mnemonic} ${operands}`.trim()}\`${remark}.`;
}

/** The function that `caller` called, by its instruction. The callee may have jumped on to code that has no name. */
function calledBy(crash: Crash, caller: Frame): string | null {
  for (const length of CALL_LENGTHS) {
    const [call] = crash.instructionsAt(caller.pc - BigInt(length), 1, caller);
    const symbol =
      call?.bytes.length === length && call.target ? orNull(() => crash.process.symbolAt(call.target!)) : null;
    if (symbol?.address === call?.target && symbol?.kind === "function") return publicName(symbol.name);
  }
  return null;
}

/** The runtime's functions that lie inside the innermost frame of anybody else's, as programs call them. */
function runtimeFunctionsAt(crash: Crash, { frame }: Fault): string[] {
  const frames = crash.frames.slice(frame.index);
  const end = frames.findIndex((each) => !isRuntimeFrame(each));
  const names = frames.slice(0, end < 0 ? undefined : end).map(({ function: name }) => name && publicName(name));
  return [...names, names.at(-1) === null && end > 0 ? calledBy(crash, frames[end]) : null].filter(
    (name) => name !== null,
  );
}

function commonEvidence(crash: Crash, fault: Fault, own: Frame | null): Finding["evidence"] {
  const { frame, instruction, access } = fault;
  const base = access?.base && `, and ${access.base.register} is ${hex(access.base.value)}`;
  const called = own && own.index > frame.index && frame.module ? crash.frames[own.index - 1] : null;
  const known = called && (called.function ?? calledBy(crash, own!) ?? frameName(called));
  const name = known?.startsWith("_") ? publicName(known) : known;
  return [
    instruction && instructionText(instruction, base ?? ""),
    name && `That is inside the call to ${visible(withoutTemplateArguments(name))}.`,
    frame.index > 0 && `A handler caught the fault, and ${crash.signal.name} came after that.`,
  ];
}

/** The freed block that a pointer was loaded from. Freeing a block writes over its first two words. */
function freedSource(crash: Crash, fault: Fault, pointer: bigint | null, named: NamedPointer | null): BlockNote | null {
  const { memory } = crash;
  const freedBlockAt = (address: bigint): BlockNote | null => {
    const block = blockNoteAt(crash.process, address, "answer");
    return block?.isFree ? block : null;
  };
  if (named?.slot) {
    const block = freedBlockAt(named.slot);
    if (block) return block;
  }
  if (pointer === null || pointer < FIRST_PAGE) return null;
  const sp = crash.stackPointer(fault.frame);
  const top = (crash.ownFrame(fault.frame.index) ?? fault.frame).facts.frameAddress ?? sp;
  const count = Math.min(Math.max(0, Number(top - sp)) / memory.wordSize, MOST_STACK_WORDS);
  const atHand = [
    ...Object.values(fault.frame.registers),
    ...memory.words(memory.after(sp, -RED_ZONE_WORDS), RED_ZONE_WORDS + Math.floor(count)),
  ];
  const stack = memory.mappingAt(sp);
  const holders = [...new Set(atHand)].filter((address) => {
    const mapping = memory.mappingAt(address);
    return mapping && mapping !== stack && address % 8n === 0n && memory.words(address, 2).includes(pointer);
  });
  // A block that was freed and then allocated again still has such a word, but is only uninitialised.
  const blocks = holders.map(freedBlockAt);
  return blocks.includes(null) ? null : (blocks[0] ?? null);
}

function isNull(address: bigint, base: bigint | null, named: NamedPointer | null, isInOwnFrame: boolean): boolean {
  if (named?.pointer === 0n) return true;
  if (base === 0n) return address < NULL_REACH && !(named && isInOwnFrame);
  if (address >= FIRST_PAGE || named) return false;
  // The address of a member of a null struct is small and aligned. Any other small number is not known to be one.
  return (base ?? 0n) % 4n === 0n;
}

/** The heap or stack whose end an access has run over. Other mappings may touch, so their ends prove nothing. */
function overrun(crash: Crash, address: bigint): string | null {
  const { mappings } = crash.memory.facts;
  const [below] = spansAround(mappings, address);
  if (crash.memory.mappingAt(address) || !below || address - below.end >= WIDEST_ACCESS) return null;
  if (below.path === "[stack]") return "stack";
  return orNull(() => whatIs(crash.process, below.end - 1n).kind) === "heap" ? "heap" : null;
}

function addressEvidence(crash: Crash, { signal }: Fault, address: bigint, access: "r" | "w" | "x" | null): string {
  const mapping = crash.memory.mappingAt(address);
  const info = orNull(() => whatIs(crash.process, address));
  const nearest = info?.mapping;
  const isFar = !nearest || address < nearest.start - NEARBY || address >= nearest.end + NEARBY;
  const description = isFar && !mapping ? "not mapped" : visible(info?.description ?? "mapped");
  if (signal?.code === "BUS_ADRERR" && mapping?.path)
    return `${hex(address)} is past the end of the file that is mapped there, ${visible(mapping.path)}, or that could not be read.`;
  if (signal?.code === "BUS_ADRALN") return `${hex(address)} is not aligned as the instruction needs.`;
  const refusal = mapping && access && crash.permits(address, access) === false;
  const verb = { r: "read", w: "written", x: "run" }[access ?? "r"];
  return `${hex(address)} is ${description}${refusal ? `, which may not be ${verb}` : ""}.`;
}

/** The address of a member of a null struct may have been passed down, so callers are asked about a small one. */
function pointerInOrAbove(crash: Crash, frame: Frame, address: bigint, base: bigint | null): NamedPointer | null {
  const named = orNull(() => pointerBehind(frame, address, base));
  if (address >= FIRST_PAGE || named?.pointer === 0n || !base) return named;
  for (const caller of crash.frames.slice(frame.index + 1, frame.index + 1 + CALLERS_ASKED)) {
    const outer = orNull(() => pointerBehind(caller, address, base));
    if (outer?.pointer === 0n) return { ...outer, passedBy: caller };
  }
  return named;
}

function pointerFault(crash: Crash, fault: Fault, address: bigint): Finding {
  const { access, wildTarget } = fault;
  const frame = crash.ownFrame(fault.frame.index);
  const isJump = wildTarget !== null;
  const base = isJump ? address : (access?.base?.value ?? null);
  const isInOwnFrame = frame?.pc === fault.frame.pc;
  const named = frame && pointerInOrAbove(crash, frame, address, base);
  const verb = isJump ? "called" : !access ? "used" : access.isWrite ? "wrote through" : "read through";
  const name = named && !named.passedBy ? ` \`${visible(named.expression)}\`` : "";
  const evidence = commonEvidence(crash, fault, frame);
  const where = addressEvidence(crash, fault, address, isJump ? "x" : access && (access.isWrite ? "w" : "r"));

  const freed = freedSource(crash, fault, base, named);
  if (freed) {
    const block = `the block of ${plural(freed.size, "byte")} at ${hex(freed.address)}`;
    const what = `The program ${verb} a pointer${name && `,${name},`} that it took from freed memory`;
    return {
      kind: "use after free",
      what,
      frame,
      evidence: [`The pointer is in ${block}, which malloc's own records say is free.`, ...evidence, where],
    };
  }
  const isMapped = crash.memory.mappingAt(address) !== undefined;
  if (!isMapped && (isJump ? address === 0n : isNull(address, base, named, isInOwnFrame))) {
    const offset =
      address > 0n
        ? `The address, ${hex(address)}, is ${plural(address, "byte")} from null, as that of a member or an element would be.`
        : "The address is 0.";
    const source = named?.passedBy && `\`${visible(named.expression)}\` is null in frame ${named.passedBy.index}.`;
    return {
      kind: "null pointer",
      what: `The program ${verb} ${name ? "the" : "a"} null pointer${name}`,
      frame,
      evidence: [...evidence, offset, source ?? null],
    };
  }
  const region = isJump ? null : overrun(crash, address);
  if (region) {
    const what = `The program ${access?.isWrite ? "wrote" : access ? "read" : "went"} past the end of the ${region}`;
    return { kind: "buffer overflow", what, frame, evidence: [...evidence, where] };
  }
  const what = `The program ${verb} ${named ? "the" : "a"} bad pointer${name} (${hex(named?.pointer ?? address)})`;
  return { kind: "bad pointer", what, frame, evidence: [...evidence, where] };
}

function arithmeticFault(crash: Crash, fault: Fault): Finding {
  const { signal, divisor } = fault;
  const frame = crash.ownFrame(fault.frame.index);
  const evidence = commonEvidence(crash, fault, frame);
  if (divisor === 0n || signal?.code === "FPE_FLTDIV") {
    const name = frame?.pc === fault.frame.pc ? orNull(() => zeroDivisorIn(frame)) : null;
    const proof = divisor === 0n ? "Its divisor is 0." : "The kernel reported a floating-point division by zero.";
    const detail = name && `\`${visible(name)}\` is 0`;
    return {
      kind: "division by zero",
      what: "The program divided by zero",
      detail,
      frame,
      evidence: [...evidence, proof],
    };
  }
  if (divisor !== null) {
    const proof = `Its divisor is ${divisor}, so it is the result that does not fit.`;
    return { kind: "unknown", what: "An integer division overflowed", frame, evidence: [...evidence, proof] };
  }
  const proof = `The kernel reported ${signal?.cause ?? "no more than SIGFPE"}.`;
  return { kind: "unknown", what: "An arithmetic instruction failed", frame, evidence: [...evidence, proof] };
}

/**
 * Explains a fault in a program whose allocator has no names. A function that has an arena's address in a register that
 * calls preserve is the allocator's, since that address is never handed out and the register is restored on return.
 */
function namelessFault(crash: Crash, fault: Fault, address: bigint): Finding {
  const malloc = orNull(() => mallocIfCheap(crash.process));
  const isDamaged = malloc !== null && malloc.damage.length > 0;
  const arenas = malloc?.survey.arenas.map(({ start }) => BigInt(start)) ?? [];
  const preserved = crash.process.target.architecture.registers?.preserved ?? [];
  const holder = preserved.find((name) => arenas.includes(fault.frame.registers[name]));
  const damage = isDamaged && "The heap is damaged, and heapOf() lists how in .problems.";
  if (holder && damage) {
    const proof = `The code has no name, but it has malloc's arena in ${holder}, and was led to ${hex(address)}.`;
    return { ...CORRUPT_HEAP, frame: null, evidence: [proof, damage, ...commonEvidence(crash, fault, null)] };
  }
  const finding = pointerFault(crash, fault, address);
  const doubt =
    "The program is static and stripped, so it cannot be known whether this is inside malloc, where it would mean a corrupt heap.";
  return { ...finding, evidence: [...finding.evidence, doubt, damage] };
}

/** What a fault was. */
export function explainFault(crash: Crash, fault: Fault): Finding {
  const { signal, access, wildTarget, isTrap } = fault;
  if (signal ? signal.name === "SIGFPE" : !access && fault.divisor === 0n) return arithmeticFault(crash, fault);
  const frame = crash.ownFrame(fault.frame.index);
  const evidence = commonEvidence(crash, fault, frame);
  const withEvidence = (finding: Finding): Finding => ({ ...finding, evidence: [...finding.evidence, ...evidence] });

  const isOfMemory = signal?.name === "SIGSEGV" || signal?.name === "SIGBUS";
  const reported = isOfMemory ? signal.address : null;
  // The kernel's address is the first that failed, unless it is only the page of the operand.
  const address =
    wildTarget ?? (access && (reported === null || reported < access.address) ? access.address : reported);
  const ofStack = address !== null && (wildTarget === null ? stackOverflow : smashedReturn)(crash, fault, address);
  if (ofStack) return withEvidence(ofStack);

  const inside = runtimeFunctionsAt(crash, fault);
  // free() ignores a null pointer, so one that it follows is from its own records.
  const isOwnFailure = isTrap || access?.base?.value === 0n;
  const isInAllocator =
    inside.some((name) => ALLOCATING.test(name)) || (isOwnFailure && inside.some((name) => FREEING.test(name)));
  if (isInAllocator && (address !== null || isTrap)) {
    const proof =
      address === null
        ? "One of the allocator's own checks failed."
        : `The allocator's own records led it to ${hex(address)}.`;
    return withEvidence({ ...CORRUPT_HEAP, frame, evidence: [proof] });
  }
  if (address !== null && wildTarget === null && fault.frame.function === null && hasNamelessLibc(crash.process))
    return namelessFault(crash, fault, address);
  const hasNoCaller = wildTarget === 0n && !fault.instruction && crash.frames.length === fault.frame.index + 1;
  if (address !== null && !hasNoCaller) return pointerFault(crash, fault, address);

  const unknown = (what: string, proof: string): Finding =>
    withEvidence({ kind: "unknown", what, frame, evidence: [proof] });
  if (hasNoCaller)
    return unknown(
      "The program jumped to address 0",
      "It has no caller, so it may have returned through a stack that was overwritten.",
    );
  if (isTrap || signal?.name === "SIGTRAP")
    return unknown(
      "The program ran a trap instruction",
      "Compilers put those for __builtin_trap(), for failed checks and for code that should never run.",
    );
  const what =
    signal?.name === "SIGILL" ? "The program ran an illegal instruction" : `The program took ${signal?.name}`;
  return unknown(what, signal?.cause ? `The kernel reported ${signal.cause}.` : "The signal came with no details.");
}
