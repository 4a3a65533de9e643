// Runs the programs of `.debug_line`, with the WebAssembly in assembly/.
import { compileAssembly, MOST_KEPT_WASM_BYTES, WASM_PAGE_SIZE, type WasmMemory } from "../bytes/wasm.js";
import { SeicentoError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { alignUp } from "../support/numbers.js";
import type { LineHeader } from "./line-header.js";
import {
  CUT_SHORT,
  EXTENT_ADDRESS,
  NO_MEMORY,
  NO_SEQUENCE,
  OPERAND_COUNTS_ADDRESS,
  PADDING,
  PROGRAM_ADDRESS,
  ROW_SIZE,
} from "./line-rows.js";
import type { Extent } from "./ranges.js";

const LONGEST_PROGRAM = 2 ** 30;

/** A run of contiguous code, and its rows. */
export interface Sequence extends Extent {
  readonly rows: Uint32Array;
}

/** The module's exports, which assembly/index.ts describes. */
interface Machine {
  readonly memory: WasmMemory;
  beginProgram(size: number, rowsAddress: number, littleEndian: boolean, startsAsStatement: boolean): void;
  setOpcodes(instructionSize: number, lineBase: number, lineRange: number, firstSpecial: number): void;
  runSequence(): number;
}

const compiled = lazy(() => compileAssembly("dwarf"));
let kept: Machine | null = null;

/** The sequences of one program in `.debug_line`. */
export function runLineProgram(header: LineHeader): Sequence[] {
  const { bytes, littleEndian, what } = header.program();
  const tooBig = (): SeicentoError => new SeicentoError(`${what} is too big for the memory there is`);
  if (bytes.length > LONGEST_PROGRAM) throw tooBig();
  const machine = (kept ??= compiled().instantiate<Machine>());
  const { memory } = machine;
  const rowsAddress = alignUp(PROGRAM_ADDRESS + bytes.length + PADDING, 4);
  if (rowsAddress >= memory.buffer.byteLength)
    memory.grow(1 + Math.ceil((rowsAddress - memory.buffer.byteLength) / WASM_PAGE_SIZE));
  const input = new Uint8Array(memory.buffer);
  input.set(header.operandCounts, OPERAND_COUNTS_ADDRESS);
  input.fill(0, PROGRAM_ADDRESS + bytes.length, rowsAddress).set(bytes, PROGRAM_ADDRESS);
  machine.beginProgram(bytes.length, rowsAddress, littleEndian, header.startsAsStatement);
  machine.setOpcodes(header.instructionSize, header.lineBase, header.lineRange, header.operandCounts.length + 1);

  const sequences: Sequence[] = [];
  for (let count = machine.runSequence(); count !== NO_SEQUENCE; count = machine.runSequence()) {
    if (count === NO_MEMORY) throw tooBig();
    if (count === CUT_SHORT) throw new SeicentoError(`${what} is truncated or damaged: its last opcode is cut short`);
    const [start, size] = new BigUint64Array(memory.buffer, EXTENT_ADDRESS, 2);
    if (size === 0n || size >= 2n ** 32n) continue;
    const rows = new Uint32Array(memory.buffer, rowsAddress, count * ROW_SIZE).slice();
    sequences.push({ start, end: start + size, rows });
  }
  if (memory.buffer.byteLength > MOST_KEPT_WASM_BYTES) kept = null;
  return sequences;
}
