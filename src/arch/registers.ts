import type { Cursor } from "../bytes/cursor.js";
import type { CallFacts } from "./calls.js";
import type { RegisterParts } from "./register-parts.js";
import type { TraceableCode } from "./x86-instructions.js";

/** One kind of note in a core. Calling it adds what such a note holds to a thread's registers. */
export interface NoteReader {
  (note: Cursor, registers: Record<string, bigint>): void;
  /** The note for a thread; null if its registers are not known. */
  write?(registers: Readonly<Record<string, bigint>>, littleEndian: boolean): Uint8Array | null;
}

/** Registers that stubs and cores give in two halves. A half may be a whole that is listed earlier. */
export type WholeRegisters = readonly {
  readonly name: string;
  readonly low: string;
  readonly high: string;
  readonly halfBits: bigint;
}[];

/** How a machine keeps a signature in the unused bits of a return address. */
export interface ReturnSignature {
  /** The type of the core note that says which bits those are. */
  readonly noteType: number;
  maskIn(note: Cursor): bigint;
  /** The address without its signature. With no mask, the usual one is taken. */
  strip(address: bigint, mask?: bigint): bigint;
}

/** A run of registers of one size, stored one after another. A name that starts with `_` is only padding. */
export interface RegisterRun {
  readonly names: readonly string[];
  readonly size: number;
}

/** The code that returns from a signal handler, and where it finds the interrupted registers. */
export interface SignalTrampoline {
  /** Its instructions in hex, as stored on this machine in its usual byte order. */
  readonly code: string;
  /** From the stack pointer to the saved registers. */
  readonly offset: number;
  readonly saved: RegisterRun;
}

/** What an instruction does to its function's frame. Offsets are from the stack pointer, once that has moved. */
export interface Effect {
  readonly grows?: number;
  readonly saves?: readonly (readonly [register: string, offset: number])[];
  /** It points the register that may be a frame pointer into the stack. */
  readonly anchors?: readonly [register: string, offset: number];
  /** To `leave` is to jump away, or to begin taking the frame down. */
  readonly flow?: "call" | "leave";
}

/** Enough of an instruction set to read a prologue. */
export interface InstructionSet {
  readonly alignment: number;
  /** The instruction that starts with these two 16-bit units. */
  decode(first: number, second: number): Effect & { readonly length: number };
}

/** Offsets from a frame pointer to the caller's value of it, the return address and the caller's stack. */
export interface FrameRecord {
  readonly register: string;
  readonly previous: number;
  readonly returnAddress: number;
  readonly stack: number;
}

/** How a processor that saves registers on the stack by itself, as it takes an exception, lays them out. */
export interface ExceptionFrames {
  /** What a return address means if it is no address: the end of the stack, or a return from an exception. */
  meaningOf(address: bigint): "reset" | "exception" | null;
  /** Where the interrupted registers are, and the stack pointer from before. `word` reads memory. */
  locate(
    address: bigint,
    registers: Readonly<Record<string, bigint>>,
    word: (address: bigint) => bigint,
  ): { savedAt: Record<string, bigint>; stack: bigint; stackName: string };
}

/** The facts that unwinding needs. Each format numbers registers its own way, so everything is mapped by name. */
export interface RegisterFacts {
  /** The size of a general register, which tells RISC-V 64 from RISC-V 32. */
  readonly wordSize: number;
  readonly pc: string;
  readonly sp: string;
  /** Where a call leaves the return address; null if it pushes it. */
  readonly link: string | null;
  /** Names by DWARF number. */
  readonly dwarf: Readonly<Record<number, string>>;
  /** Parts of registers, and other names for them, as in `$eax`. */
  readonly parts?: RegisterParts;
  /** Registers that a call keeps. All others are unknown in outer frames. */
  readonly preserved: readonly string[];
  /** Matches the floating-point and vector registers that a thread's summary leaves out. */
  readonly floatingPoint: RegExp;
  /** The general registers as `NT_PRSTATUS` holds them. */
  readonly coreLayout: readonly RegisterRun[];
  /** How to read the notes that follow `NT_PRSTATUS`, by their type. */
  readonly coreNotes: Readonly<Record<number, NoteReader>>;
  /** The size of a saved register, for those that are not saved as one word. */
  readonly savedSize?: (name: string) => number | undefined;
  /** The value of a register that DWARF numbers by itself, but that is part of another. */
  readonly partOfAnother?: (name: string, registers: Readonly<Record<string, bigint>>) => bigint | undefined;
  /** Which instruction set a stopped thread is running, as bit 0 of an address would say, if its registers tell. */
  readonly modeOf?: (registers: Readonly<Record<string, bigint>>) => number | undefined;
  readonly wholes?: WholeRegisters;
  /** Matches, in hex, the instructions with which a function starts if it sets up a frame pointer. */
  readonly frameSetup?: RegExp;
  readonly calls?: CallFacts;
  readonly returnSignature?: ReturnSignature;
  /** The registers that a function with a variable number of arguments pushes before it makes its frame. */
  readonly pushedArguments?: readonly string[];
  /** How far above the caller's stack pointer the canonical frame address is. */
  readonly frameAddressBias?: number;
  /** How a `float` sits in a floating-point register, if not in its low bits. */
  readonly floatInRegister?: "as double" | "high half";
  /** The chain of frames: through a frame pointer, or through the word at the stack pointer. */
  readonly frameChain: FrameRecord | { readonly returnAddressInCaller: number };
  /** By bit 0 of a return address, where compilers differ: the records to try in place of `frameChain`. */
  readonly frameRecords?: readonly (readonly FrameRecord[])[];
  /** By bit 0 of a return address, for the machines on which prologues are read. */
  readonly instructionSets?: readonly InstructionSet[];
  /** Given where a function with no unwind table is unwound by following its code. */
  readonly traceableCode?: TraceableCode;
  readonly exceptionFrames?: ExceptionFrames;
  readonly signalTrampolines: readonly SignalTrampoline[];
  /** How glibc arranges thread-local storage. */
  readonly threadLocal: {
    /** The thread pointer, high part first if it is in two registers. */
    readonly pointer: readonly string[];
    /** From the thread pointer to the word that points to the vector of blocks. */
    readonly vectorAt: number;
    /** Static blocks are below the thread pointer if this is null, and otherwise counted up from this offset. */
    readonly blocksFrom: number | null;
    /** What musl adds to a block's address in its own vector. */
    readonly muslBias?: number;
  };
}

/** Names from a list such as "r0-3 sp", with each range spelt out. */
export function registerNames(list: string): string[] {
  return list.split(" ").flatMap((item) => {
    const [, prefix, first, last] = /^(\D+)(\d+)-(\d+)$/.exec(item) ?? [];
    return prefix
      ? Array.from({ length: Number(last) - Number(first) + 1 }, (_, index) => prefix + (Number(first) + index))
      : [item];
  });
}

/** The registers in `list`, each of `size` bytes. */
export function registerRun(size: number, list: string): RegisterRun {
  return { names: registerNames(list), size };
}

/** Names by number, from lists keyed by the number of their first. */
export function numbered(lists: Record<number, string>): Record<number, string> {
  return Object.fromEntries(
    Object.entries(lists).flatMap(([first, list]) =>
      registerNames(list).map((name, index) => [Number(first) + index, name]),
    ),
  );
}

/** What gdb's remote protocol assumes of a machine. */
export interface RemoteFacts {
  /** Matches gdb's names for it. */
  readonly name: RegExp;
  /** The byte order to assume when there is no executable to say. */
  readonly bigEndian?: boolean;
  /** The registers of a `g` reply, for a stub with no target description. */
  readonly layout: readonly RegisterRun[];
  /** Other stubs' names for its registers, each with ours. */
  readonly aliases?: ReadonlyMap<string, string>;
  /** For a machine whose programs also run on a wider one: the wider registers' names, each with ours. */
  readonly widerNames?: ReadonlyMap<string, string>;
  /** The facts for a processor with these registers and this size of pointer, if they are not the usual ones. */
  readonly variant?: (registers: ReadonlySet<string>, pointerSize: number) => RegisterFacts | null;
  /** The instructions that make a system call, in hex. */
  readonly systemCalls?: readonly string[];
  /** Whether a thread that is just past one of them will go back and make the call again. */
  readonly restartsCall?: (registers: Readonly<Record<string, bigint>>) => boolean;
  /** Matches an instruction, as Capstone writes it for AT&T, that goes somewhere its own bytes do not say. */
  readonly indirectFlow?: RegExp;
  /** Registers for which gdbserver before version 14 gives other bytes, on the processors whose `cpuinfo` matches. */
  readonly misread?: { readonly processor: RegExp; readonly registers: RegExp };
  /** What to offer as `xmlRegisters`, if gdbserver describes no registers without it. */
  readonly xmlRegisters?: string;
  /** Breakpoint instructions in hex, by their length. */
  readonly traps: Readonly<Record<number, string>>;
  /** Whether the program counter is past a breakpoint instruction when it traps. */
  readonly trapAdvances?: boolean;
  /** Whether a watchpoint traps before the access, which must then be stepped over. */
  readonly watchesTrapEarly?: boolean;
}

/** How far below the stack pointer a function may keep things: the largest red zone of any ABI, which is PowerPC64's. */
export const RED_ZONE = 288n;

/** The name of the stack pointer. A stub for a machine that we have no facts of is taken to call it `sp`. */
export function stackPointerName({ registers }: { readonly registers?: RegisterFacts }): string {
  return registers?.sp ?? "sp";
}
