// The names of functions, as users write them for breakpoints and as symbol tables hold them.
import { mangledClue, meansFunction, parseFunctionName } from "../../../dist/program/modules/function-names.js";
import { mutateText } from "../mutate.js";

const NAMES = [
  "std::shared_ptr<A> std::make_shared<A, int&>(std::vector<int, std::allocator<int> > const&) const",
  "(anonymous namespace)::f(int)::{lambda()#1}::operator()[abi:cxx11]() [clone .cold]",
  "<store::Mem as store::Store>::get::h0123456789abcdef",
];
const WORDS = [..."<>()[]{},:&* ~", "::", "->", "operator", "const ", ", std::allocator<"];

export function functionNames({ random, step }) {
  const [wanted, full] = [0, 1].map(() => mutateText(random, random.pick(NAMES), WORDS));
  step(() => [
    mangledClue(parseFunctionName(wanted)),
    meansFunction(parseFunctionName(wanted), parseFunctionName(full)),
  ]);
}
