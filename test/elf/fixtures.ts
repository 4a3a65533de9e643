import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { ArraySource } from "../../src/bytes/source.js";
import { ElfReader } from "../../src/elf/reader.js";
import { ElfFile, openElf } from "../../src/targets/elf-file.js";

/** The path of the tour's sample program. */
export const WEATHER = fileURLToPath(new URL("../../notebooks/samples/weather", import.meta.url));

/** The path of a file in test/fixtures/elf. */
export function fixturePath(name: string): string {
  return fileURLToPath(new URL(`../fixtures/elf/${name}`, import.meta.url));
}

/** Opens a file in test/fixtures/elf. */
export function fixture(name: string): ElfFile {
  return openElf(fixturePath(name));
}

/** An ELF file held in memory. */
export function fromBytes(bytes: Uint8Array): ElfFile {
  return new ElfFile(new ElfReader(new ArraySource(bytes, "sample")));
}

/** A copy of the file at `path` after `change` has edited its bytes, with the original to find them by. */
export function edited(path: string, change: (bytes: Buffer, original: ElfFile) => unknown): ElfFile {
  const bytes = fs.readFileSync(path);
  change(bytes, openElf(path));
  return fromBytes(bytes);
}

/** Reads a pointer variable, which without debug info is only bytes. */
export function pointer(file: ElfFile, name: string): unknown {
  return file.domain.at(file.domain.variable(name).address!, "void *").read();
}
