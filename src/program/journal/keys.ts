// Every key that a recording files an answer under. A key is a phrase, so that an error can say what was not recorded.
// Stored recordings hold these very bytes: add keys, but never reword one. docs/stored-formats.md lists them.
import { hex, type Integer } from "../../support/numbers.js";

/** A module, which is told from others of its name by where it starts. */
interface ModuleId {
  readonly name: string;
  readonly start: bigint;
}

/** A frame, by its index in a thread's backtrace. */
export interface FrameId {
  readonly index: number;
  readonly threadId: number;
}

/** What `dlsym` was asked. The search begins with `module`, or after it. */
interface DlsymQuestion {
  readonly name: string;
  readonly version: string | undefined;
  readonly module: ModuleId;
  readonly isAfter: boolean;
  readonly threadId: number | undefined;
}

function moduleText({ name, start }: ModuleId): string {
  return `${name} at ${hex(start)}`;
}

function frameText({ index, threadId }: FrameId): string {
  return `frame ${index} of thread ${threadId}`;
}

function dlsymKey({ name, version, module, isAfter, threadId }: DlsymQuestion): string {
  const symbol = version === undefined ? name : `${name}@${version}`;
  const thread = threadId === undefined ? "no thread" : `thread ${threadId}`;
  return `dlsym of ${symbol} ${isAfter ? "after" : "from"} ${moduleText(module)} in ${thread}`;
}

/** The key of each kind of question. */
export const keys = {
  // Memory
  isMapped: (address: Integer, length: Integer): string => `whether ${length} bytes at ${hex(address)} are mapped`,
  userMemory: (address: Integer, length: Integer, pgd: bigint): string =>
    `the ${length} bytes at ${hex(address)} under the page table at ${hex(pgd)}`,
  userIsMapped: (address: Integer, length: Integer, pgd: bigint): string =>
    `whether ${length} bytes at ${hex(address)} are mapped under the page table at ${hex(pgd)}`,
  userRanges: (pgd: bigint): string => `what is mapped under the page table at ${hex(pgd)}`,

  // Threads and frames
  registers: (threadId: number): string => `the registers of thread ${threadId}`,
  backtrace: (threadId: number): string => `this part of the backtrace of thread ${threadId}`,
  frameArguments: (frame: FrameId): string => `the list of arguments in ${frameText(frame)}`,
  frameVariables: (frame: FrameId): string => `the list of variables in ${frameText(frame)}`,
  frameVariable: (name: string, frame: FrameId): string => `the variable ${name} in ${frameText(frame)}`,
  frameType: (name: string, frame: FrameId): string => `the type ${name} in ${frameText(frame)}`,
  threadLocal: (name: string, module: string, threadId: number): string => `${name} of ${module} in thread ${threadId}`,

  // Types and symbols
  typesNamed: (name: string): string => `the type ${name}`,
  allTypes: (): string => "the list of types",
  symbol: (name: string): string => `the symbol ${name}`,
  symbolInFile: (name: string, file: string): string => `the symbol ${name} in ${file}`,
  symbolSeenFrom: (name: string, fileOrModule: string | null): string =>
    `the symbol ${name} as ${fileOrModule} sees it`,
  symbolAt: (address: bigint): string => `the symbol at ${hex(address)}`,
  symbolsNamed: (name: string): string => `the list of symbols called ${name}`,
  allSymbols: (): string => "the list of symbols",
  listItem: (index: number, listKey: string): string => `item ${index} of ${listKey}`,
  symbolFact: (fact: "type" | "size" | "file", symbolKey: string): string => `the ${fact} of ${symbolKey}`,
  symbolValue: (name: string, home: string | null | undefined): string => `the value of ${name} from ${home}`,
  firstNames: (what: "type" | "symbol"): string => `the first ${what} names`,
  missing: (what: string, name: string): string => `the ${what} ${name}, which is missing,`,
  typeDescribedAt: (address: bigint): string => `the type described at ${hex(address)}`,

  // Analyses
  diagnosis: (): string => "the diagnosis",
  lockWaits: (): string => "the list of waits for locks",
  goroutines: (): string => "the list of goroutines",
  heapBlockAt: (address: bigint): string => `the heap block at ${hex(address)}`,
  perCpuVariableAt: (address: bigint): string => `the per-CPU variable at ${hex(address)}`,

  // Source and code
  lineAt: (address: bigint): string => `the line at ${hex(address)}`,
  lineTable: (file: string): string => `the line table of ${file}`,
  sourceFile: (file: string): string => `the source file ${file}`,
  sourceLine: (number: number, file: string): string => `line ${number} of ${file}`,
  instructionSet: (address: bigint): string => `the instruction set at ${hex(address)}`,

  // What the C library would answer
  environment: (): string => "the environment",
  initialEnvironment: (): string => "the first environment",
  errno: (threadId: number): string => `errno in thread ${threadId}`,
  programEnds: (module: ModuleId): string => `the ends of ${moduleText(module)}`,
  dlsym: dlsymKey,
  dladdr: (address: bigint): string => `dladdr of ${hex(address)}`,
  dlinfo: (module: ModuleId): string => `dlinfo of ${moduleText(module)}`,
};
