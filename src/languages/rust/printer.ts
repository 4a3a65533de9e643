// The printer for Rust's standard library. Slices and `&str` are in domain/slices.ts, since `view` knows them too.
import type { CType } from "../../ctypes/types.js";
import { isSlice } from "../../domain/slices.js";
import { part, printerOf, tagOf, wrapperOf, type Reader } from "../layout.js";
import { readAtomic, readEnumHolder, readGuard, readLock, readRefCell } from "./cells.js";
import { readBTree, readHashTable } from "./maps.js";
import { readCounted, readFatPointer, readThinPointer } from "./pointers.js";
import { readCString, readHeap, readLinkedList, readString, readVec, readVecDeque } from "./sequences.js";

/** By a type's path, without its arguments. The modules between the crate and the type change between versions. */
const READERS: readonly (readonly [RegExp, Reader])[] = [
  [/^(alloc::string::String|std::path::PathBuf|std::ffi::os_str::OsString)$/, readString],
  [/^(alloc|std)::ffi::c_str::CString$/, readCString],
  [/^alloc::vec::Vec$/, readVec],
  [/^alloc::.*::VecDeque$/, readVecDeque],
  [/^alloc::.*::LinkedList$/, readLinkedList],
  [/^alloc::.*::BinaryHeap$/, readHeap],
  [/^(std::collections|hashbrown)::.*HashMap$/, (value) => readHashTable(value, "map")],
  [/^(std::collections|hashbrown)::.*HashSet$/, (value) => readHashTable(value, "set")],
  [/^alloc::.*::BTreeMap$/, (value) => readBTree(value, "map")],
  [/^alloc::.*::BTreeSet$/, (value) => readBTree(part(value, "map"), "set")],
  [/^(alloc::boxed::Box$|&)/, readFatPointer],
  [/^alloc::(rc::Rc|sync::Arc)$/, (value) => readCounted(value, false)],
  [/^alloc::(rc|sync)::Weak$/, (value) => readCounted(value, true)],
  [/^(core::option::Option|alloc::borrow::Cow)$/, readEnumHolder],
  [/^core::cell::RefCell$/, readRefCell],
  [/^std::sync::.*(Mutex|RwLock)$/, readLock],
  [/^(core::cell::Ref(Mut)?|std::sync::.*(Mutex|RwLockRead|RwLockWrite)Guard)$/, readGuard],
  [/^core::sync::atomic::Atomic\w*$/, readAtomic],
  [
    /^core::.*::(Cell|UnsafeCell|OnceCell|ManuallyDrop|MaybeDangling|Pin|NonZero\w*)$/,
    (value) => wrapperOf(part(value, "value|inner|pointer|__pointer|__0")),
  ],
];

const readTuple: Reader = (value) => {
  const { fields } = value.type;
  if (!fields.every(({ name }, index) => name === `__${index}`)) return null;
  return { kind: "tuple", length: fields.length, at: (index) => value.member(fields[index] ?? fields[0]) };
};

function readerFor(type: CType): Reader | undefined {
  if (type.kind === "pointer") return /^(&|alloc::boxed::Box<)/.test(type.alias ?? "") ? readThinPointer : undefined;
  if (type.kind !== "struct" || (type.language ?? "rust") !== "rust" || isSlice(type)) return undefined;
  const tag = tagOf(type);
  if (type.language === "rust" && /^\(.*\)$/s.test(tag)) return readTuple;
  const path = tag.split("<", 1)[0];
  return READERS.find(([pattern]) => pattern.test(path))?.[1];
}

/** Reads the strings, collections, smart pointers, cells and trait objects of Rust. */
export const RUST_PRINTER = printerOf(readerFor);
