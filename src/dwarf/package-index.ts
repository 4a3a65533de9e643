import { Cursor } from "../bytes/cursor.js";
import { SliceSource, type ByteSource } from "../bytes/source.js";
import type { Container } from "./container.js";

/** `DW_SECT_*` numbers, in GNU's version 2 of the index and in the standard's version 5. */
const SECTIONS: Record<number, readonly string[]> = {
  2: ["", "info", "types", "abbrev", "line", "loc", "str_offsets"],
  5: ["", "info", "", "abbrev", "line", "loclists", "str_offsets", "", "rnglists"],
};

/** Reads a `.dwp` file's `.debug_cu_index` or `.debug_tu_index`: each unit's share of the sections, by its ID. */
export function readPackageIndex(file: Container, name: string): Map<bigint, Container> {
  const units = new Map<bigint, Container>();
  const [source] = file.sections(name);
  if (!source?.size) return units;
  const cursor = new Cursor(source.read(0, source.size), file.littleEndian, source.name);
  const names = SECTIONS[cursor.at(0).u16() === 5 ? 5 : 2];
  cursor.skip(4);
  const [columnCount, rowCount, slotCount] = [cursor.u32(), cursor.u32(), cursor.u32()];
  const ids = cursor.at(cursor.skip(8 * slotCount));
  const rows = cursor.at(cursor.skip(4 * slotCount));
  const heading = cursor.at(cursor.skip(4 * columnCount));
  const offsetsAt = cursor.skip(4 * columnCount * rowCount);
  const sizesAt = cursor.skip(4 * columnCount * rowCount);
  const columns = Array.from({ length: columnCount }, () => `.debug_${names[heading.u32()]}.dwo`);

  function share(row: number, section: string): ByteSource[] {
    const whole = file.sections(section);
    const column = columns.indexOf(section);
    if (column < 0) return section === ".debug_str.dwo" ? whole : [];
    const cell = 4 * (row * columnCount + column);
    const size = cursor.at(sizesAt + cell).u32();
    return size ? whole.map((part) => new SliceSource(part, cursor.at(offsetsAt + cell).u32(), size, part.name)) : [];
  }

  for (let slot = 0; slot < slotCount; slot++) {
    const [id, row] = [ids.u64(), rows.u32()];
    if (row > 0)
      units.set(id, {
        name: file.name,
        littleEndian: file.littleEndian,
        sections: (section) => share(row - 1, section),
      });
  }
  return units;
}
