// makedumpfile's flattened format, which can go down a pipe: a header, and then records that each say where in the real
// dump their bytes belong. QEMU writes its compressed dumps so.
import { dataViewOf } from "../../../bytes/integers.js";
import { PageCache } from "../../../bytes/page-cache.js";
import { checkExtent, type Block, type ByteSource } from "../../../bytes/source.js";
import { SeicentoError } from "../../../support/errors.js";
import { cached } from "../../../support/lazy.js";
import { checkBufferSize } from "../../../support/limits.js";
import { hex, partitionPoint } from "../../../support/numbers.js";
import { withProgress } from "../../../support/progress.js";
import { latin1, visible } from "../../../support/text.js";

const SIGNATURE = "makedumpfile\0";
const HEADER_SIZE = 4096;
const RECORD_HEADER_SIZE = 16;
const BLOCK_SIZE = 64 * 1024;

/** The bytes from `start` up to `end` of the dump, which are at `stored` in the flattened file. */
interface Piece {
  readonly start: number;
  readonly end: number;
  readonly stored: number;
}

/** Whether a file that starts so is flattened. */
export function isFlattened(start: Uint8Array): boolean {
  return latin1(start.subarray(0, SIGNATURE.length)) === SIGNATURE;
}

/** The records in the order of the file, and what stopped the reading if it was not the end mark. */
function readPieces(file: ByteSource): { pieces: Piece[]; damage: string | null } {
  const header = new Uint8Array(RECORD_HEADER_SIZE);
  const view = dataViewOf(header);
  const pieces: Piece[] = [];
  return withProgress(`Indexing ${file.name}`, file.size, (advance) => {
    for (let at = HEADER_SIZE; at + RECORD_HEADER_SIZE <= file.size;) {
      file.readInto(header, at);
      const [start, size] = [Number(view.getBigInt64(0)), Number(view.getBigInt64(8))];
      if (start === -1) return { pieces, damage: null };
      if (start < 0 || size <= 0 || !Number.isSafeInteger(start + size))
        return { pieces, damage: `The dump is damaged: what follows offset ${hex(at)} of the file cannot be read` };
      const stored = at + RECORD_HEADER_SIZE;
      pieces.push({ start, end: start + Math.min(size, file.size - stored), stored });
      advance(RECORD_HEADER_SIZE + size);
      at = stored + size;
    }
    return { pieces, damage: "The dump is truncated: its flattened file has no end mark" };
  });
}

/** The dump that `makedumpfile -R` would make of a flattened file, read in place. */
export class FlattenedSource implements ByteSource {
  readonly name: string;
  readonly size: number;
  /** Why the end of the file is missing; null if it is not. */
  readonly damage: string | null;
  readonly #file: ByteSource;
  /** In order of `start`. They may overlap, since a header is written again when it changes. */
  readonly #pieces: Piece[];
  /** For each piece, the furthest `end` so far. */
  readonly #reaches: number[];
  readonly #blocks = new PageCache();

  constructor(file: ByteSource) {
    const header = dataViewOf(file.read(0, HEADER_SIZE));
    const [type, version] = [header.getBigInt64(16), header.getBigInt64(24)];
    if (type !== 1n || version !== 1n)
      throw new SeicentoError(
        `${visible(file.name)} is a flattened dump of unknown type ${type} or version ${version}`,
      );
    const { pieces, damage } = readPieces(file);
    let reach = 0;
    this.#file = file;
    this.#pieces = pieces.sort((a, b) => a.start - b.start);
    this.#reaches = this.#pieces.map(({ end }) => (reach = Math.max(reach, end)));
    this.name = file.name;
    this.size = reach;
    this.damage = damage;
  }

  /** How many bytes the file really has. `size` may be far more, since what no record covers is zeros. */
  get storedSize(): number {
    return this.#file.size;
  }

  read(offset: number, length: number): Uint8Array {
    checkExtent(this, offset, length);
    const inBlock = offset % BLOCK_SIZE;
    if (length > 0 && inBlock + length <= BLOCK_SIZE)
      return this.block(offset).bytes.subarray(inBlock, inBlock + length);
    if (length > BLOCK_SIZE && length > this.#file.size)
      throw new SeicentoError(`${visible(this.name)} is damaged: it is too small to hold ${length} bytes`);
    checkBufferSize(length, `A read from ${visible(this.name)}`);
    const bytes = new Uint8Array(length);
    this.readInto(bytes, offset);
    return bytes;
  }

  readInto(target: Uint8Array, offset: number): void {
    checkExtent(this, offset, target.length);
    const end = offset + target.length;
    const first = partitionPoint(this.#pieces.length, (index) => this.#reaches[index] <= offset);
    const last = partitionPoint(this.#pieces.length, (index) => this.#pieces[index].start < end);
    const overlapping = this.#pieces.slice(first, last).filter((piece) => piece.end > offset);
    target.fill(0);
    for (const piece of overlapping.sort((a, b) => a.stored - b.stored)) {
      const [from, to] = [Math.max(piece.start, offset), Math.min(piece.end, end)];
      this.#file.readInto(target.subarray(from - offset, to - offset), piece.stored + from - piece.start);
    }
  }

  block(offset: number): Block {
    checkExtent(this, offset, 1);
    const start = offset - (offset % BLOCK_SIZE);
    const bytes = cached(this.#blocks, start / BLOCK_SIZE, () => {
      const block = new Uint8Array(Math.min(BLOCK_SIZE, this.size - start));
      this.readInto(block, start);
      return block;
    });
    return { start, bytes };
  }

  change(): string | null {
    return this.#file.change?.() ?? null;
  }

  close(): void {
    this.#blocks.clear();
    this.#file.close();
  }
}
