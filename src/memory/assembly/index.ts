// The inner loops of searches, in AssemblyScript. Each rules out 64 places at a time with SIMD, and looks closely only
// where one may match. Both may read up to 128 bytes past what they are given, and never let those bytes count.

const BLOCK: usize = 64;

/** For each byte, where the needle first has it. */
const FIRST_INDEXES = memory.data(256 * 4);

/** Where the caller's part of memory starts. */
export function heapBase(): usize {
  return __heap_base;
}

/** How many bytes at `a` and `b` are the same, up to `length`. */
function commonLength(a: usize, b: usize, length: usize): usize {
  for (let done: usize = 0; done < length; done += 16) {
    const different = i8x16.bitmask(i8x16.ne(v128.load(a + done), v128.load(b + done)));
    if (different) return min(length, done + <usize>ctz(different));
  }
  return length;
}

function noteFirstIndexes(needle: usize, length: usize): void {
  memory.fill(FIRST_INDEXES, 0xff, 256 * 4);
  for (let index = length; index > 0; index--)
    store<u32>(FIRST_INDEXES + 4 * <usize>load<u8>(needle + index - 1), index - 1);
}

/** Marks each of the 16 places from `at` that has `x`, `y` and `z` at the distances `a`, `b` and `c`. */
function anchored(at: usize, a: usize, b: usize, c: usize, x: v128, y: v128, z: v128): v128 {
  const outer = v128.and(i8x16.eq(v128.load(at + a), x), i8x16.eq(v128.load(at + c), z));
  return v128.and(outer, i8x16.eq(v128.load(at + b), y));
}

/**
 * Stores at `hits` up to `most` of the places from `first` to `last`, `step` apart, that hold the needle, and gives
 * their number. `a`, `b` and `c` are the indexes of the needle's bytes that are compared first.
 */
export function findBytes(
  first: usize,
  last: usize,
  step: usize,
  hits: usize,
  most: u32,
  needle: usize,
  length: usize,
  a: usize,
  b: usize,
  c: usize,
): u32 {
  if (!ASC_FEATURE_SIMD) return findBytesPlainly(first, last, step, hits, most, needle, length);
  noteFirstIndexes(needle, length);
  const x = v128.load8_splat(needle + a);
  const y = v128.load8_splat(needle + b);
  const z = v128.load8_splat(needle + c);
  let count: u32 = 0;
  let earliest = first;
  for (let block = first; block <= last; block = max(block + BLOCK, earliest)) {
    const m0 = inline.always(anchored(block, a, b, c, x, y, z));
    const m1 = inline.always(anchored(block + 16, a, b, c, x, y, z));
    const m2 = inline.always(anchored(block + 32, a, b, c, x, y, z));
    const m3 = inline.always(anchored(block + 48, a, b, c, x, y, z));
    if (!v128.any_true(v128.or(v128.or(m0, m1), v128.or(m2, m3)))) continue;
    const lower = <u32>(i8x16.bitmask(m0) | (i8x16.bitmask(m1) << 16));
    const upper = <u32>(i8x16.bitmask(m2) | (i8x16.bitmask(m3) << 16));
    for (let marks = ((<u64>upper) << 32) | (<u64>lower); marks; marks &= marks - 1) {
      const at = block + <usize>ctz(marks);
      if (at > last) return count;
      if (at < earliest || (step > 1 && (at - first) % step !== 0)) continue;
      const same = inline.always(commonLength(at, needle, length));
      if (same === length) {
        store<u32>(hits + 4 * <usize>count, at);
        if (++count === most) return count;
      } else if (load<u32>(FIRST_INDEXES + 4 * <usize>load<u8>(at + same)) > <u32>same) {
        // No match that starts up to the wrong byte can hold it. This keeps a long run of zeros quick to look for.
        earliest = at + same + 1;
      }
    }
  }
  return count;
}

/** Marks the words in the 16 bytes at `at` that are at most `span` above `lowest`, which both have their top bits flipped. */
function inRange(at: usize, order: v128, lowest: v128, span: v128, isWide: bool): v128 {
  const words = i8x16.swizzle(v128.load(at), order);
  return isWide ? i64x2.le_s(i64x2.sub(words, lowest), span) : i32x4.le_s(i32x4.sub(words, lowest), span);
}

function wordAt(at: usize, isWide: bool, littleEndian: bool): u64 {
  if (isWide) return littleEndian ? load<u64>(at) : bswap<u64>(load<u64>(at));
  return <u64>(littleEndian ? load<u32>(at) : bswap<u32>(load<u32>(at)));
}

/** SIMD compares 64-bit numbers only as signed ones, which order as unsigned ones do once their top bits are flipped. */
function flipped(word: u64, isWide: bool): v128 {
  return isWide ? i64x2.splat(word ^ ((<u64>1) << 63)) : i32x4.splat((<u32>word) ^ ((<u32>1) << 31));
}

/** As `findBytes`, for the words of `size` bytes in a range. At `range` are its lowest word and its span. */
export function findWords(
  first: usize,
  last: usize,
  step: usize,
  hits: usize,
  most: u32,
  size: usize,
  littleEndian: bool,
  range: usize,
): u32 {
  const isWide = size === 8;
  const lowest = load<u64>(range);
  const span = load<u64>(range, 8);
  if (!ASC_FEATURE_SIMD) return findWordsPlainly(first, last, step, hits, most, isWide, littleEndian, lowest, span);
  const ascending = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const order = littleEndian ? ascending : v128.xor(ascending, i8x16.splat(<i8>(size - 1)));
  const lows = flipped(lowest, isWide);
  const spans = flipped(span, isWide);
  // Words that are closer together than their size overlap, so a block is looked at once for each way they can lie.
  const shift = min(size, step & (0 - step));
  const stride = ((BLOCK + step - 1) / step) * step;
  let count: u32 = 0;
  for (let block = first; block <= last; block += stride) {
    let marks = i64x2.splat(0);
    for (let at = block; at < block + size; at += shift) {
      marks = v128.or(marks, inline.always(inRange(at, order, lows, spans, isWide)));
      marks = v128.or(marks, inline.always(inRange(at + 16, order, lows, spans, isWide)));
      marks = v128.or(marks, inline.always(inRange(at + 32, order, lows, spans, isWide)));
      marks = v128.or(marks, inline.always(inRange(at + 48, order, lows, spans, isWide)));
    }
    if (!v128.any_true(marks)) continue;
    for (let at = block; at < block + BLOCK && at <= last; at += step) {
      if (inline.always(wordAt(at, isWide, littleEndian)) - lowest > span) continue;
      store<u32>(hits + 4 * <usize>count, at);
      if (++count === most) return count;
    }
  }
  return count;
}

/** `findBytes` for the translation to JavaScript, which has no SIMD. */
function findBytesPlainly(
  first: usize,
  last: usize,
  step: usize,
  hits: usize,
  most: u32,
  needle: usize,
  length: usize,
): u32 {
  let count: u32 = 0;
  for (let at = first; at <= last && count < most; at += step) {
    let same: usize = 0;
    while (same < length && load<u8>(at + same) === load<u8>(needle + same)) same++;
    if (same === length) store<u32>(hits + 4 * usize(count++), at);
  }
  return count;
}

/** The same for `findWords`. */
function findWordsPlainly(
  first: usize,
  last: usize,
  step: usize,
  hits: usize,
  most: u32,
  isWide: bool,
  littleEndian: bool,
  lowest: u64,
  span: u64,
): u32 {
  let count: u32 = 0;
  for (let at = first; at <= last && count < most; at += step)
    if (wordAt(at, isWide, littleEndian) - lowest <= span) store<u32>(hits + 4 * usize(count++), at);
  return count;
}
