import { stringAt } from "../../bytes/cursor.js";
import { dataViewOf } from "../../bytes/integers.js";
import { SeicentoError } from "../../support/errors.js";

const LONGEST_SYMBOL = 2 ** 20;

/** A symbol, and the offset of the header of the member that defines it. */
interface IndexEntry {
  name(): string;
  readonly headerAt: number;
}

function damagedIndex(): SeicentoError {
  return new SeicentoError("The symbol index is damaged: its counts do not fit its size; ranlib can rebuild it");
}

function wordReader(bytes: Uint8Array, width: number, littleEndian: boolean): (at: number) => number {
  const data = dataViewOf(bytes);
  return (at) => {
    if (at + width > bytes.length) return Infinity;
    return width === 8 ? Number(data.getBigUint64(at, littleEndian)) : data.getUint32(at, littleEndian);
  };
}

function nameAt(bytes: Uint8Array, start: number): () => string {
  return () => stringAt(bytes.subarray(start, start + LONGEST_SYMBOL), 0);
}

/** A big-endian count, that many offsets, and then the names in the same order. */
function systemVIndex(bytes: Uint8Array, width: number): IndexEntry[] {
  const word = wordReader(bytes, width, false);
  const count = word(0);
  let next = (count + 1) * width;
  if (next + count > bytes.length) throw damagedIndex();
  return Array.from({ length: count }, (_, index) => {
    const name = nameAt(bytes, next);
    next = bytes.indexOf(0, next) + 1;
    if (next === 0) throw damagedIndex();
    return { name, headerAt: word((index + 1) * width) };
  });
}

/** Pairs of name and header offsets, then the names, each after its size. Only the sizes tell the byte order. */
function bsdIndex(bytes: Uint8Array, width: number): IndexEntry[] {
  for (const littleEndian of [true, false]) {
    const word = wordReader(bytes, width, littleEndian);
    const pairsSize = word(0);
    const namesAt = pairsSize + 2 * width;
    if (pairsSize % (2 * width) !== 0 || namesAt + word(pairsSize + width) > bytes.length) continue;
    return Array.from({ length: pairsSize / (2 * width) }, (_, index) => {
      const at = (2 * index + 1) * width;
      if (namesAt + word(at) >= bytes.length) throw damagedIndex();
      return { name: nameAt(bytes, namesAt + word(at)), headerAt: word(at + width) };
    });
  }
  throw damagedIndex();
}

/** Reads the symbol index held in the member of that name. */
export function readIndex(name: string, bytes: Uint8Array): IndexEntry[] {
  return (name.startsWith("/") ? systemVIndex : bsdIndex)(bytes, name.includes("64") ? 8 : 4);
}
