// Compiles an abbreviation table into what it takes to step over entries and to find their names.
import { Damage, FIRST_GNU_FORM, FORM_COUNT, Role, Step, STEPS_ADDRESS } from "../skimmer-abi";
import { Attribute, Form, Tag } from "./constants";
import { copyAbbreviations, fail } from "./host";
import { lebEnd, readLeb, reserve, reserveInput } from "./memory";

/** The low bits of `flags` are a `Role`. */
export const ROLE_MASK = 15;
export const HAS_CHILDREN = 1 << 4;
export const HOLDS_NAMES = 1 << 5;
export const HOLDS_NAMES_OUTSIDE_C = 1 << 6;
export const IS_FUNCTION = 1 << 7;
export const IS_CALL_SITE = 1 << 8;
/** No abbreviation has flags of 0, which marks a code that is not in the table. */
const IS_DEFINED = 1 << 9;

/** A `nameForm` for an entry that has no name, but a four-byte reference to the entry that it completes. */
export const LINK = -1;

const NAMED = 1;
const LINKED = 2;
const DECLARED = 4;
const INLINED = 8;
const WITH_CODE = 16;
const WITH_SIBLING = 32;
const HIGHEST_CODE: u32 = 1 << 20;
/** A table does not say how long it is, so this much is tried first. */
const USUAL_TABLE_SIZE: u32 = 8192;
const ABBREVIATION_SIZE: usize = 32;
/** The shortest abbreviation has 5 bytes and compiles to 36. An attribute has 2, and compiles to at most 8. */
const MOST_GROWTH: u64 = 8;

/** One compiled abbreviation. */
@unmanaged
export class Abbreviation {
  flags: i32 = 0;
  /** The size of its attributes, or -1 if that varies. If it does not, the next two are offsets among them, or -1. */
  size: i32 = 0;
  nameAt: i32 = 0;
  siblingAt: i32 = 0;
  nameForm: i32 = 0;
  /** The address of its steps, which end with a 0. */
  steps: usize = 0;
  /** The address of its attributes and forms as they were written. */
  source: usize = 0;
  code: u32 = 0;
}

/** The abbreviations, in order of code. */
export let table: usize = 0;
export let codeCount: u32 = 0;
/** Where the memory that the table uses ends. */
export let tableEnd: usize = 0;

/** The table's offset in its section, or -1, and the address of its source. Units in a row often share one. */
let tableOffset: f64 = -1;
let tableSource: usize = 0;
/** How far the table has been read. */
let position: usize = 0;

/** The place of `code` in the table that starts at `start`. */
export function abbreviationIn(start: usize, code: u32): Abbreviation {
  return changetype<Abbreviation>(start + usize(code) * ABBREVIATION_SIZE);
}

/** How to step over a value of `form`. */
export function stepFor(form: u32): i32 {
  if (form < u32(FORM_COUNT)) return load<i32>(4 * form, STEPS_ADDRESS);
  if (form - FIRST_GNU_FORM < u32(FORM_COUNT))
    return load<i32>(4 * (form - FIRST_GNU_FORM + FORM_COUNT), STEPS_ADDRESS);
  return Step.Unknown - i32(min<u32>(form, 0xffff));
}

function nextNumber(): u32 {
  const first = load<u8>(position);
  if (first < 0x80) {
    position++;
    return first;
  }
  const value = readLeb(position);
  position = lebEnd;
  return value;
}

function traitOf(attribute: u32): i32 {
  switch (attribute) {
    case Attribute.name:
      return NAMED;
    case Attribute.specification:
    case Attribute.abstract_origin:
      return LINKED;
    case Attribute.declaration:
      return DECLARED;
    case Attribute.inline:
      return INLINED;
    case Attribute.low_pc:
    case Attribute.ranges:
      return WITH_CODE;
    case Attribute.sibling:
      return WITH_SIBLING;
  }
  return 0;
}

function roleOf(tag: u32, traits: i32): Role {
  if (tag === Tag.imported_unit) return Role.Import;
  if (!(traits & (NAMED | LINKED))) return Role.None;
  if (traits & DECLARED) return tag === Tag.variable || tag === Tag.member ? Role.Declaration : Role.None;
  switch (tag) {
    case Tag.structure_type:
    case Tag.class_type:
      return Role.Struct;
    case Tag.union_type:
      return Role.Union;
    case Tag.enumeration_type:
      return Role.Enum;
    case Tag.typedef:
    case Tag.base_type:
    case Tag.pointer_type:
    case Tag.array_type:
      return Role.Type;
    case Tag.variable:
    case Tag.constant:
      return Role.Variable;
    case Tag.enumerator:
      return Role.Constant;
    case Tag.subprogram:
      return traits & WITH_CODE ? Role.Function : traits & INLINED ? Role.Inlined : Role.None;
  }
  return Role.None;
}

function flagsOf(tag: u32, traits: i32): i32 {
  switch (tag) {
    case Tag.structure_type:
    case Tag.class_type:
    case Tag.union_type:
      // gcc lifts C's nested types to the top, and says where a struct ends; clang does neither.
      return traits & WITH_SIBLING ? HOLDS_NAMES_OUTSIDE_C : HOLDS_NAMES;
    case Tag.enumeration_type:
    case Tag.compile_unit:
    case Tag.partial_unit:
    case Tag.type_unit:
    case Tag.namespace:
    case Tag.module:
      return HOLDS_NAMES;
    case Tag.subprogram:
      return traits & WITH_CODE ? IS_FUNCTION : 0;
    case Tag.call_site:
    case Tag.GNU_call_site:
      return IS_CALL_SITE;
  }
  return 0;
}

/** Compiles what follows an abbreviation's code, and gives the address after its steps. */
function compileOne(abbreviation: Abbreviation): usize {
  const tag = nextNumber();
  const hasChildren = load<u8>(position++) !== 0;
  const steps = changetype<usize>(abbreviation) + ABBREVIATION_SIZE;
  abbreviation.steps = steps;
  abbreviation.source = position;
  abbreviation.nameAt = abbreviation.siblingAt = -1;
  abbreviation.nameForm = 0;
  let next = steps;
  let traits = 0;
  let size = 0;
  for (;;) {
    const attribute = nextNumber();
    const form = nextNumber();
    if (attribute === 0 && form === 0) break;
    if (form === Form.implicit_const) nextNumber();
    const trait = traitOf(attribute);
    traits |= trait;
    if (trait === NAMED || (trait === LINKED && form === Form.ref4 && !(traits & NAMED))) {
      store<i32>(next, Step.NoteName);
      next += 4;
      abbreviation.nameAt = size;
      abbreviation.nameForm = trait === NAMED ? i32(min<u32>(form, 0xffff)) : LINK;
    } else if (trait === WITH_SIBLING && form === Form.ref4) {
      store<i32>(next, Step.NoteSibling);
      next += 4;
      abbreviation.siblingAt = size;
    }
    const step = stepFor(form);
    if (step > 0 && next > steps && load<i32>(next - 4) > 0) store<i32>(next - 4, load<i32>(next - 4) + step);
    else if (step !== 0) {
      store<i32>(next, step);
      next += 4;
    }
    size = step < 0 || size < 0 ? -1 : size + step;
  }
  store<i32>(next, 0);
  abbreviation.size = size;
  abbreviation.flags = IS_DEFINED | roleOf(tag, traits) | flagsOf(tag, traits) | (hasChildren ? HAS_CHILDREN : 0);
  return next + 4;
}

/** Copies the abbreviations from `start` up to `end` to their places in the table. The first of each code counts. */
function arrangeByCode(start: usize, end: usize): void {
  table = reserve(end, 0);
  tableEnd = reserve(table, u64(codeCount) * ABBREVIATION_SIZE);
  memory.fill(table, 0, tableEnd - table);
  for (let at = start; at < end; at += 4) {
    const place = abbreviationIn(table, changetype<Abbreviation>(at).code);
    if (place.flags === 0)
      for (let part: usize = 0; part < ABBREVIATION_SIZE; part += 8)
        store<u64>(changetype<usize>(place) + part, load<u64>(at + part));
    for (at += ABBREVIATION_SIZE; load<i32>(at) !== 0;) at += 4;
  }
}

/** Compiles the `size` bytes at `source`, and tells whether they were enough. `isAll` says that the section ends there. */
function compileTable(source: usize, size: u32, isAll: bool): bool {
  const end = source + size;
  const start = reserveInput(source, size);
  reserve(start, MOST_GROWTH * (u64(size) + 8));
  let next = start;
  codeCount = 1;
  for (position = source; position < end || !isAll;) {
    const code = nextNumber();
    if (code === 0 || code >= HIGHEST_CODE || position > end) break;
    codeCount = max(codeCount, code + 1);
    changetype<Abbreviation>(next).code = code;
    next = compileOne(changetype<Abbreviation>(next));
  }
  if (position > end || size === 0) return false;
  arrangeByCode(start, next);
  return true;
}

/** Says that the next table is in another section, or has other steps. */
export function forgetTable(): void {
  tableOffset = -1;
}

/** Makes the table at `offset` the current one, using the memory from `source` on. */
export function useTable(offset: f64, source: usize): void {
  if (offset === tableOffset && source === tableSource) return;
  forgetTable();
  for (let most = USUAL_TABLE_SIZE; ; most *= 4) {
    reserveInput(source, most);
    const size = copyAbbreviations(offset, source, most);
    if (compileTable(source, size, size < most)) break;
    if (size < most) fail(Damage.TableCutShort, 0);
  }
  tableSource = source;
  tableOffset = offset;
}
