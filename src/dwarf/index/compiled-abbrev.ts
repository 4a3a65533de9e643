// An abbreviation table compiled for skimming. Each unit of a big program has its own, so this makes no objects.
import type { Cursor } from "../../bytes/cursor.js";
import { cached } from "../../support/lazy.js";
import { doubled } from "../../support/typed-arrays.js";
import { AT, FORM, TAG } from "../constants.js";
import { fixedSize, LEB_FORMS, type Encoding } from "../forms.js";
import { ROLE } from "./name-keys.js";

/**
 * The slots of a compiled abbreviation. `SIZE` is -1 unless every attribute has a fixed size. `NAME_AT` and `SIBLING_AT` are then offsets
 * among the attributes, or -1. `SOURCE` is where the abbreviation's attributes are. Steps follow, up to a 0.
 */
export const FLAGS = 0;
export const SIZE = 1;
export const NAME_AT = 2;
export const SIBLING_AT = 3;
export const NAME_FORM = 4;
export const SOURCE = 5;
export const STEPS = 6;

/** The low bits of `FLAGS` are a `ROLE`, and the high half is the tag. */
export const ROLE_MASK = 15;
export const HAS_CHILDREN = 16;
export const HOLDS_NAMES = 32;
export const HOLDS_NAMES_OUTSIDE_C = 64;
export const HAS_CODE = 128;

/** A `NAME_FORM` for an entry that has no name, but a four-byte reference to the entry that it completes. */
export const LINK = -1;

/** A positive step skips that many bytes, and one at or below `READ_FORM` reads the form `READ_FORM - step`. */
export const NOTE_NAME = -1;
export const NOTE_SIBLING = -2;
export const SKIP_LEB = -3;
export const SKIP_STRING = -4;
export const SKIP_BLOCK = -5;
export const READ_FORM = -16;

const NAMED = 1;
const LINKED = 2;
const DECLARED = 4;
const INLINED = 8;
const WITH_CODE = 16;
const WITH_SIBLING = 32;
const HIGHEST_CODE = 2 ** 20;

const TRAITS = new Uint8Array(128);
TRAITS[AT.name] = NAMED;
TRAITS[AT.specification] = TRAITS[AT.abstract_origin] = LINKED;
TRAITS[AT.declaration] = DECLARED;
TRAITS[AT.inline] = INLINED;
TRAITS[AT.low_pc] = TRAITS[AT.ranges] = WITH_CODE;
TRAITS[AT.sibling] = WITH_SIBLING;

const BY_TAG = new Uint8Array(128);
BY_TAG[TAG.structure_type] = BY_TAG[TAG.class_type] = ROLE.struct | HOLDS_NAMES_OUTSIDE_C;
BY_TAG[TAG.union_type] = ROLE.union | HOLDS_NAMES_OUTSIDE_C;
BY_TAG[TAG.enumeration_type] = ROLE.enum | HOLDS_NAMES;
BY_TAG[TAG.typedef] = BY_TAG[TAG.base_type] = BY_TAG[TAG.pointer_type] = BY_TAG[TAG.array_type] = ROLE.type;
BY_TAG[TAG.variable] = BY_TAG[TAG.constant] = ROLE.variable;
BY_TAG[TAG.enumerator] = ROLE.constant;
for (const tag of [TAG.compile_unit, TAG.partial_unit, TAG.type_unit, TAG.namespace, TAG.module])
  BY_TAG[tag] = HOLDS_NAMES;

/** The compiled abbreviations of one table. */
export interface CompiledTable {
  /** By abbreviation code, where its slots start in `data`; 0 for none. */
  readonly starts: Int32Array;
  readonly data: Int32Array;
}

function flagsOf(tag: number, traits: number): number {
  if (tag === TAG.imported_unit) return ROLE.import;
  const usual = tag < BY_TAG.length ? BY_TAG[tag] : 0;
  let role = usual & ROLE_MASK;
  if (tag === TAG.subprogram) role = traits & WITH_CODE ? ROLE.function : traits & INLINED ? ROLE.inlined : ROLE.none;
  if (traits & DECLARED) role = tag === TAG.variable || tag === TAG.member ? ROLE.declaration : ROLE.none;
  // gcc lifts C's nested types to the top, and says where a struct ends; clang does neither.
  const opening = usual & HOLDS_NAMES_OUTSIDE_C && !(traits & WITH_SIBLING) ? HOLDS_NAMES : usual & ~ROLE_MASK;
  return (traits & (NAMED | LINKED) ? role : ROLE.none) | opening | (traits & WITH_CODE ? HAS_CODE : 0);
}

function stepFor(form: number, encoding: Encoding): number {
  if (form === FORM.exprloc || form === FORM.block) return SKIP_BLOCK;
  return (
    fixedSize(form, encoding) ??
    (LEB_FORMS.has(form) ? SKIP_LEB : form === FORM.string ? SKIP_STRING : READ_FORM - Math.min(form, 0xffff))
  );
}

const stepsByEncoding = new Map<number, Int32Array>();
let starts: Int32Array = new Int32Array(1024);
let data: Int32Array = new Int32Array(16 * 1024);

/** Compiles the attributes at the cursor into the slots at `abbrev`, and gives where the next can start. */
function compileOne(cursor: Cursor, abbrev: number, tag: number, encoding: Encoding, usualSteps: Int32Array): number {
  const { bytes } = cursor;
  let at = cursor.position;
  let next = abbrev + STEPS;
  let traits = 0;
  let size = 0;
  let nameAt = -1;
  let siblingAt = -1;
  let nameForm = 0;
  data[abbrev + SOURCE] = at;
  for (;;) {
    let attribute = bytes[at];
    let form = bytes[at + 1];
    if (attribute < 0x80 && form < 0x80) at += 2;
    else {
      cursor.position = at;
      attribute = cursor.uleb();
      form = cursor.uleb();
      at = cursor.position;
    }
    if (attribute === 0 && form === 0) break;
    if (form === FORM.implicit_const) while (bytes[at++] >= 0x80);
    if (next + 2 * STEPS > data.length) data = doubled(data);
    const trait = attribute < TRAITS.length ? TRAITS[attribute] : 0;
    traits |= trait;
    if (trait === NAMED || (trait === LINKED && form === FORM.ref4 && !(traits & NAMED))) {
      data[next++] = NOTE_NAME;
      nameAt = size;
      nameForm = trait === NAMED ? Math.min(form, 0xffff) : LINK;
    } else if (trait === WITH_SIBLING && form === FORM.ref4) {
      data[next++] = NOTE_SIBLING;
      siblingAt = size;
    }
    const step = form < usualSteps.length ? usualSteps[form] : stepFor(form, encoding);
    if (step > 0 && next > abbrev + STEPS && data[next - 1] > 0) data[next - 1] += step;
    else if (step !== 0) data[next++] = step;
    size = step < 0 || size < 0 ? -1 : size + step;
  }
  cursor.position = at;
  data[abbrev + FLAGS] = flagsOf(tag, traits) | (Math.min(tag, 0x7fff) << 16);
  data[abbrev + SIZE] = size;
  data[abbrev + NAME_AT] = nameAt;
  data[abbrev + SIBLING_AT] = siblingAt;
  data[abbrev + NAME_FORM] = nameForm;
  data[next] = 0;
  return next + 1;
}

function compile(cursor: Cursor, encoding: Encoding): CompiledTable {
  const usualSteps = cached(stepsByEncoding, encodingKeyOf(encoding), () =>
    Int32Array.from({ length: 64 }, (_, form) => stepFor(form, encoding)),
  );
  let [abbrev, codeCount] = [1, 1];
  for (let code = cursor.uleb(); code > 0 && code < HIGHEST_CODE; code = cursor.remaining > 0 ? cursor.uleb() : 0) {
    const tag = cursor.uleb();
    const hasChildren = cursor.u8() !== 0;
    while (code >= starts.length) starts = doubled(starts);
    while (codeCount <= code) starts[codeCount++] = 0;
    if (abbrev + 2 * STEPS > data.length) data = doubled(data);
    const end = compileOne(cursor, abbrev, tag, encoding, usualSteps);
    if (hasChildren) data[abbrev + FLAGS] |= HAS_CHILDREN;
    starts[code] ||= abbrev;
    abbrev = end;
  }
  return { starts: starts.subarray(0, codeCount), data: data.subarray(0, abbrev) };
}

const encodingKeyOf = ({ addressSize, offsetSize, version }: Encoding): number =>
  addressSize + 16 * offsetSize + (version === 2 ? 256 : 0);

/** Units that follow each other often share a table. */
const latest = new WeakMap<Uint8Array, { offset: number; encodingKey: number; compiled: CompiledTable }>();
let lastBorrowed = -1;

/** The table at `offset` in `.debug_abbrev`, compiled. */
export function compiledTableAt(section: Cursor, offset: number, encoding: Encoding): CompiledTable {
  const encodingKey = encodingKeyOf(encoding);
  const known = latest.get(section.bytes);
  if (known?.offset === offset && known.encodingKey === encodingKey) return known.compiled;
  const shared = compile(section.at(offset), encoding);
  const compiled = { starts: shared.starts.slice(), data: shared.data.slice() };
  latest.set(section.bytes, { offset, encodingKey, compiled });
  return compiled;
}

/** The same without a copy, so it lasts only until another table is asked for. */
export function borrowCompiledTableAt(section: Cursor, offset: number, encoding: Encoding): CompiledTable {
  if (offset === lastBorrowed) return compiledTableAt(section, offset, encoding);
  lastBorrowed = offset;
  return compile(section.at(offset), encoding);
}
