import { expect, it } from "vitest";
import { meansFunction, parseFunctionName } from "../../../src/program/modules/function-names.js";

const STRING = "std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >";
const SERVE = `shop::Server::serve(${STRING} const&, int)`;

it.each([
  ["serve", SERVE, true],
  ["Server::serve", SERVE, true],
  ["::serve", SERVE, false],
  ["shop::serve", SERVE, false],
  ["erve", SERVE, false],
  ["shop::Server::serve(std::string const&, int)", SERVE, true],
  ["serve (const std::string &,int)", SERVE, true],
  ["serve(std::string &, int)", SERVE, false],
  ["serve(int)", SERVE, false],
  ["f(void)", "f()", true],
  ["f(const int)", "f(int)", true],
  ["f(const char *)", "f(char const*)", true],
  ["f(char *)", "f(char const*)", false],
  ["f(std::vector<int>&)", "f(std::vector<int, std::allocator<int> >&)", true],
  ["size() const", "Box::size()", false],
  ["std::make_shared", "std::shared_ptr<A> std::make_shared<A, int&>(int&)", true],
  ["make_shared<A>", "std::shared_ptr<A> std::make_shared<A, int&>(int&)", true],
  ["make_shared<B>", "std::shared_ptr<A> std::make_shared<A, int&>(int&)", false],
  ["vector::push_back", "std::vector<int, std::allocator<int> >::push_back(int const&)", true],
  ["name", "(anonymous namespace)::name[abi:cxx11]() [clone .isra.0]", true],
  ["operator new", "operator new(unsigned long)", true],
  ["operator new", "operator new[](unsigned long)", false],
  ["operator<", "bool operator< <int>(A<int>, A<int>)", true],
  ["operator<", "operator<<(std::ostream&, A)", false],
  ["A::operator()", "A::operator()(int) const", true],
  ["A::operator bool", "A::operator bool() const", true],
  ["<store::Mem as store::Store>::get", "<store::Mem as store::Store>::get::h0123456789abcdef", true],
  ["<store::Disk as store::Store>::get", "<store::Mem as store::Store>::get", false],
])("%s against %s", (written, full, expected) => {
  expect(meansFunction(parseFunctionName(written), parseFunctionName(full))).toBe(expected);
});
