// The types that hold one value or a few: tuples, optionals, variants, smart pointers and atomics.
import type { Field } from "../../ctypes/members.js";
import { isType } from "../../ctypes/types.js";
import { wholeIfKnown } from "../../domain/printers/dynamic.js";
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { word, wordAt } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import {
  arrayAt,
  findArgument,
  findField,
  findPart,
  part,
  pointee,
  tagOf,
  targetOf,
  typeArgument,
  unknownLayout,
  wrapperOf,
} from "../layout.js";

const MOST_PARTS = 1024;

/** Each element of a tuple is in a base class of its own, whose name has its index. */
function tupleElements(tuple: Value): Value[] {
  const elements: Value[] = [];
  const holders = [findPart(tuple, "_M_head_impl") ? tuple : (ownMember(tuple, "__base_") ?? tuple)];
  for (const holder of holders) {
    const index = /^std::(?:__\w+::)*(?:_Head_base|__tuple_leaf)<(\d+)/.exec(tagOf(holder.type))?.[1];
    const bases = holder.type.fields.filter(({ base }) => base).map((field) => holder.member(field));
    // An empty element is a base instead of a member.
    if (index !== undefined && Number(index) < MOST_PARTS)
      elements[Number(index)] = ownMember(holder, "_M_head_impl") ?? ownMember(holder, "__value_") ?? bases[0];
    else if (holders.push(...bases) > MOST_PARTS) throw unknownLayout();
  }
  const isWhole = elements.length > 0 ? ![...elements].includes(undefined!) : /< ?>$/.test(tagOf(tuple.type));
  if (!isWhole) throw unknownLayout();
  return elements;
}

function ownMember(holder: Value, name: string): Value | null {
  const field = holder.type.fields.find((candidate: Field) => candidate.name === name);
  return field ? holder.member(field) : null;
}

/** `std::tuple`. */
export function readTuple(value: Value): Reading {
  const elements = tupleElements(value);
  return { kind: "tuple", length: elements.length, at: (index) => elements[index] ?? elements[0] };
}

/** `std::optional`. */
export function readOptional(value: Value): Reading {
  const engaged = part(value, "_M_payload._M_engaged|_M_engaged|__engaged_");
  const payload = part(value, "_M_payload._M_payload._M_value|_M_payload._M_payload|__val_");
  const held = (): Value | null => {
    const flag = engaged.scalar();
    checkRule(flag <= 1n, `its flag is ${flag}, not true or false`);
    return flag ? payload : null;
  };
  return { kind: "wrapper", elementType: payload.type, held, empty: "nullopt" };
}

/** The alternatives are in a chain of unions, each of one alternative and all the rest. */
function alternativesOf(variant: Value): Value[] {
  const alternatives: Value[] = [];
  let union: Value | null = part(variant, "_M_u|__impl_.__data|__impl.__data");
  for (; union && findField(union.type, "_M_first|__head"); union = findPart(union, "_M_rest|__tail")) {
    const stored = part(union, "_M_first._M_storage|__head.__value");
    const isBuffer = tagOf(stored.type).startsWith("__gnu_cxx::__aligned_membuf<");
    if (alternatives.push(isBuffer ? stored.moved(0n, typeArgument(stored.type, 0)) : stored) > MOST_PARTS) break;
  }
  if (alternatives.length === 0) throw unknownLayout();
  return alternatives;
}

/** `std::variant`. */
export function readVariant(value: Value): Reading {
  const index = part(value, "_M_index|__impl_.__index|__impl.__index");
  const alternatives = alternativesOf(value);
  const isValueless = (): boolean => BigInt.asIntN(index.type.size * 8, word(index)) === -1n;
  const held = (): Value | null => {
    if (isValueless()) return null;
    checkRule(word(index) < alternatives.length, `it has no alternative ${word(index)}`);
    return alternatives[Number(word(index))];
  };
  return { kind: "wrapper", held, empty: "valueless", note: () => (isValueless() ? "" : `index ${word(index)}`) };
}

function pointsToArray(smart: Value): boolean {
  const argument = findArgument(smart.type, 0);
  return isType(argument) ? argument.resolved.kind === "array" : /^[^<]*<[^<]*\[\d*\]/.test(tagOf(smart.type));
}

/** `std::unique_ptr`. */
export function readUnique(value: Value): Reading {
  const tuple = findPart(value, "_M_t._M_t|_M_t");
  const plain = findField(value.type, "__ptr_")?.type.resolved.kind === "pointer";
  const pointer = tuple ? tupleElements(tuple)[0] : part(value, plain ? "__ptr_" : "__ptr_.__value_");
  const held = (): Value | null => pointee(pointer);
  const blocks = (): Value[] => (held() ? [wholeIfKnown(held()!)] : []);
  const isArray = pointsToArray(value);
  return { kind: "pointer", elementType: targetOf(pointer.type), held, empty: "nullptr", isArray, blocks };
}

/** `std::shared_ptr` and `std::weak_ptr`. The block that it has is the one with the counts. */
export function readShared(value: Value, isWeak: boolean): Reading {
  const { domain } = value;
  const { pointerSize, longSize } = domain.abi;
  const [pointer, control] = [part(value, "_M_ptr|__ptr_"), part(value, "_M_refcount._M_pi|__cntrl_")];
  const isGnu = findField(value.type, "_M_ptr") !== null;
  const width = isGnu ? 4 : longSize;
  // Debug info often only declares the control block, but its counts always follow its vtable pointer.
  const counts = (): [uses: bigint, weak: bigint] => {
    const count = (index: number): bigint =>
      BigInt.asIntN(width * 8, wordAt(domain, word(control), pointerSize + index * width, width)) + (isGnu ? 0n : 1n);
    const uses = count(0);
    return [uses, count(1) - (uses > 0n ? 1n : 0n)];
  };
  const note = (): string => {
    if (word(control) === 0n) return "";
    const [uses, weak] = counts();
    if (isWeak && uses === 0n) return "expired";
    checkRule(uses > 0n && weak >= 0n, `its use count is ${uses} and its weak count ${weak}, as if it had been freed`);
    return `use count ${uses}${weak ? `, weak count ${weak}` : ""}`;
  };
  const blocks = (): Value[] => {
    if (word(control) === 0n) return [];
    const block = control.deref();
    return [block.type.knownSize ? wholeIfKnown(block) : arrayAt(domain, word(control), pointerSize + 2 * width)];
  };
  return {
    kind: "pointer",
    elementType: targetOf(pointer.type),
    held: () => (isWeak && (word(control) === 0n || counts()[0] <= 0n) ? null : pointee(pointer)),
    empty: "nullptr",
    isArray: pointsToArray(value),
    note,
    blocks,
  };
}

/** `std::atomic`. */
export function readAtomic(value: Value): Reading {
  return wrapperOf(part(value, "_M_i|_M_base._M_i|_M_b._M_p|_M_fp|__a_.__a_value|__a_"));
}

/** `std::reference_wrapper`. */
export function readReference(value: Value): Reading {
  const pointer = part(value, "_M_data|__f_");
  return { kind: "pointer", elementType: targetOf(pointer.type), held: () => pointee(pointer) };
}
