import { TypeComparer } from "../../src/ctypes/equality.js";
import type { Namespace } from "../../src/index.js";

/** The names of the types, and of the symbols that have a name to themselves, that `copy` lacks or has otherwise. */
export function lostIn(copy: Namespace, original: Namespace): string[] {
  const comparer = new TypeComparer();
  const types = [...original.allTypes()].filter((type) => {
    const twin = copy.findType(type.name);
    return !twin || !comparer.equal(original.type(type.name), twin);
  });
  const all = [...original.allSymbols()];
  const counts = new Map<string, number>();
  for (const { name } of all) counts.set(name, (counts.get(name) ?? 0) + 1);
  const symbols = all.filter(({ name, address, value, type }) => {
    if (counts.get(name)! > 1 || !/^\w+$/.test(name)) return false;
    const twin = copy.findSymbol(name);
    if (!twin || twin.address !== address || twin.value !== value) return true;
    return !comparer.equal(type, twin.type);
  });
  return [...types, ...symbols].map(({ name }) => name);
}
