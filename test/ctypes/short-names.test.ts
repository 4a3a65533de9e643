import { expect, it } from "vitest";
import { comparableName, shortName } from "../../src/ctypes/short-names.js";

const STRING = "std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >";

it.each([
  [`std::vector<${STRING}, std::allocator<${STRING} > >`, "std::vector<std::string>"],
  [
    "std::__1::map<int, long int, std::__1::less<int>, std::__1::allocator<std::__1::pair<const int, long> > > *",
    "std::map<int, long> *",
  ],
  ["std::set<int, std::greater<int>, std::allocator<int> >", "std::set<int, std::greater<int>>"],
  ["std::set<int, std::less<void>, std::allocator<int> >", "std::set<int, std::less<void>>"],
  ["std::map<int, std::less<int>, std::less<int>, std::allocator<P> >", "std::map<int, std::less<int>>"],
  ["std::vector<int, Pool<int> >", "std::vector<int, Pool<int>>"],
  ["std::pair<int, std::allocator<int> >", "std::pair<int, std::allocator<int>>"],
  [`std::function<void(int, ${STRING} const&)>`, "std::function<void(int, std::string const&)>"],
  ["std::span<short int, 18446744073709551615UL>", "std::span<short>"],
  ["alloc::vec::Vec<core::option::Option<alloc::string::String>, alloc::alloc::Global>", "Vec<Option<String>>"],
  ["std::sys::sync::mutex::futex::Mutex", "std::sys::sync::mutex::futex::Mutex"],
  ["app::core::option::Option<u8>", "app::core::option::Option<u8>"],
  ["std::operator<", "std::operator<"],
  ["struct node *", "struct node *"],
])("spells %s as %s", (full, short) => {
  expect(shortName(full)).toBe(short);
  expect(comparableName(full)).toBe(comparableName(short.replaceAll(", ", ",")));
});
