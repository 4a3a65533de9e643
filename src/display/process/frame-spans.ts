// Says which variable or saved register each byte of a stack frame holds, for colouring a hex view.
import { RED_ZONE } from "../../arch/registers.js";
import { decodeUnsigned } from "../../bytes/integers.js";
import { addressText } from "../../domain/summary.js";
import type { Frame } from "../../program/stack/frame.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import type { Span } from "../values/hex-view.js";
import { styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import { failure, valueText } from "../values/value-text.js";

const ROW = 16n;
/** How far into the caller's frame arguments and save areas are looked for. */
const CALLER_AREA = 4096n;

/** The stack that a frame uses, and what is in it. */
interface FrameBytes {
  readonly start: bigint;
  readonly size: number;
  readonly spans: Span[];
  /** The variables that have no bytes here. */
  readonly elsewhere: readonly string[];
  readonly stackPointer: bigint;
}

interface Slot {
  readonly address: bigint;
  readonly length: number;
  readonly label: string;
  readonly value: Html;
}

/** `frame` and those it shares its stack with through inlining, from the innermost to the real function. */
function sharers(frame: Frame): Frame[] {
  const trace = frame.thread.backtrace();
  let [first, last] = [frame.index, frame.index];
  while (first > 0 && trace.at(first - 1)?.inlined) first--;
  while (trace.at(last)?.inlined) last++;
  return trace.slice(first, last + 1).toArray();
}

/** Finds the bytes of a frame, from its red zone up to the arguments that its caller left on the stack. */
export function frameBytes(frame: Frame): FrameBytes {
  const { process } = frame.thread;
  const { registers: facts } = process.target.architecture;
  const { frameAddress, savedAt } = frame.facts;
  const stackPointer = facts && frame.registers[facts.sp];
  if (frame.kind === "tail call")
    throw new SeicentoError(`Frame ${frame} made a tail call, so it has no stack left. Try the frame before it`);
  if (!facts || stackPointer === undefined)
    throw new SeicentoError(`The stack pointer of frame ${frame} is not known. Try hexdump(process, address)`);

  const top = frameAddress !== null && frameAddress > stackPointer ? frameAddress : stackPointer;
  const isNear = (address: bigint): boolean => address >= stackPointer - RED_ZONE && address < top + CALLER_AREA;
  const slots: Slot[] = [];
  const elsewhere: string[] = [];
  // Asked first, so that a frame the program has left is refused.
  const own = frame.locals();
  for (const sharer of sharers(frame)) {
    const isOwn = sharer.index === frame.index;
    for (const { name, value } of isOwn ? own : sharer.locals()) {
      const { address } = value;
      const length = value.type.knownSize ?? 0;
      const label = visible(isOwn ? name : `${name} (in ${sharer.function})`);
      if (address !== null && length > 0 && isNear(address))
        slots.push({ address, length, label, value: valueText(value, undefined, 40) });
      else if (isOwn) elsewhere.push(name);
    }
  }

  const returnSlot = savedAt[facts.pc] ?? (facts.link ? savedAt[facts.link] : undefined);
  for (const [register, address] of Object.entries(savedAt)) {
    const isReturn = address === returnSlot;
    if (!isNear(address) || (isReturn && register !== facts.pc && facts.pc in savedAt)) continue;
    const read = (): Html => {
      const word = decodeUnsigned(process.memory.read(address, facts.wordSize), process.abi.littleEndian);
      return styled(INK.address, addressText(process, word));
    };
    const label = isReturn ? "return address" : `saved ${register}`;
    slots.push({ address, length: facts.wordSize, label, value: attempt(read, failure) });
  }

  const lowest = slots.reduce((low, { address }) => (address < low ? address : low), stackPointer);
  const end = slots.map(({ address, length }) => address + BigInt(length)).reduce((a, b) => (a > b ? a : b), top);
  const start = lowest - (lowest % ROW);
  const spans = slots
    .map(({ address, ...slot }) => ({ ...slot, offset: Number(address - start) }))
    .sort((a, b) => a.offset - b.offset);
  return { start, size: Number(end > start ? end - start : ROW), spans, elsewhere, stackPointer };
}
