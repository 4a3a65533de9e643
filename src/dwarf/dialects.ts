// What DWARF leaves to the language: where arrays start, which way they run, and which compiler's habits to expect.

/** A family of languages with the same defaults. "ordinary" is C, C++, Rust and Go, whose structs are never dynamic. */
export type Dialect = "ordinary" | "fortran" | "ada" | "pascal" | "from zero" | "from one" | "unknown";

const CODES: Readonly<Partial<Record<Dialect, readonly number[]>>> = {
  fortran: [0x07, 0x08, 0x0e, 0x22, 0x23, 0x2d, 0x3f],
  ada: [0x03, 0x0d, 0x2e, 0x2f],
  pascal: [0x09],
  // COBOL, Modula-2 and -3, PL/I and Julia.
  "from one": [0x05, 0x06, 0x0a, 0x17, 0x0f, 0x1f],
  // Java, UPC, D, Python, OpenCL, Haskell, OCaml, Swift, Dylan, RenderScript, BLISS, Kotlin, Zig, Crystal, HIP, assembly and C#.
  "from zero": [0x0b, 0x12, 0x13, 0x14, 0x15, 0x18, 0x1b, 0x1e, 0x20, 0x24, 0x25, 0x26, 0x27, 0x28, 0x30, 0x31, 0x32],
};

/** The dialect of a `DW_LANG_*` number that is not C, C++, Rust or Go. */
export function dialectOf(code: number): Dialect {
  const [dialect] = Object.entries(CODES).find(([, codes]) => codes.includes(code)) ?? ["unknown"];
  return dialect as Dialect;
}

/** The index of an array's first element where the debug info gives none; null if we do not know. */
export function defaultLowerBound(dialect: Dialect): bigint | null {
  if (dialect === "unknown") return null;
  return dialect === "ordinary" || dialect === "from zero" ? 0n : 1n;
}
