/** Arithmetic makes a new `bigint` at each step, so a word is put together or taken apart here instead. */
const word = new DataView(new ArrayBuffer(8));
const wordBytes = new Uint8Array(word.buffer);

/** A `DataView` of exactly these bytes. */
export function dataViewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The unsigned integer that `bytes` hold, whatever their number. */
export function decodeUnsigned(bytes: Uint8Array, littleEndian: boolean): bigint {
  if (bytes.length <= 8) {
    const last = bytes.length - 1;
    for (let i = 0; i < 8; i++) wordBytes[i] = i > last ? 0 : bytes[littleEndian ? i : last - i];
    return word.getBigUint64(0, true);
  }
  let value = 0n;
  for (let i = 0; i < bytes.length; i++) value = (value << 8n) | BigInt(bytes[littleEndian ? bytes.length - 1 - i : i]);
  return value;
}

/** The low `size` bytes of `value`, in two's complement. */
export function encodeInteger(value: bigint, size: number, littleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(size);
  if (size <= 8) {
    word.setBigUint64(0, value, true);
    for (let i = 0; i < size; i++) bytes[littleEndian ? i : size - 1 - i] = wordBytes[i];
    return bytes;
  }
  for (let i = 0; i < size; i++, value >>= 8n) bytes[littleEndian ? i : size - 1 - i] = Number(value & 0xffn);
  return bytes;
}

/** Two lower-case digits for each byte. */
export function hexDigits(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
}

/** The chunks joined into a new array. */
export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(chunks.reduce((total, chunk) => total + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    joined.set(chunk, at);
    at += chunk.length;
  }
  return joined;
}
