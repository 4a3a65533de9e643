import { stringAt, type Cursor } from "../bytes/cursor.js";
import { alignUp } from "../support/numbers.js";
import { PT, SHT } from "./constants.js";
import type { Extent } from "./extent.js";
import type { ElfReader } from "./reader.js";

const NOTE_HEADER_SIZE = 12;

/** A note. Its `type` means something only together with its `owner`. */
export interface Note {
  /** Null when it was found through a segment. */
  readonly section: string | null;
  /** Where `data` is in the file. */
  readonly offset: bigint;
  readonly owner: string;
  readonly type: number;
  readonly data: Uint8Array;
}

/** The notes under `cursor`, whose bytes are at `start` in their file. */
export function* notesAt(cursor: Cursor, start: bigint, alignment = 4): Generator<Omit<Note, "section">> {
  while (cursor.remaining >= NOTE_HEADER_SIZE) {
    const [ownerSize, dataSize, type] = [cursor.u32(), cursor.u32(), cursor.u32()];
    const owner = stringAt(cursor.take(ownerSize), 0);
    cursor.position = Math.min(alignUp(cursor.position, alignment), cursor.bytes.length);
    const offset = start + BigInt(cursor.position);
    const data = cursor.take(dataSize);
    if (ownerSize || dataSize || type) yield { offset, owner, type, data };
    cursor.position = alignUp(cursor.position, alignment);
  }
}

function readArea(elf: ElfReader, area: Extent & { alignment: bigint }, section: string | null, notes: Note[]): void {
  // Padding is to 4 bytes even in ELF64, unless the area asks for 8.
  const alignment = area.alignment === 8n ? 8 : 4;
  const cursor = elf.cursor(area, section === null ? "A note segment" : `Section ${section}`);
  for (const note of notesAt(cursor, area.offset, alignment)) notes.push({ section, ...note });
}

/** The notes of the note sections, or of the note segments where there are no such sections. */
export function readNotes(elf: ElfReader): Note[] {
  const notes: Note[] = [];
  const sections = elf.sections.filter(({ type }) => type === SHT.NOTE);
  const areas = sections.length ? sections : elf.segments.filter(({ type }) => type === PT.NOTE);
  for (const area of elf.withinBudget<(typeof areas)[number]>(areas, "notes")) {
    elf.salvage(undefined, () => readArea(elf, area, "name" in area ? area.name : null, notes));
  }
  return notes;
}
