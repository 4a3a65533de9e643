import type { ArrayType } from "../../ctypes/types.js";
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { word, wordAt } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { attempt, UnrecordedFault } from "../../support/errors.js";
import { plural } from "../../support/text.js";
import {
  arrayFrom,
  checkedCount,
  fieldOf,
  findField,
  findPart,
  part,
  pointee,
  targetOf,
  wordIfKnown,
} from "../layout.js";

/** Where a string's characters are. One that is short enough has them inside it, and has no `capacity`. */
interface Storage {
  readonly first: Value;
  readonly length: number;
  readonly capacity?: bigint | null;
}

function firstCharacter(pointer: Value): Value {
  const first = pointee(pointer);
  checkRule(first !== null, "its pointer is null");
  return first;
}

function gnuStorage(value: Value): () => Storage {
  const [pointer, count, buffer] = ["_M_dataplus._M_p", "_M_string_length", "_M_local_buf"].map((path) =>
    part(value, path),
  );
  return () => {
    const [first, length] = [firstCharacter(pointer), checkedCount(word(count))];
    if (buffer.address === null) return { first, length };
    if (first.address === buffer.address) return inside(first, length, buffer);
    return { first, length, capacity: word(part(value, "_M_allocated_capacity")) };
  };
}

/** The copy-on-write string of libstdc++'s older ABI keeps its length, capacity and count before its characters. */
function sharedStorage(value: Value): () => Storage {
  const pointer = part(value, "_M_dataplus._M_p");
  const { domain } = value;
  return () => {
    const first = firstCharacter(pointer);
    const header = word(pointer) - BigInt(3 * domain.abi.pointerSize);
    const length = checkedCount(wordAt(domain, header));
    checkRule(length <= wordAt(domain, header, domain.abi.pointerSize), "its length is more than its capacity");
    return { first, length };
  };
}

function inside(first: Value, length: number, buffer: Value): Storage {
  checkRule(length < (buffer.type.resolved as ArrayType).length!, "its length is more than its capacity");
  return { first, length };
}

function llvmStorage(value: Value): () => Storage {
  const rep = part(value, "__r_.__value_|__rep_");
  const [small, buffer, pointer] = ["__s.__size_", "__s.__data_", "__l.__data_"].map((path) => part(rep, path));
  const flag = findPart(rep, "__s.__is_long_");
  // The flag that says "long" shares a byte with the capacity, at whichever end of that word the byte is.
  const isFlagLow = (fieldOf(rep.type, "__l.__data_").offset !== 0) === value.domain.abi.littleEndian;
  return () => {
    const byte = Number(small.scalar());
    const isLong = flag ? flag.scalar() !== 0n : (byte & (isFlagLow ? 1 : 0x80)) !== 0;
    if (!isLong) return inside(buffer.index(0), flag || !isFlagLow ? byte : byte >> 1, buffer);
    const stored = wordIfKnown(part(rep, "__l.__cap_"));
    const withoutFlag = (room: bigint): bigint =>
      isFlagLow ? (flag ? room << 1n : room & ~1n) : BigInt.asUintN(pointer.type.size * 8 - 1, room);
    const capacity = stored === null ? null : withoutFlag(stored) - 1n;
    return { first: firstCharacter(pointer), length: checkedCount(word(part(rep, "__l.__size_"))), capacity };
  };
}

/** Every `std::string` ends in a NUL, which stray bytes that pass for one seldom do. */
function checkTerminator({ first, length }: Storage): void {
  const terminator = first.moved(BigInt(length * first.type.size), first.type);
  const isNul = attempt(
    () => terminator.scalar() === 0n,
    (error) => error instanceof UnrecordedFault || terminator.address === null,
  );
  if (isNul) return;
  first.bytes();
  checkRule(false, `no NUL follows its ${plural(length, "character")}`);
}

/** `std::basic_string`. */
export function readString(value: Value): Reading {
  const gnuPointer = findField(value.type, "_M_dataplus._M_p");
  const hasBuffer = findField(value.type, "_M_local_buf") !== null;
  const storage = !gnuPointer ? llvmStorage(value) : hasBuffer ? gnuStorage(value) : sharedStorage(value);
  const pointer = gnuPointer ?? fieldOf(value.type, "__r_.__value_.__l.__data_|__rep_.__l.__data_");
  return {
    kind: "text",
    elementType: targetOf(pointer.type),
    text() {
      const found = storage();
      checkRule(found.length <= (found.capacity ?? Infinity), "its length is more than its capacity");
      checkTerminator(found);
      return arrayFrom(found.first, found.length);
    },
    blocks() {
      const { first, capacity } = storage();
      return capacity ? [arrayFrom(first, checkedCount(capacity) + 1)] : [];
    },
  };
}

/** `std::basic_string_view`. */
export function readStringView(value: Value): Reading {
  const [pointer, count] = [part(value, "_M_str|__data_|__data"), part(value, "_M_len|__size_|__size")];
  const text = (): Value => {
    const length = checkedCount(word(count));
    return arrayFrom(length > 0 ? firstCharacter(pointer) : pointer.deref(), length);
  };
  return { kind: "text", elementType: targetOf(pointer.type), text };
}

/** `std::filesystem::path`. */
export function readPath(value: Value): Reading {
  return readString(part(value, "_M_pathname|__pn_"));
}
