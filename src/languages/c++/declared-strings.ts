// clang only declares `std::string`, and leaves its members to the library's own debug info, which few people have.
// The layouts are fixed by each library's ABI, so they are supplied here.
import type { Abi } from "../../ctypes/abi.js";
import { intType, pointerSizedInt } from "../../ctypes/base-types.js";
import { layOut } from "../../ctypes/layout.js";
import { ArrayType, IntType, PointerType, StructType, type CType } from "../../ctypes/types.js";

const STRING =
  /^(?:class|struct) (std::(__cxx11|__1|__ndk1)::basic_string<(char|wchar_t), std::(?:\2::)?char_traits<\3>, std::(?:\2::)?allocator<\3> ?>)$/;
const GNU_BUFFER_BYTES = 16;

type Member = readonly [name: string | null, type: CType];

function struct(
  abi: Abi,
  keyword: "struct" | "union",
  members: readonly Member[],
  tag: string | null = null,
): StructType {
  const unplaced = members.map(([name, type]) => ({ field: { name, type } }));
  return new StructType(keyword, tag, layOut(keyword, unplaced, abi));
}

function gnuMembers(abi: Abi, character: CType): Member[] {
  const size = pointerSizedInt(abi, false);
  const storage: Member[] = [
    ["_M_local_buf", new ArrayType(character, GNU_BUFFER_BYTES / character.size)],
    ["_M_allocated_capacity", size],
  ];
  return [
    ["_M_dataplus", struct(abi, "struct", [["_M_p", new PointerType(character, abi.pointerSize)]])],
    ["_M_string_length", size],
    [null, struct(abi, "union", storage)],
  ];
}

function llvmMembers(abi: Abi, character: CType): Member[] {
  const size = pointerSizedInt(abi, false);
  const long: Member[] = [
    ["__cap_", size],
    ["__size_", size],
    ["__data_", new PointerType(character, abi.pointerSize)],
  ];
  const short: Member[] = [
    ["__size_", intType(abi, "unsigned char")],
    ["__data_", new ArrayType(character, Math.floor((3 * abi.pointerSize - 1) / character.size))],
  ];
  const forms: Member[] = [
    ["__l", struct(abi, "struct", long)],
    ["__s", struct(abi, "struct", short)],
  ];
  return [["__rep_", struct(abi, "union", forms)]];
}

/** The definition of `std::string` or `std::wstring`, given its whole name; null for any other name. */
export function standardString(name: string, abi: Abi): CType | null {
  const [, tag, library, spelling] = STRING.exec(name) ?? [];
  if (!tag) return null;
  const character = spelling === "char" ? intType(abi, "char") : new IntType(spelling, 4, true, "character");
  return struct(abi, "struct", (library === "__cxx11" ? gnuMembers : llvmMembers)(abi, character), tag);
}
