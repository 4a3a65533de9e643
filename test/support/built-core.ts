import { concatBytes, encodeInteger } from "../../src/bytes/integers.js";

/** What an ELF header says of a machine. */
export const MACHINES = {
  "x86-64": { machine: 62, wordSize: 8, littleEndian: true, statusSize: 336 },
  i386: { machine: 3, wordSize: 4, littleEndian: true, statusSize: 144 },
  aarch64: { machine: 183, wordSize: 8, littleEndian: true, statusSize: 392 },
  arm: { machine: 40, wordSize: 4, littleEndian: true, statusSize: 148, flags: 0x5000400 },
  riscv64: { machine: 243, wordSize: 8, littleEndian: true, statusSize: 376, flags: 5 },
  ppc64le: { machine: 21, wordSize: 8, littleEndian: true, statusSize: 504, flags: 2 },
  s390x: { machine: 22, wordSize: 8, littleEndian: false, statusSize: 336 },
};

/** Writes cores by hand, for what no real one is at hand to show. */
export function coreBuilder({ machine, wordSize, littleEndian, statusSize, flags = 0 }) {
  function int(size, ...values) {
    const bytes = new Uint8Array(size * values.length);
    values.forEach((value, index) => bytes.set(encodeInteger(BigInt(value), size, littleEndian), index * size));
    return bytes;
  }
  const words = (...values) => int(wordSize, ...values);
  const padded = (bytes) => [bytes, new Uint8Array(-bytes.length & 3)];
  const note = (type, data, owner = type < 0x100 || type === 0x46494c45 || type === 0x53494749 ? "CORE" : "LINUX") =>
    concatBytes([int(4, owner.length + 1, data.length, type), ...padded(Buffer.from(`${owner}\0`)), ...padded(data)]);
  const is64 = wordSize === 8;
  const [headerSize, entrySize] = is64 ? [64, 56] : [52, 32];
  const entry = (type, permissions, offset, start, stored, size) =>
    is64
      ? concatBytes([int(4, type, permissions), words(offset, start, 0, stored, size, 4)])
      : words(type, offset, start, 0, stored, size, permissions, 4);

  return {
    int,
    words,
    note,
    /** `NT_PRSTATUS`, over `bytes` if they are given. */
    thread(id, signal = 0, bytes = new Uint8Array(statusSize)) {
      bytes.set(int(2, signal), 12);
      bytes.set(int(4, id), is64 ? 32 : 24);
      return note(1, bytes);
    },
    /** `NT_FILE`, from entries of start, end, offset in pages, and path. */
    files: (pageSize, entries) =>
      note(
        0x46494c45,
        concatBytes([
          words(entries.length, pageSize),
          ...entries.map((file) => words(...file.slice(0, 3))),
          ...entries.map((file) => Buffer.from(`${file[3]}\0`)),
        ]),
      ),
    /** A segment's `stored` may claim more than its `bytes`, if it is the last. */
    build(notes, loads = []) {
      const noteBytes = concatBytes(notes);
      const count = loads.length + 1;
      // A count that does not fit goes in section 0.
      const section = count >= 0xffff ? [int(4, 0, 0), words(0, 0, 0, 1), int(4, 0, count), words(0, 0)] : [];
      const sectionAt = headerSize + count * entrySize;
      let offset = sectionAt + concatBytes(section).length;
      const entries = [entry(4, 0, offset, 0, noteBytes.length, 0)];
      offset += noteBytes.length;
      for (const { start, bytes = [], stored = bytes.length, size = stored, permissions = 6 } of loads) {
        entries.push(entry(1, permissions, offset, start, stored, size));
        offset += stored;
      }
      const header = [
        Uint8Array.of(0x7f, 0x45, 0x4c, 0x46, is64 ? 2 : 1, littleEndian ? 1 : 2, 1, ...new Uint8Array(9)),
        int(2, 4, machine),
        int(4, 1),
        words(0, headerSize, section.length ? sectionAt : 0),
        int(4, flags),
        int(2, headerSize, entrySize, Math.min(count, 0xffff), is64 ? 64 : 40, section.length ? 1 : 0, 0),
      ];
      return concatBytes([...header, ...entries, ...section, noteBytes, ...loads.flatMap(({ bytes }) => bytes ?? [])]);
    },
  };
}
