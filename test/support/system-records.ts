/** Builds a record from [offset, width, number] and [offset, text or bytes], apart from the declarations under test. */
export function packRecord(size, littleEndian, fields) {
  const record = Buffer.alloc(size);
  for (const [at, what, number] of fields) {
    if (typeof what !== "number") record.set(Buffer.from(what), at);
    else record[littleEndian ? "writeUIntLE" : "writeUIntBE"](number, at, what);
  }
  return record;
}

/** A Linux v3 accounting record, whose user time and memory are both the comp_t `packed`. */
export function linuxAccounting(littleEndian, packed, pid = 77) {
  const record = packRecord(64, littleEndian, [
    [0, [0x18, littleEndian ? 3 : 0x83]],
    ...[0x8b, 1000, 100, pid, 1, 1_700_000_000].map((word, index) => [4 + 4 * index, 4, word]),
    ...[packed, 7, packed, 0x2002].map((half, index) => [32 + 2 * index, 2, half]),
    [48, "orders"],
  ]);
  record[littleEndian ? "writeFloatLE" : "writeFloatBE"](250, 28);
  return record;
}
