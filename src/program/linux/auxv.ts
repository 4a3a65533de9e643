import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { readTerminated } from "../../memory/reading.js";
import { attempt } from "../../support/errors.js";
import { decodeText } from "../../support/text.js";

const NAMES = (
  "NULL IGNORE EXECFD PHDR PHENT PHNUM PAGESZ BASE FLAGS ENTRY NOTELF UID EUID GID EGID PLATFORM HWCAP CLKTCK FPUCW " +
  "DCACHEBSIZE ICACHEBSIZE UCACHEBSIZE IGNOREPPC SECURE BASE_PLATFORM RANDOM HWCAP2 RSEQ_FEATURE_SIZE RSEQ_ALIGN HWCAP3 " +
  "HWCAP4 EXECFN SYSINFO SYSINFO_EHDR L1I_CACHESHAPE L1D_CACHESHAPE L2_CACHESHAPE L3_CACHESHAPE - - L1I_CACHESIZE " +
  "L1I_CACHEGEOMETRY L1D_CACHESIZE L1D_CACHEGEOMETRY L2_CACHESIZE L2_CACHEGEOMETRY L3_CACHESIZE L3_CACHEGEOMETRY - - - MINSIGSTKSZ"
).split(" ");
const POINT_TO_TEXT = new Set(["PLATFORM", "BASE_PLATFORM", "EXECFN"]);
const LONGEST_PATH = 4096;

/** One entry of the auxiliary vector, which the kernel hands to a new program. */
export interface AuxiliaryEntry {
  readonly type: number;
  /** As in `AT_ENTRY`. */
  readonly name: string | null;
  readonly value: bigint;
  /** The string that it points to, for entries that do. */
  readonly text: string | null;
}

/** The auxiliary vector as a table. */
export function auxvTable(auxv: ReadonlyMap<number, bigint>, memory: AddressSpace): Table<AuxiliaryEntry> {
  const rows = Array.from(auxv, ([type, value]) => {
    const name = NAMES[type] ?? "-";
    const text = POINT_TO_TEXT.has(name)
      ? attempt(
          () => decodeText(readTerminated(memory, value, LONGEST_PATH)),
          () => null,
        )
      : null;
    return { type, name: name === "-" ? null : `AT_${name}`, value, text };
  });
  return new Table(arrayRows(rows), {
    columns: ["type", "name", "value", "text"].map((name) => ({ name })),
    noun: "entry",
  });
}
