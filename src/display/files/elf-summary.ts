import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import type { ElfFile } from "../../targets/elf-file.js";
import { styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, shorten, stack, titleLine } from "../render/pieces.js";
import { warnings } from "../values/domain-view.js";
import { failure } from "../values/value-text.js";

const LONGEST_FACT = 200;

/** Draws an ELF file: what it is, the properties worth trying next, and any damage. */
export function renderElfFile(file: ElfFile): Rendering {
  const order = file.littleEndian ? "little" : "big";
  if (file.reader.isMadeUp) {
    const types = (): Html => plural(file.domain.namespace.types().length, "named type");
    const title = titleLine(file.path, `${file.kind}, ${file.bits}-bit, ${order}-endian`);
    return stack(factSheet(title, [[".domain", attempt(types, failure)]]), ...warnings(file.domain.namespace.warnings));
  }
  const count = (table: { length: number }): string => plural(table.length, "entry", "entries");
  const facts: Record<string, () => Html> = {
    entry: () => file.entry !== 0n && styled(INK.address, hex(file.entry)),
    interpreter: () => shorten(file.interpreter ?? "", LONGEST_FACT),
    needed: () => shorten(file.needed.join(", "), LONGEST_FACT),
    buildId: () => shorten(file.buildId ?? "", LONGEST_FACT),
    sections: () => count(file.sections),
    segments: () => count(file.segments),
    symbols: () => count(file.symbols),
  };
  const sheet = factSheet(
    titleLine(file.path, `ELF ${file.bits}-bit ${file.kind}, ${file.machine}, ${order}-endian`),
    Object.entries(facts).map(([name, fact]) => [`.${name}`, attempt(fact, failure)]),
  );
  return stack(sheet, ...warnings(file.warnings));
}
