// References, `Box`, `Rc` and `Arc`. Each may be thin, or have a length or a vtable beside its address.
import { StructType, type CType } from "../../ctypes/types.js";
import type { Domain } from "../../domain/domain.js";
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { word, wordAt } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { SeicentoError } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { alignUp, hex } from "../../support/numbers.js";
import {
  arrayAt,
  checkedCount,
  fieldOf,
  findPart,
  part,
  pointee,
  tagOf,
  targetOf,
  unknownLayout,
  valueAt,
} from "../layout.js";
import { unwrapped } from "./newtypes.js";

/** What a pointer's name says that it points to: text, a `CStr` with its NUL, or a slice. */
const UNSIZED =
  /^(?:&(?:mut )?|[\w:]+<)(?:(str|std::path::Path|std::ffi::os_str::OsStr)|([\w:]+::CStr)|(\[[^]*))(?:[,>]|$)/;

/** Whether a type is `dyn Trait`, or ends in one, as `Mutex<dyn Trait>` does. */
function endsInTrait(type: CType, depth = 0): boolean {
  checkNesting(depth, "A type");
  return /^\(?dyn /.test(tagOf(type)) || type.fields.some((field) => endsInTrait(field.type, depth + 1));
}

/** `type` with `concrete` in place of the trait that it ends in. */
function withConcreteEnd(type: CType, concrete: CType, alignment: number): CType {
  const last = type.fields.find((field) => endsInTrait(field.type));
  if (!last) return concrete;
  const end = {
    ...last,
    type: withConcreteEnd(last.type, concrete, alignment),
    offset: alignUp(last.offset!, alignment),
  };
  const fields = type.fields.map((field) => (field === last ? end : field));
  const sized = new StructType("struct", tagOf(type), { size: alignUp(end.offset + end.type.size, alignment), fields });
  return Object.assign(sized, { origin: type.resolved.origin });
}

/** A vtable starts with a destructor, a size and an alignment. */
function describedBy(domain: Domain, vtable: bigint): { concrete: CType; alignment: number } {
  const concrete = domain.namespace.typeDescribedAt(vtable);
  if (!concrete) throw new SeicentoError(`no one type is known to have the vtable at ${hex(vtable)}`);
  return { concrete, alignment: Number(wordAt(domain, vtable, 2 * domain.abi.pointerSize)) || 1 };
}

/** The object behind a pointer that has a vtable. */
function traitTarget(fat: Value): () => Value {
  const [pointer, vtable] = [part(fat, "pointer"), part(fat, "vtable")];
  const declared = targetOf(pointer.type);
  if (!endsInTrait(declared)) throw unknownLayout();
  return () => {
    checkRule(word(pointer) !== 0n, "its pointer is null");
    const { concrete, alignment } = describedBy(fat.domain, word(vtable));
    return valueAt(fat.domain, word(pointer), withConcreteEnd(declared, concrete, alignment));
  };
}

/** The text or elements behind a pointer that has a length. They start `offset` bytes past its address. */
function readUnsized(owner: Value, fat: Value, element: CType, offset: number): Reading | null {
  const [, text, cString, slice] = UNSIZED.exec(tagOf(owner.type)) ?? [];
  const [pointer, count] = [part(fat, "data_ptr"), part(fat, "length")];
  const start = (): bigint => word(pointer) + BigInt(offset);
  const length = (): number => checkedCount(word(count) - (cString ? 1n : 0n));
  if (text || cString) return { kind: "text", text: () => arrayAt(owner.domain, start(), length()) };
  if (!slice) return null;
  const size = BigInt(element.size);
  const at = (index: number): Value => valueAt(owner.domain, start() + BigInt(index) * size, element);
  return { kind: "sequence", elementType: element, length, at };
}

/** `&T` and `Box<T>` for a sized `T`. */
export function readThinPointer(value: Value): Reading {
  const elementType = targetOf(value.type);
  const held = (): Value | null => pointee(value);
  const isOwner = !value.type.resolved.name.startsWith("&");
  return { kind: "pointer", elementType, held, blocks: () => (isOwner && elementType.size && held() ? [held()!] : []) };
}

/** A reference to, or a `Box` of, a string, a slice or a trait object. */
export function readFatPointer(value: Value): Reading | null {
  const isOwner = !tagOf(value.type).startsWith("&");
  const owned = (block: Value): Value[] => (isOwner && block.type.size > 0 ? [block] : []);
  if (findPart(value, "vtable")) {
    const held = traitTarget(value);
    return { kind: "pointer", held, isDynamic: true, blocks: () => owned(held()) };
  }
  const pointer = part(value, "data_ptr");
  const element = targetOf(pointer.type);
  const reading = readUnsized(value, value, element, 0);
  const length = (): number => checkedCount(word(part(value, "length")));
  const block = (): Value =>
    arrayAt(value.domain, word(pointer), length(), reading?.kind === "text" ? undefined : element);
  return reading && { ...reading, blocks: () => owned(block()) };
}

/** `Rc`, `Arc` and `Weak`, which point to two counts and then the value. */
export function readCounted(value: Value, isWeak: boolean): Reading | null {
  const { domain } = value;
  const { pointerSize } = domain.abi;
  const fat = unwrapped(part(value, "ptr"));
  const pointer = fat.type.resolved.kind === "pointer" ? fat : part(fat, "data_ptr|pointer");
  const inner = targetOf(pointer.type);
  const stored = fieldOf(inner, "value|data");
  // `Weak::new()` allocates nothing, and holds the highest address.
  const isUnset = (): boolean => isWeak && BigInt.asIntN(pointerSize * 8, word(pointer)) === -1n;
  const strong = (): bigint => (isUnset() ? 0n : wordAt(domain, word(pointer)));
  const note = (): string => {
    if (isWeak && strong() === 0n) return isUnset() ? "" : "expired";
    const weak = wordAt(domain, word(pointer), pointerSize) - 1n;
    checkRule(strong() > 0n && strong() < 2n ** 48n, `its strong count is ${strong()}, as if it had been freed`);
    return `strong count ${strong()}${weak > 0n ? `, weak count ${weak}` : ""}`;
  };
  const isTrait = fat !== pointer && findPart(fat, "vtable") !== null;
  const whole = isTrait ? traitTarget(fat) : (): Value => pointer.deref();
  const blocks = (): Value[] => (isUnset() ? [] : [whole()]);
  if (fat !== pointer && !isTrait) {
    const reading = isWeak ? null : readUnsized(value, fat, stored.type, stored.offset!);
    return reading && { ...reading, note, blocks };
  }
  const held = (): Value | null => (isWeak && strong() === 0n ? null : part(whole(), "value|data"));
  return { kind: "pointer", elementType: isTrait ? undefined : stored.type, held, isDynamic: isTrait, note, blocks };
}
