// The lockless log of Linux 5.10 and later: a ring of descriptors, each with an info and a block in a ring of text.
import { Cursor } from "../../bytes/cursor.js";
import { MemoryFault, SeicentoError, UnrecordedFault } from "../../support/errors.js";
import { decodeText, plural } from "../../support/text.js";
import type { LogLayout } from "./layout.js";
import { readLogHeader, type Log, type LogRecord } from "./record.js";

/** `enum desc_state`, which is in the top two bits of `state_var`. */
const STATE = { RESERVED: 0n, REUSABLE: 3n } as const;
/** In place of a block's position, this marks an empty line. Any other odd number marks text that was not stored. */
const EMPTY_LINE = 3n;
const MOST_BITS = 31n;
const MOST_LOST = 1000;

/** Why a descriptor gives no record. */
type Absence = "overwritten" | "unfinished" | "lost";

/** Finds the two rings, and gives the range of ids and a reader of each. */
function openRings(layout: LogLayout): { first: bigint; count: bigint; read(id: bigint): LogRecord | Absence } {
  const { memory, abi } = layout.kernel;
  const word = abi.pointerSize;
  const idBits = 8 * word - 2;
  const buffer = layout.global("prb", word);
  const [descRing, dataRing] = layout.offsets("printk_ringbuffer", "desc_ring", "text_data_ring");
  const member = (ring: number, struct: string, name: string): bigint =>
    layout.integer(buffer + BigInt(ring + layout.offsets(struct, name)[0]), name.endsWith("_bits") ? 4 : word);
  const [countBits, descs, infos, head, tail] = ["count_bits", "descs", "infos", "head_id", "tail_id"].map((name) =>
    member(descRing, "prb_desc_ring", name),
  );
  const [sizeBits, data] = ["size_bits", "data"].map((name) => member(dataRing, "prb_data_ring", name));
  const count = BigInt.asUintN(idBits, head - tail) + 1n;
  if (countBits > MOST_BITS || sizeBits > MOST_BITS || count > 1n << countBits)
    throw new SeicentoError("The kernel's log cannot be read, as the header of its ring buffer is damaged");

  const [descSize, infoSize] = [layout.size("prb_desc"), layout.size("printk_info")];
  const [stateAt, positionsAt] = layout.offsets("prb_desc", "state_var", "text_blk_lpos");
  const [beginAt, nextAt] = layout.offsets("prb_data_blk_lpos", "begin", "next");
  const [sequenceAt, time, lengthAt] = layout.offsets("printk_info", "seq", "ts_nsec", "text_len");
  const offsets = { time, facility: lengthAt + 2, caller: layout.findOffset("printk_info", "caller_id") };
  const cursorAt = (address: bigint, size: number): Cursor =>
    new Cursor(memory.read(address, size), abi.littleEndian, "A record of the kernel's log");

  function readText(id: bigint, begin: bigint, next: bigint, length: number): string | null {
    if (begin & 1n) return begin === EMPTY_LINE ? "" : null;
    const inRing = (position: bigint): bigint => BigInt.asUintN(Number(sizeBits), position);
    // A block that would cross the end of the ring is put at its start instead.
    const isWrapped = begin >> sizeBits !== BigInt.asUintN(8 * word, next - 1n) >> sizeBits;
    const [start, size] = isWrapped ? [0n, inRing(next)] : [inRing(begin), BigInt.asUintN(8 * word, next - begin)];
    if (size < word || start + size > 1n << sizeBits) return null;
    const block = cursorAt(data + start, Math.min(Number(size), word + length));
    return block.word(word) === id ? decodeText(block.take(block.remaining)) : null;
  }

  function read(unwrapped: bigint): LogRecord | Absence {
    const id = BigInt.asUintN(idBits, unwrapped);
    const slot = BigInt.asUintN(Number(countBits), id);
    const desc = cursorAt(descs + slot * BigInt(descSize), descSize);
    const stateVar = desc.at(stateAt).word(word);
    const state = stateVar >> BigInt(idBits);
    // A writer moves the head before it claims the descriptor there.
    if (BigInt.asUintN(idBits, stateVar) !== id) return id === head ? "unfinished" : "lost";
    if (state === STATE.REUSABLE) return "overwritten";
    if (state === STATE.RESERVED) return "unfinished";
    const info = cursorAt(infos + slot * BigInt(infoSize), infoSize);
    const [begin, next] = [beginAt, nextAt].map((at) => desc.at(positionsAt + at).word(word));
    const text = readText(id, begin, next, info.at(lengthAt).u16());
    if (text === null) return "lost";
    return { sequence: Number(info.at(sequenceAt).u64()), ...readLogHeader(info, offsets), text };
  }

  return { first: tail, count, read };
}

/** Reads every record that is whole. */
export function readRingbuffer(layout: LogLayout): Log {
  const { first, count, read } = openRings(layout);
  const records: LogRecord[] = [];
  const absent = { overwritten: 0, unfinished: 0, lost: 0 };
  let fault: MemoryFault | null = null;
  for (let id = first; id < first + count && absent.lost < MOST_LOST; id++) {
    try {
      const record = read(id);
      if (typeof record === "string") absent[record]++;
      else records.push(record);
    } catch (error) {
      if (!(error instanceof MemoryFault) || error instanceof UnrecordedFault) throw error;
      fault ??= error;
      absent.lost++;
    }
  }
  const problems = [
    absent.unfinished > 0 && `Left out, as still being written: ${plural(absent.unfinished, "record")}.`,
    absent.lost > 0 && `Left out, as damaged or lost: ${plural(absent.lost, "record")}.`,
    absent.lost === MOST_LOST && "Reading stopped there.",
    fault && `${fault.message}.`,
  ];
  return { records, problems: problems.filter((problem) => typeof problem === "string") };
}
