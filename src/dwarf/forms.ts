import type { Cursor } from "../bytes/cursor.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { FORM } from "./constants.js";

/** The sizes that a unit's header fixes for everything in it. */
export interface Encoding {
  readonly version: number;
  readonly addressSize: number;
  readonly offsetSize: number;
}

/** An attribute's value as stored: indexes and offsets have not been followed. */
export type RawValue = number | bigint | string | Uint8Array;

const SIZES = new Map<number, number>(
  [
    [0, FORM.flag_present, FORM.implicit_const],
    [1, FORM.data1, FORM.flag, FORM.ref1, FORM.strx1, FORM.addrx1],
    [2, FORM.data2, FORM.ref2, FORM.strx2, FORM.addrx2],
    [3, FORM.strx3, FORM.addrx3],
    [4, FORM.data4, FORM.ref4, FORM.ref_sup4, FORM.strx4, FORM.addrx4],
    [8, FORM.data8, FORM.ref8, FORM.ref_sig8, FORM.ref_sup8],
    [16, FORM.data16],
  ].flatMap(([size, ...forms]) => forms.map((form) => [form, size] as const)),
);
const OFFSETS = new Set<number>([
  FORM.strp,
  FORM.sec_offset,
  FORM.line_strp,
  FORM.strp_sup,
  FORM.GNU_ref_alt,
  FORM.GNU_strp_alt,
]);

/** Forms that are one LEB128 number. */
export const LEB_FORMS: ReadonlySet<number> = new Set([
  FORM.sdata,
  FORM.udata,
  FORM.ref_udata,
  FORM.strx,
  FORM.addrx,
  FORM.loclistx,
  FORM.rnglistx,
  FORM.GNU_addr_index,
  FORM.GNU_str_index,
]);

/** Whether a form is an index into `.debug_str_offsets`. */
export function isStringIndex(form: number): boolean {
  return form === FORM.strx || form === FORM.GNU_str_index || (form >= FORM.strx1 && form <= FORM.strx4);
}

/** Whether a form is an index into `.debug_addr`. */
export function isAddressIndex(form: number): boolean {
  return form === FORM.addrx || form === FORM.GNU_addr_index || (form >= FORM.addrx1 && form <= FORM.addrx4);
}

/** Whether a form is a plain number. */
export function isConstant(form: number): boolean {
  return (
    (form >= FORM.data2 && form <= FORM.data8) ||
    form === FORM.data1 ||
    form === FORM.sdata ||
    form === FORM.udata ||
    form === FORM.implicit_const
  );
}

/** How many bytes a form takes, or null if that varies. */
export function fixedSize(form: number, { version, addressSize, offsetSize }: Encoding): number | null {
  if (form === FORM.addr || (form === FORM.ref_addr && version === 2)) return addressSize;
  return SIZES.get(form) ?? (form === FORM.ref_addr || OFFSETS.has(form) ? offsetSize : null);
}

/** Reads one value. `implicit_const` and `indirect` are left to the caller, since only entries have them. */
export function readForm(cursor: Cursor, form: number, encoding: Encoding): RawValue {
  switch (form) {
    case FORM.data1:
      return cursor.u8();
    case FORM.ref4:
      return cursor.u32();
    case FORM.flag_present:
      return 1;
    case FORM.string:
      return cursor.string();
    case FORM.addr:
      return cursor.word(encoding.addressSize);
    case FORM.data8:
    case FORM.ref_sig8:
      return cursor.u64();
    case FORM.sdata:
    case FORM.udata:
      return cursor.bigLeb(form === FORM.sdata);
    case FORM.data16:
      return cursor.take(16);
    case FORM.block1:
      return cursor.take(cursor.u8());
    case FORM.block2:
      return cursor.take(cursor.u16());
    case FORM.block4:
      return cursor.take(cursor.u32());
    case FORM.block:
    case FORM.exprloc:
      return cursor.take(cursor.uleb());
  }
  const size = fixedSize(form, encoding);
  if (size) return cursor.uint(size);
  if (LEB_FORMS.has(form)) return cursor.uleb();
  throw new SeicentoError(`${cursor.what} is damaged, or too new: it uses the unknown form ${hex(form)}`);
}

/** The length that starts most DWARF structures, which also says whether offsets have 32 or 64 bits. */
export function readInitialLength(cursor: Cursor): { length: number; offsetSize: number } {
  const length = cursor.u32();
  return length === 0xffffffff ? { length: cursor.uint(8), offsetSize: 8 } : { length, offsetSize: 4 };
}
