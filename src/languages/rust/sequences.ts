import { intType } from "../../ctypes/base-types.js";
import type { CType } from "../../ctypes/types.js";
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { word } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import {
  arrayAt,
  arrayFrom,
  checkedCount,
  contiguous,
  fieldOf,
  part,
  targetOf,
  typeArgument,
  valueAt,
  wordIfKnown,
} from "../layout.js";
import { doublyLinked } from "../links.js";
import { coreField, unwrapped } from "./newtypes.js";

/** The `RawVec` of a `Vec` or `VecDeque`. */
interface Buffer {
  readonly pointer: Value;
  readonly capacity: Value;
  /** Checks a number of elements against the buffer. */
  checked(length: bigint): number;
  blocks(): Value[];
}

function bufferOf(value: Value, element: CType): Buffer {
  const pointer = unwrapped(part(value, "buf.inner.ptr|buf.ptr"));
  const capacity = unwrapped(part(value, "buf.inner.cap|buf.cap"));
  const takesRoom = element.size > 0;
  return {
    pointer,
    capacity,
    checked(length) {
      const room = takesRoom ? wordIfKnown(capacity) : null;
      checkRule(wordIfKnown(pointer) !== 0n, "its pointer is null");
      checkRule(room === null || length <= room, "its length is more than its capacity");
      checkRule(room === null || room < 2n ** 48n, `its capacity is ${room}`);
      return checkedCount(length);
    },
    blocks: () =>
      takesRoom && word(capacity) ? [arrayAt(value.domain, word(pointer), checkedCount(word(capacity)), element)] : [],
  };
}

/** `Vec`. */
export function readVec(value: Value): Reading {
  const element = typeArgument(value.type, 0);
  const [{ pointer, checked, blocks }, count] = [bufferOf(value, element), part(value, "len")];
  return Object.assign(
    contiguous(pointer, element, () => checked(word(count))),
    { blocks },
  );
}

/** `BinaryHeap`, in the order in which it is stored. */
export function readHeap(value: Value): Reading {
  return readVec(part(value, "data"));
}

/** `String`, `OsString` and `PathBuf`. */
export function readString(value: Value): Reading {
  const bytes = part(value, "vec|inner.inner.inner|inner.inner");
  const byte = intType(value.domain.abi, "unsigned char");
  const [{ pointer, checked, blocks }, count] = [bufferOf(bytes, byte), part(bytes, "len")];
  const text = (): Value => {
    const length = checked(word(count));
    return length > 0 ? arrayFrom(pointer.deref().moved(0n, byte), length) : arrayAt(value.domain, 0n, 0);
  };
  return { kind: "text", elementType: byte, text, blocks };
}

/** `CString`, whose length counts its NUL. */
export function readCString(value: Value): Reading {
  const [pointer, count] = [part(value, "inner.data_ptr"), part(value, "inner.length")];
  const bytes = (dropped: bigint): Value => arrayAt(value.domain, word(pointer), checkedCount(word(count) - dropped));
  return { kind: "text", text: () => bytes(1n), blocks: () => [bytes(0n)] };
}

/** `VecDeque`, which is a ring. */
export function readVecDeque(value: Value): Reading {
  const element = typeArgument(value.type, 0);
  const { pointer, capacity, checked, blocks } = bufferOf(value, element);
  const [head, count] = [unwrapped(part(value, "head")), part(value, "len")];
  const size = BigInt(element.size);
  return {
    kind: "sequence",
    elementType: element,
    length() {
      checked(word(head));
      return checked(word(count));
    },
    at: (index) => pointer.deref().moved(size && ((word(head) + BigInt(index)) % word(capacity)) * size, element),
    blocks,
  };
}

/** `LinkedList`. */
export function readLinkedList(value: Value): Reading {
  const { domain } = value;
  const [head, count] = [unwrapped(part(value, "head")), part(value, "len")];
  const node = targetOf(head.type);
  const linkAt = (name: string): number => fieldOf(node, name).offset! + coreField(fieldOf(node, name).type).offset!;
  const [links, element] = [{ next: linkAt("next"), previous: linkAt("prev") }, fieldOf(node, "element")];
  function* blocks(): Iterable<Value> {
    for (const address of doublyLinked(domain, word(head), 0n, links)) yield valueAt(domain, address, node);
  }
  function* elements(): Iterable<Value> {
    for (const block of blocks()) yield block.member(element);
  }
  return { kind: "sequence", elementType: element.type, length: () => checkedCount(word(count)), elements, blocks };
}
