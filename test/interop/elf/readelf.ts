import { run } from "../support/tools.js";

// Each function turns one of readelf's listings into lines of text, with numbers in decimal.

function listing(option: string, file: string): string {
  return run("readelf", ["--wide", option, file], { env: { ...process.env, LC_ALL: "C" } });
}

function matches(option: string, file: string, pattern: RegExp): string[][] {
  return Array.from(listing(option, file).matchAll(pattern), (match) => match.slice(1));
}

const fromHex = (digits: string): bigint => BigInt(`0x${digits.replace("0x", "")}`);

/** Index, name, type, address, offset, size, entry size, flags, link, info and alignment. */
export function sections(file: string): string[] {
  const pattern = /^ +\[ *(\d+)\] (\S*) +(\S+) +([0-9a-f]{8,}) (\w+) (\w+) (\w+) +([A-Za-z]*) +(\d+) +(\d+) +(\d+)$/gm;
  return matches("--sections", file, pattern).map((row) =>
    [...row.slice(0, 3), ...row.slice(3, 7).map(fromHex), ...row.slice(7)].join(" "),
  );
}

/** Type (which readelf cuts to 14 letters), offset, both addresses, both sizes, alignment, flags and sections. */
export function segments(file: string): string[] {
  const members = matches("--segments", file, /^ {3}\d\d+ {5}(.*)$/gm);
  return matches("--segments", file, /^ {2}(\S+) +(0x\w+) (\w+) (\w+) (\w+) (\w+) (...) (\w+)$/gm).map((row, index) =>
    [row[0], ...[...row.slice(1, 6), row[7]].map(fromHex), row[6].replaceAll(" ", ""), members[index][0].trim()].join(
      " ",
    ),
  );
}

/** Index, value, size, type, binding, visibility, section index, and name with version. */
export function symbols(file: string): string[] {
  const pattern = /^ *(\d+): (\w+) +(\w+) (\w+) +(\w+) +(\w+)(?: +\[.*?\])? +(\w+) (.*?)(?: \(\d+\))?$/gm;
  return matches("--symbols", file, pattern).map(([index, value, size, ...rest]) =>
    [index, fromHex(value), BigInt(size), ...rest].join(" "),
  );
}

/** Offset, type, symbol with version, and addend; only the offset for a packed relocation. */
export function relocations(file: string): string[] {
  const pattern = /^([0-9a-f]{8,})(?: +[0-9a-f]+ (R_\w+) *(.*))?$/gm;
  return matches("--relocs", file, pattern).map(([offset, type, rest]) => {
    if (!type) return String(fromHex(offset));
    const [, symbol = "", sign, addend] = /^\S+ +(\S+)(?: ([+-]) (\w+))?/.exec(rest) ?? /^()(-?)(\w+)?/.exec(rest)!;
    return [fromHex(offset), type, symbol, addend && (sign === "-" ? -fromHex(addend) : fromHex(addend))].join(" ");
  });
}

/** Each dynamic entry's tag, and its value as readelf words it. */
export function dynamic(file: string): string[][] {
  return matches("--dynamic", file, /^ 0x\w+ \((\w+)\) +(.*)$/gm);
}

/** Owner, size and type. */
export function notes(file: string): string[] {
  return matches("--notes", file, /^ {2}(\S+) +(0x\w+)\s+(\w+)/gm).map(
    ([owner, size, type]) => `${owner} ${BigInt(size)} ${type}`,
  );
}

/** The build ID, or null. */
export function buildId(file: string): string | null {
  return matches("--notes", file, /Build ID: (\w+)/g)[0]?.[0] ?? null;
}

/** The index and name of each version that is defined, then of each that is needed. */
export function versions(file: string): string[] {
  const defined = matches("--version-info", file, /Index: (\d+) +Cnt: \d+ +Name: (\S+)/g);
  const needed = matches("--version-info", file, /Name: (\S+) +Flags: .*Version: (\d+)/g);
  return [...defined, ...needed.map((row) => row.reverse())].map((row) => row.join(" "));
}
