import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { symbolHolding } from "../../ctypes/symbol-extent.js";
import { Domain } from "../../domain/domain.js";
import { asValue, type Value } from "../../domain/value.js";
import { readPrefix } from "../../memory/reading.js";
import * as is from "../../program/journal/answers.js";
import { keys } from "../../program/journal/keys.js";
import { Frame } from "../../program/stack/frame.js";
import { ModuleNamespace } from "../../program/modules/module-namespace.js";
import type { Module } from "../../program/modules/module.js";
import { Process } from "../../program/process.js";
import { findSource, sourceIn, type SourceFile } from "../../program/modules/source-files.js";
import { toAddress, toCount } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { hex, type Integer } from "../../support/numbers.js";
import { checkOptions } from "../../support/options.js";
import { plural, visible } from "../../support/text.js";
import { ElfFile } from "../../targets/elf-file.js";
import { depicting } from "../depictions.js";
import { Disassembly, renderInstructions, type Instruction } from "./disassembly.js";
import { decodeInstructions, disassembledMachine, type Dialect } from "../../program/machine-code/instructions.js";
import { lines, note, scrolling, stack, titleLine, warning } from "../render/pieces.js";

const USUAL_COUNT = 16;
const AROUND_CURRENT = 24;
const MOST_DRAWN = 400;
const MOST_DRAWN_IF_ASKED = 2000;
const MOST_BYTES = 2 ** 20;
const LONGEST_INSTRUCTION = 15;

/** What `disassemble` reads, and how it writes it. */
export interface DisassembleOptions {
  /** How many instructions; by default a whole function, or 16 from an address. */
  readonly count?: number;
  /** Whether to show lines of source; true by default. */
  readonly source?: boolean;
  /** For x86; "att" by default, as in gdb and objdump. */
  readonly syntax?: "att" | "intel";
  /** On Arm, whether the code is Thumb; by default its symbol or the address's lowest bit says. */
  readonly thumb?: boolean;
  /** The machine, as in "x86-64", for a domain that is neither a process nor an ELF file. */
  readonly machine?: string;
}

interface Request {
  readonly domain: Domain;
  readonly address: bigint;
  /** Whether the whole function around `address` is meant. */
  readonly whole: boolean;
  readonly frame?: Frame;
}

function functionRequest(value: Value): Request {
  const type = value.type.resolved;
  if (type.kind === "pointer") return { domain: value.domain, address: BigInt(value.scalar()), whole: true };
  if (value.address !== null && ["function", "undefined"].includes(type.kind))
    return { domain: value.domain, address: value.address, whole: true };
  throw new SeicentoError(
    `This ${visible(value.type.name)} is not a function with code. For other memory, write disassemble(domain, address)`,
  );
}

/** A kernel's sleeping task is in a call even in its innermost frame, unless it has yet to run. */
function isSwitchedOut({ thread, pc }: Frame): boolean {
  return thread.task?.cpu === null && thread.process.symbolAt(pc)?.address !== pc;
}

function frameRequest(frame: Frame): Request {
  const { thread, pc } = frame;
  // An outer frame's pc is after its call, and so may be in the next line or even the next function.
  const callee = thread
    .backtrace()
    .slice(0, frame.index)
    .toArray()
    .findLast((inner) => !inner.inlined);
  const wasInterrupted = callee ? callee.kind === "signal" || callee.kind === "entry" : !isSwitchedOut(frame);
  const isStopped = frame.kind === "signal" || wasInterrupted;
  return { domain: thread.process, address: isStopped ? pc : pc - 1n, whole: true, frame };
}

function requestOf(subject: unknown, where: string | Integer | undefined): Request {
  const value = asValue(subject);
  const domain = subject instanceof ElfFile ? subject.domain : subject;
  if (where === undefined && value) return functionRequest(value);
  if (where === undefined && subject instanceof Frame) return frameRequest(subject);
  if (where === undefined || !(domain instanceof Domain))
    throw new SeicentoError(
      'disassemble() needs a frame, a function, or a domain with a name or an address, as in disassemble(core, "main")',
    );
  if (typeof where !== "string") return { domain, address: toAddress(where), whole: false };
  return functionRequest(domain.variable(where));
}

/** The file that code came from, which alone tells Arm from Thumb. */
function fileAt(domain: Domain, address: bigint): Module | ModuleNamespace | null {
  if (domain instanceof Process) return domain.moduleAt(address);
  return domain.namespace instanceof ModuleNamespace ? domain.namespace : null;
}

function dialectOf({ domain, address, frame }: Request, options: DisassembleOptions): Dialect {
  const { syntax = "att" } = options;
  if (syntax !== "att" && syntax !== "intel") throw new SeicentoError('The syntax must be "att" or "intel"');
  const file = fileAt(domain, address);
  if (typeof (options.machine ?? "") !== "string")
    throw new SeicentoError('The option machine is a name, such as "x86-64"');
  const machine = options.machine ?? (domain instanceof Process ? domain.machine : file?.elf?.architecture.name);
  if (!machine) throw new SeicentoError('This domain does not say what its machine is; add { machine: "x86-64" }');
  const { compressedSet, registers } = disassembledMachine(machine);
  const isThumb = (): boolean => {
    const mode = frame && registers?.modeOf?.(frame.registers);
    if (mode !== undefined && address === frame!.pc) return mode === 1;
    const bySymbol = (): boolean | null => {
      const symbol = file?.elf?.symbolIndex.covering(address - file.bias);
      return symbol ? (symbol.table.value(symbol.index) & 1n) === 1n : null;
    };
    const marked =
      domain instanceof Process
        ? domain.journal.answer(keys.instructionSet(address), is.nullable(is.flag), bySymbol)
        : bySymbol();
    if (marked !== null) return marked;
    return frame ? mode === 1 || frame.pc % 4n !== 0n : (address & 1n) === 1n;
  };
  return { machine, abi: domain.abi, syntax, thumb: compressedSet !== undefined && (options.thumb ?? isThumb()) };
}

/** The symbol that holds `address`, as in `main+16`. */
export function nameAt(domain: Domain, address: bigint | null): string | null {
  const found = address ? symbolHolding(domain, address) : null;
  return found && found.symbol.name + (found.offset ? `+${found.offset}` : "");
}

function sourceOf(domain: Domain, address: bigint, file: string): SourceFile | null {
  if (domain instanceof Process) return sourceIn(domain, file, domain.moduleAt(address));
  const { namespace } = domain;
  const home = namespace instanceof ModuleNamespace ? { elf: namespace.elf, options: namespace.files.options } : null;
  return findSource(file, home);
}

/** Gives a function that finds the text of an instruction's line of source. */
export function sourceText(domain: Domain): (row: Instruction) => string | undefined {
  const files = new Map<string, SourceFile | null>();
  return ({ address, file, line }) => {
    return cached(files, file!, () => sourceOf(domain, address, file!))?.line(line!) ?? undefined;
  };
}

function list(request: Request, options: DisassembleOptions): Disassembly {
  const { domain, frame } = request;
  const dialect = dialectOf(request, options);
  const { compressedSet } = disassembledMachine(dialect.machine);
  const address = compressedSet ? request.address & ~1n : request.address;
  const symbol = symbolHolding(domain, address)?.symbol;
  const whole = request.whole && symbol?.size && symbol.size <= MOST_BYTES ? symbol : null;
  const start = whole?.address ?? frame?.pc ?? address;
  const asked = options.count === undefined ? null : toCount(options.count, "count");
  const count = whole && (frame || asked === null) ? Infinity : (asked ?? USUAL_COUNT);
  const length = whole ? Number(whole.size) : Math.min(MOST_BYTES, count * LONGEST_INSTRUCTION);
  const code = readPrefix(domain.memory, start, length);
  // Reading again throws the fault, which says why there is nothing here.
  if (length > 0 && code.length === 0) domain.memory.read(start, 1);

  const rows = decodeInstructions(dialect, code, start, count).map((row): Instruction => {
    const { file = null, line = null } = domain.sourceAt(row.address) ?? {};
    const holds = row.address <= address && address < row.address + BigInt(row.bytes.length);
    return { ...row, symbol: nameAt(domain, row.target), file, line, current: Boolean(frame) && holds };
  });
  const most = Math.min(asked ?? (frame ? AROUND_CURRENT : MOST_DRAWN), MOST_DRAWN_IF_ASKED);
  const current = rows.findIndex((row) => row.current);
  const first = Math.max(0, Math.min(current - Math.floor(most / 2), rows.length - most));
  const drawn = rows.slice(first, first + most);
  const facts = [dialect.thumb ? compressedSet!.name : dialect.machine, plural(rows.length, "instruction")];
  const isCall = current >= 0 && request.address !== frame?.pc;
  const rendering = stack(
    lines([titleLine(visible(nameAt(domain, start) ?? hex(start)), facts.join(", "))]),
    scrolling(
      renderInstructions(drawn, symbol?.address ?? start, options.source === false ? null : sourceText(domain)),
    ),
    isCall && note(`> marks the call in progress, which returns to ${hex(frame!.pc)}.`),
    drawn.length < rows.length &&
      note(`${drawn.length} of ${rows.length} are drawn. See others with { count } or in .instructions.`),
    (whole ? code.length < length && rows.length < count : rows.length < count && code.length < length) &&
      warning(`The memory from ${hex(start + BigInt(code.length))} on cannot be read.`),
  );
  const columns = ["address", "mnemonic", "operands", "symbol", "file", "line"].map((name) => ({ name }));
  const listing = new Disassembly(rendering, new Table(arrayRows(rows), { columns, noun: "instruction" }));
  return depicting(listing, { view: "disassemble", domain, hasSource: options.source !== false });
}

/** Shows the machine code of a function, or that around where a frame is, with its source. */
export function disassemble(subject: Frame | Value, options?: DisassembleOptions): Disassembly;
/** Shows the machine code of the function with a name, or that from an address on. */
export function disassemble(
  domain: Domain | ElfFile,
  where: string | Integer,
  options?: DisassembleOptions,
): Disassembly;
export function disassemble(
  subject: unknown,
  second?: string | Integer | DisassembleOptions,
  third?: DisassembleOptions,
): Disassembly {
  const [where, options = {}] = typeof second === "object" ? [undefined, second] : [second, third];
  checkOptions("disassemble", options, ["count", "source", "syntax", "thumb", "machine"]);
  return list(requestOf(subject, where), options);
}
