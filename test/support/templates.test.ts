import { expect, it } from "vitest";
import { withoutTemplateArguments } from "../../src/support/templates.js";

it.each([
  ["std::sort<int*, f<char>(int)::<lambda(std::pair<int, int>)> >", "std::sort<…>"],
  ["Compare<f()::<lambda(int)> >::operator()<int*, int*>", "Compare<…>::operator()<…>"],
  ["Box<int>::operator<", "Box<…>::operator<"],
])("folds the template arguments of %s", (name, folded) => expect(withoutTemplateArguments(name)).toBe(folded));
