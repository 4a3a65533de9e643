// Undoes the filters that xz may apply before LZMA2. Most make the targets of one machine's calls absolute.
import { check, littleEndian, Unsupported } from "./streams.js";

/** Restores `view` in place, where `address` is that of its first byte, and gives how many bytes are done with. */
type Restore = (view: DataView, address: number) => number;

const DELTA = 3;

function delta(distance: number): Restore {
  const history = new Uint8Array(256);
  return (view, address) => {
    for (let at = 0; at < view.byteLength; at++) {
      const byte = view.getUint8(at) + history[(address + at - distance) & 0xff];
      history[(address + at) & 0xff] = byte;
      view.setUint8(at, byte);
    }
    return view.byteLength;
  };
}

function x86(): Restore {
  const isSignByte = (byte: number): boolean => byte === 0 || byte === 0xff;
  // A bit for each of the last three bytes that looked like a call or a jump, but was left alone.
  let passed = 0;
  return (view, address) => {
    let at = 0;
    while (at + 5 <= view.byteLength) {
      const isBranch = (view.getUint8(at) & 0xfe) === 0xe8;
      const back = 32 - Math.clz32(passed);
      const isConverted =
        isBranch &&
        isSignByte(view.getUint8(at + 4)) &&
        (passed === 0 || (passed === 1 << (back - 1) && !isSignByte(view.getUint8(at + 4 - back))));
      if (!isConverted) {
        passed = ((passed << 1) | (isBranch ? 1 : 0)) & 7;
        at++;
        continue;
      }
      const next = address + at + 5;
      let target = view.getInt32(at + 1, true) - next;
      if (back > 0 && isSignByte((target >>> (24 - 8 * back)) & 0xff)) target = (target ^ (-1 >>> (8 * back))) - next;
      view.setInt32(at + 1, (target << 7) >> 7, true);
      passed = 0;
      at += 5;
    }
    return at;
  };
}

/** A filter for a machine whose instructions are all four bytes. */
function wordFilter(isLittleEndian: boolean, restore: (word: number, address: number) => number): () => Restore {
  return () => (view, address) => {
    const end = view.byteLength & ~3;
    for (let at = 0; at < end; at += 4)
      view.setInt32(at, restore(view.getUint32(at, isLittleEndian), address + at), isLittleEndian);
    return end;
  };
}

const powerPc = wordFilter(false, (word, address) =>
  (word & 0xfc000003) === 0x48000001 ? 0x48000001 | (((word & 0x3fffffc) - address) & 0x3fffffc) : word,
);

const arm = wordFilter(true, (word, address) =>
  word >>> 24 === 0xeb ? 0xeb000000 | ((word - ((address + 8) >>> 2)) & 0xffffff) : word,
);

const sparc = wordFilter(false, (word, address) => {
  if (word >>> 22 !== 0x100 && word >>> 22 !== 0x1ff) return word;
  const target = word - (address >>> 2);
  return 0x40000000 | (((target << 9) >> 9) & 0x3fffffff);
});

const arm64 = wordFilter(true, (word, address) => {
  if (word >>> 26 === 0x25) return 0x94000000 | ((word - (address >>> 2)) & 0x3ffffff);
  // adrp is converted only where it reaches no further than 512 MiB.
  const page = ((word >>> 29) & 3) | ((word >>> 3) & 0x1ffffc);
  if ((word & 0x9f000000) >>> 0 !== 0x90000000 || (page + 0x20000) & 0x1c0000) return word;
  const target = ((page - (address >>> 12)) << 14) >> 14;
  return (word & 0x9000001f) | ((target & 3) << 29) | ((target & 0x1ffffc) << 3);
});

function thumb(): Restore {
  return (view, address) => {
    let at = 0;
    for (; at + 4 <= view.byteLength; at += 2) {
      const high = view.getUint16(at, true);
      const low = view.getUint16(at + 2, true);
      if (high >> 11 !== 0x1e || low >> 11 !== 0x1f) continue;
      const target = (((high & 0x7ff) << 11) | (low & 0x7ff)) - ((address + at + 4) >>> 1);
      view.setUint16(at, 0xf000 | ((target >> 11) & 0x7ff), true);
      view.setUint16(at + 2, 0xf800 | (target & 0x7ff), true);
      at += 2;
    }
    return at;
  };
}

/** Which of a bundle's three slots hold branches, by half of its template number. */
const ITANIUM_BRANCHES = [0, 0, 0, 0, 0, 0, 0, 0, 4, 6, 0, 7, 4, 0, 4, 0];

function itanium(): Restore {
  return (view, address) => {
    const end = view.byteLength & ~15;
    for (let at = 0; at < end; at += 16) {
      const slots = ITANIUM_BRANCHES[(view.getUint8(at) & 0x1f) >> 1];
      if (slots === 0) continue;
      let bundle = view.getBigUint64(at, true) | (view.getBigUint64(at + 8, true) << 64n);
      for (let slot = 0; slot < 3; slot++) {
        const shift = BigInt(5 + 41 * slot);
        const instruction = bundle >> shift;
        if (!((slots >> slot) & 1) || ((instruction >> 37n) & 15n) !== 5n || (instruction >> 9n) & 7n) continue;
        const stored = ((instruction >> 13n) & 0xfffffn) | (((instruction >> 36n) & 1n) << 20n);
        const changed = stored ^ (stored - BigInt((address + at) >>> 4));
        bundle ^= (((changed & 0xfffffn) << 13n) | ((changed & 0x100000n) << 16n)) << shift;
      }
      view.setBigUint64(at, bundle, true);
      view.setBigUint64(at + 8, bundle >> 64n, true);
    }
    return end;
  };
}

const BRANCH_FILTERS: Record<number, () => Restore> = {
  4: x86,
  5: powerPc,
  6: itanium,
  7: arm,
  8: thumb,
  9: sparc,
  10: arm64,
};

/** One stage that content goes through. It never changes what it is given. */
export interface Stage {
  write(chunk: Uint8Array): void;
  end(): void;
}

/** The stage that undoes the filter `id`, and passes the result to `next`. */
export function filterStage(id: number, properties: Uint8Array, next: Stage): Stage {
  if (id !== DELTA && !BRANCH_FILTERS[id]) throw new Unsupported(`it uses the unknown filter ${id}`);
  check((id === DELTA ? [1] : [0, 4]).includes(properties.length), "a filter has the wrong properties");
  const restore = id === DELTA ? delta(properties[0] + 1) : BRANCH_FILTERS[id]();
  let address = id === DELTA ? 0 : littleEndian(properties);
  // An instruction may span two chunks.
  let held = new Uint8Array(0);
  return {
    write(chunk) {
      const bytes = new Uint8Array(held.length + chunk.length);
      bytes.set(held);
      bytes.set(chunk, held.length);
      const done = restore(new DataView(bytes.buffer), address | 0);
      address += done;
      held = bytes.subarray(done);
      next.write(bytes.subarray(0, done));
    },
    end() {
      next.write(held);
      next.end();
    },
  };
}
