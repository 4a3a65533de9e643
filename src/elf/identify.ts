import { decodeText, latin1, plural, quote } from "../support/text.js";

/** How other kinds of file begin, in Latin-1. */
const SIGNATURES: readonly (readonly [string, string])[] = [
  ["!<arch>\ndebian", "a Debian package; unpack it first, with dpkg-deb -x"],
  ["!<arch>\n", "an ar archive (a static library); open it with openArchive()"],
  ["!<thin>\n", "a thin ar archive; open it with openArchive()"],
  ["MZ", "a Windows or DOS executable (PE)"],
  ["\xcf\xfa\xed\xfe", "a Mach-O file, from macOS"],
  ["\xce\xfa\xed\xfe", "a Mach-O file, from macOS"],
  ["\xfe\xed\xfa", "a Mach-O file, from macOS"],
  ["\xca\xfe\xba\xbe", "a universal Mach-O file or a Java class"],
  ["\0asm", "a WebAssembly module"],
  ["BC\xc0\xde", "LLVM bitcode; compile it without -flto"],
  ["\x1f\x8b", "gzip data; decompress it first"],
  ["\xfd7zXZ\0", "xz data; decompress it first"],
  ["\x28\xb5\x2f\xfd", "zstd data; decompress it first"],
  ["\x04\x22\x4d\x18", "LZ4 data; decompress it first"],
  ["BZh", "bzip2 data; decompress it first"],
  ["PK\x03\x04", "a zip archive; unpack it first"],
  ["\xed\xab\xee\xdb", "an RPM package; unpack it first"],
  ["\x89PNG", "a PNG image"],
  ["\xff\xd8\xff", "a JPEG image"],
  ["%PDF", "a PDF document"],
  ["\x9f\xeb\x01", "raw BTF; open it with openElf()"],
  ["\xeb\x9f\x01", "raw BTF; open it with openElf()"],
  ["MDMP", "a minidump"],
  ["KDUMP ", "a compressed kernel dump"],
  ["version https://git-lfs", "a Git LFS pointer; fetch the real file, with git lfs pull"],
];

/** What a file that starts with `start` seems to be, as in "a PNG image". */
export function identify(start: Uint8Array): string {
  const text = latin1(start);
  const known = SIGNATURES.find(([signature]) => text.startsWith(signature));
  if (known) return known[1];
  if (text === "") return "empty";
  if (text.startsWith("#!")) return `a script for ${quote(decodeText(start).slice(2, 80).split(/\r?\n/)[0].trim())}`;
  if (text.startsWith("ustar", 257)) return "a tar archive; open it with openArchive()";
  if (/GNU ld script|^(GROUP|INPUT|OUTPUT_FORMAT) ?\(/m.test(text))
    return "a linker script; open the library that it names";
  if (start.every((byte) => byte >= 0x20 || (byte >= 9 && byte <= 13))) return "text";
  const first = Array.from(start.subarray(0, 4), (byte) => byte.toString(16).padStart(2, "0"));
  return `data that starts with the ${plural(first.length, "byte")} ${first.join(" ")}`;
}
