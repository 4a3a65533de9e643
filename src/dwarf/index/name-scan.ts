import { stringAt, type Cursor } from "../../bytes/cursor.js";
import { cached } from "../../support/lazy.js";
import { AT, FORM, LANGUAGES } from "../constants.js";
import { isStringIndex, readForm } from "../forms.js";
import { groupBitsOf, hashName, ROLE } from "./name-keys.js";
import {
  FLAGS,
  HAS_CHILDREN,
  HOLDS_NAMES,
  HOLDS_NAMES_OUTSIDE_C,
  LINK,
  NAME_AT,
  NAME_FORM,
  ROLE_MASK,
  SIBLING_AT,
  SIZE,
} from "./compiled-abbrev.js";
import type { Skimmer } from "./skimmer.js";

const MEMO_BITS = 18;
const INLINE_MEMO_SIZE = 2 ** 14;
const LONGEST_CHAIN = 4;

/** The named entries of one unit. It is plain data, so that another thread can make it. */
export interface UnitNames {
  /** Null if the unit names no language. */
  readonly isC: boolean | null;
  readonly keys: Int32Array;
  readonly offsets: Uint32Array;
  /** The offsets of its `imported_unit` entries. */
  readonly imports: readonly number[];
  /** Pairs of a role and an index into `keys`, for entries whose name is in another unit or file. Their keys are not set. */
  readonly unnamed: readonly number[];
  /** Pairs of a role and an offset in `.debug_str`, for names that were new. They feed suggestions and completion. */
  readonly sharedWords: readonly number[];
  /** The same for names that are not in `.debug_str`. */
  readonly otherWords: readonly (readonly [role: number, name: string])[];
}

/** The sections that names are in. */
export interface NameSections {
  readonly strings: Uint8Array;
  /** `.debug_str_offsets`. */
  offsets(): Cursor;
}

/** Headers repeat the same names in every unit, so recent keys are remembered. */
interface Memo {
  /** Pairs of a string's offset and role packed together, and its key. */
  readonly shared: Int32Array;
  /** Keys and roles of names that were stored in place. */
  readonly inline: Int32Array;
}

const memos = new WeakMap<Uint8Array, Memo>();

function newMemo({ length }: Uint8Array): Memo {
  return {
    shared: new Int32Array(2 << Math.min(MEMO_BITS, 32 - Math.clz32((length >>> 3) | 16))),
    inline: new Int32Array(INLINE_MEMO_SIZE),
  };
}

// Shared between scans so that a unit costs two exact allocations; a scan never runs inside another.
let scratchKeys = new Int32Array(0);
let scratchOffsets = new Uint32Array(0);

class Scan {
  readonly imports: number[] = [];
  readonly unnamed: number[] = [];
  readonly sharedWords: number[] = [];
  readonly otherWords: [number, string][] = [];
  readonly #memo: Memo;

  constructor(
    readonly skimmer: Skimmer,
    readonly sections: NameSections,
    readonly offsetsBase: number,
  ) {
    this.#memo = cached(memos, sections.strings, () => newMemo(sections.strings));
  }

  /** Fills in `keys` and `offsets`, and gives how many there are. `opening` has the flags of entries worth going inside. */
  run(keys: Int32Array, offsets: Uint32Array, opening: number): number {
    const { skimmer } = this;
    const end = skimmer.bytes.length;
    const hasFastPath = skimmer.header.offsetSize === 4;
    let count = 0;
    let hiddenDepth = 0;
    for (;;) {
      if (hasFastPath && hiddenDepth === 0) count = this.#runFastPath(keys, offsets, opening, count);
      const offset = skimmer.position;
      if (offset >= end) return count;
      const abbrev = skimmer.next();
      if (abbrev === 0) {
        if (hiddenDepth > 0) hiddenDepth--;
        continue;
      }
      const { flags } = skimmer;
      const role = hiddenDepth > 0 ? 0 : flags & ROLE_MASK;
      if ((flags & HAS_CHILDREN) !== 0 && (hiddenDepth > 0 || (flags & opening) === 0) && !skimmer.skipChildrenIfEasy())
        hiddenDepth++;
      if (role === ROLE.import) this.imports.push(offset);
      else if (role !== 0) {
        keys[count] = this.#key(abbrev, role, count);
        offsets[count++] = offset;
      }
    }
  }

  /** Does `run`'s work, with its state in registers, up to the first entry that is in any way unusual. */
  #runFastPath(keys: Int32Array, offsets: Uint32Array, opening: number, count: number): number {
    const { skimmer } = this;
    const { bytes, compiled, starts } = skimmer;
    const { view, littleEndian } = skimmer.cursor;
    const end = bytes.length;
    const codeLimit = Math.min(0x80, starts.length);
    let at = skimmer.position;
    while (at < end) {
      const code = bytes[at];
      if (code === 0) {
        at++;
        continue;
      }
      const abbrev = code < codeLimit ? starts[code] : 0;
      const size = abbrev === 0 ? -1 : compiled[abbrev + SIZE];
      let next = at + 1 + size;
      if (size < 0 || next > end) break;
      const flags = compiled[abbrev + FLAGS];
      if ((flags & HAS_CHILDREN) !== 0 && (flags & opening) === 0) {
        const siblingAt = compiled[abbrev + SIBLING_AT];
        const sibling = siblingAt < 0 ? 0 : view.getInt32(at + 1 + siblingAt, littleEndian);
        if (sibling <= next) break;
        next = sibling;
      }
      const role = flags & ROLE_MASK;
      if (role !== 0) {
        if (compiled[abbrev + NAME_FORM] !== FORM.strp || role === ROLE.import) break;
        keys[count] = this.#sharedKey(view.getUint32(at + 1 + compiled[abbrev + NAME_AT], littleEndian), role);
        offsets[count++] = at;
      }
      at = next;
    }
    skimmer.position = at;
    return count;
  }

  #sharedKey(nameOffset: number, role: number): number {
    const memo = this.#memo.shared;
    const slot = (nameOffset >>> 2) & (memo.length - 2);
    // The slot already stands for bits 3 to 6 of the offset, which leaves room there for the role.
    const mark = (nameOffset & ~0x78) | (role << 3);
    if (memo[slot] === mark && nameOffset < 2 ** 32) return memo[slot + 1];
    const key = hashName(this.sections.strings, nameOffset) | groupBitsOf(role);
    this.sharedWords.push(role, nameOffset);
    memo[slot + 1] = key;
    memo[slot] = mark;
    return key;
  }

  #key(firstAbbrev: number, role: number, index: number): number {
    const { skimmer } = this;
    const { cursor, header, position } = skimmer;
    let form = skimmer.compiled[firstAbbrev + NAME_FORM];
    for (let links = 0; form === LINK && links < LONGEST_CHAIN; links++) {
      skimmer.position = cursor.view.getUint32(skimmer.nameAt, cursor.littleEndian);
      const abbrev = skimmer.position < skimmer.bytes.length ? skimmer.next() : 0;
      form = abbrev && skimmer.compiled[abbrev + NAME_FORM];
    }
    skimmer.position = position;
    if (form === FORM.string) return this.#inlineKey(skimmer.nameAt, role);
    if (form !== FORM.strp && !isStringIndex(form)) {
      this.unnamed.push(role, index);
      return 0;
    }
    cursor.position = skimmer.nameAt;
    const value = readForm(cursor, form, header) as number;
    const { offsetSize } = header;
    return this.#sharedKey(
      form === FORM.strp
        ? value
        : this.sections
            .offsets()
            .at(this.offsetsBase + value * offsetSize)
            .uint(offsetSize),
      role,
    );
  }

  #inlineKey(at: number, role: number): number {
    const { bytes } = this.skimmer;
    const key = hashName(bytes, at) | groupBitsOf(role);
    const slot = ((key >>> 2) + role) & (INLINE_MEMO_SIZE - 1);
    if (this.#memo.inline[slot] !== key) this.otherWords.push([role, stringAt(bytes, at)]);
    this.#memo.inline[slot] = key;
    return key;
  }
}

/** Finds the entries of a unit that can be looked up by name, stepping over the insides of functions. */
export function scanNames(skimmer: Skimmer, sections: NameSections, isCByDefault: () => boolean): UnitNames {
  const root = skimmer.rootNumbers();
  const { version, offsetSize, size } = skimmer.header;
  const isC = root.has(AT.language) ? LANGUAGES.get(root.get(AT.language)!) === "c" : null;
  const opening = (isC ?? isCByDefault()) ? HOLDS_NAMES : HOLDS_NAMES | HOLDS_NAMES_OUTSIDE_C;
  const scan = new Scan(skimmer, sections, root.get(AT.str_offsets_base) ?? (version === 5 ? 2 * offsetSize : 0));
  // No unit has more entries than bytes, and the pages that are not reached are never touched.
  if (scratchOffsets.length < size) [scratchKeys, scratchOffsets] = [new Int32Array(size), new Uint32Array(size)];
  const count = scan.run(scratchKeys, scratchOffsets, opening);
  const { imports, unnamed, sharedWords, otherWords } = scan;
  return {
    isC,
    keys: scratchKeys.slice(0, count),
    offsets: scratchOffsets.slice(0, count),
    imports,
    unnamed,
    sharedWords,
    otherWords,
  };
}
