import { stringAt } from "../bytes/cursor.js";
import { cached } from "../support/lazy.js";
import { AT, FORM, TAG } from "./constants.js";
import { groupBitsOf, hashName, keyOf, ROLE } from "./name-keys.js";
import { Skimmer, type Plan } from "./skimmer.js";
import type { Unit } from "./unit.js";

/** Added to a role when an entry's children may have names of their own. */
const HOLDS_NAMES = 16;
const MEMO_BITS = 19;

const ROLES_BY_TAG = new Map<number, number>([
  [TAG.structure_type, ROLE.struct],
  [TAG.class_type, ROLE.struct],
  [TAG.union_type, ROLE.union],
  [TAG.enumeration_type, ROLE.enum],
  [TAG.typedef, ROLE.type],
  [TAG.base_type, ROLE.type],
  [TAG.pointer_type, ROLE.type],
  [TAG.array_type, ROLE.type],
  [TAG.variable, ROLE.variable],
  [TAG.constant, ROLE.variable],
  [TAG.enumerator, ROLE.constant],
]);
const ALWAYS_OPENED = new Set<number>([
  TAG.compile_unit,
  TAG.partial_unit,
  TAG.type_unit,
  TAG.namespace,
  TAG.module,
  TAG.enumeration_type,
]);

/** The named entries of one unit. */
export interface UnitNames {
  readonly keys: Int32Array;
  readonly offsets: Uint32Array;
  /** The offsets of its `imported_unit` entries. */
  readonly imports: readonly number[];
  /** Pairs of a role and an offset in `.debug_str`, for names that were new. They feed suggestions and completion. */
  readonly sharedWords: readonly number[];
  /** The same for names that are not in `.debug_str`. */
  readonly otherWords: readonly (readonly [role: number, name: string])[];
}

function roleOf({ abbreviation: { tag, attributes } }: Plan, isC: boolean): number {
  const has = (attribute: number): boolean => attributes.includes(attribute);
  let role = ROLES_BY_TAG.get(tag) ?? ROLE.none;
  // gcc lifts C's nested types to the top, and says where a struct ends; clang does neither.
  const opened = ALWAYS_OPENED.has(tag) || ((role === ROLE.struct || role === ROLE.union) && !(isC && has(AT.sibling)));
  if (tag === TAG.imported_unit) return ROLE.import;
  if (tag === TAG.subprogram && has(AT.inline)) role = ROLE.inlined;
  if (tag === TAG.subprogram && (has(AT.low_pc) || has(AT.ranges))) role = ROLE.function;
  if (has(AT.declaration)) role = tag === TAG.variable || tag === TAG.member ? ROLE.declaration : ROLE.none;
  if (!has(AT.name) && !has(AT.specification) && !has(AT.abstract_origin)) role = ROLE.none;
  return role + (opened ? HOLDS_NAMES : 0);
}

/** Triples of a string's offset, its role and its key. Headers repeat the same names in every unit. */
const memos = new WeakMap<Uint8Array, Int32Array>();

// Shared between scans so that a unit costs two exact allocations; a scan never runs inside another.
let keys = new Int32Array(1 << 12);
let offsets = new Uint32Array(1 << 12);

function grow(): void {
  const [moreKeys, moreOffsets] = [new Int32Array(keys.length * 2), new Uint32Array(keys.length * 2)];
  moreKeys.set(keys);
  moreOffsets.set(offsets);
  [offsets, keys] = [moreOffsets, moreKeys];
}

/** Finds the entries of `unit` that can be looked up by name, stepping over the insides of functions. */
export function scanNames(unit: Unit): UnitNames {
  const skimmer = new Skimmer(unit);
  const { bytes } = skimmer;
  const isC = unit.language === "c";
  const strings = unit.file.has("str") ? unit.file.cursor("str").bytes : bytes.subarray(0, 0);
  const memo = cached(
    memos,
    strings,
    () => new Int32Array(3 << Math.min(MEMO_BITS, 32 - Math.clz32(strings.length >>> 2))),
  );
  const slotMask = memo.length / 3 - 1;
  const imports: number[] = [];
  const sharedWords: number[] = [];
  const otherWords: [number, string][] = [];
  let [count, hiddenDepth] = [0, 0];

  while (skimmer.position < bytes.length) {
    const offset = skimmer.position;
    const plan = skimmer.next();
    if (plan === null) {
      if (hiddenDepth > 0) hiddenDepth--;
      continue;
    }
    if (plan.role < 0) plan.role = roleOf(plan, isC);
    const role = hiddenDepth > 0 ? ROLE.none : plan.role & ~HOLDS_NAMES;
    if (plan.hasChildren && (hiddenDepth > 0 || plan.role < HOLDS_NAMES)) {
      if (skimmer.sibling > skimmer.position) skimmer.position = skimmer.sibling;
      else hiddenDepth++;
    }
    if (role === ROLE.none) continue;
    if (role === ROLE.import) {
      imports.push(offset);
      continue;
    }

    let key: number;
    const nameOffset = skimmer.nameOffset(plan);
    if (nameOffset >= 0) {
      const slot = 3 * ((nameOffset >>> 2) & slotMask);
      if (memo[slot] !== nameOffset || memo[slot + 1] !== role) {
        memo[slot + 1] = ROLE.none;
        memo[slot + 2] = hashName(strings, nameOffset) | groupBitsOf(role);
        memo[slot] = nameOffset;
        memo[slot + 1] = role;
        sharedWords.push(role, nameOffset);
      }
      key = memo[slot + 2];
    } else {
      const name = plan.nameForm === FORM.string ? stringAt(bytes, skimmer.nameAt) : nameThroughLinks(unit, offset);
      if (name === null) continue;
      key =
        plan.nameForm === FORM.string
          ? hashName(bytes, skimmer.nameAt) | groupBitsOf(role)
          : keyOf(name, groupBitsOf(role));
      otherWords.push([role, name]);
    }
    if (count === keys.length) grow();
    keys[count] = key;
    offsets[count++] = offset;
  }
  return { keys: keys.slice(0, count), offsets: offsets.slice(0, count), imports, sharedWords, otherWords };
}

function nameThroughLinks(unit: Unit, offset: number): string | null {
  return unit.file.debugInfo.salvage(null, () => unit.entry(offset).name);
}
