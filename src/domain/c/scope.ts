import { standardTypedef } from "../../ctypes/base-types.js";
import type { CType } from "../../ctypes/types.js";
import type { Domain } from "../domain.js";
import type { Value } from "../value.js";

/** What names mean in an expression. */
export interface Scope {
  /** Where literals and the results of casts belong. */
  readonly domain: Domain;
  /** Set for the constants of a names file, whose literals follow that language and belong to the literal domain. */
  readonly inNames?: boolean;
  /** A name that starts with `::` is sought only at the outermost level. */
  findValue(name: string, file?: string): Value | null;
  findType(name: string): CType | null;
  /** Whether `name` is a type that is nearer than any variable of that name. Otherwise a variable hides a type. */
  isNearerType?(name: string): boolean;
  /** For suggestions and completion. */
  valueNames(): Iterable<string>;
}

/** `name` without the `::` that marks it as global. */
export function withoutGlobalMark(name: string): string {
  return name.startsWith("::") ? name.slice(2).trimStart() : name;
}

/** The globals of a domain. */
export function globalScope(domain: Domain): Scope {
  const { namespace } = domain;
  return {
    domain,
    findValue(name, file) {
      const symbol = namespace.findSymbol(withoutGlobalMark(name), { file });
      return symbol && domain.valueOfSymbol(symbol);
    },
    findType: (name) => namespace.findType(withoutGlobalMark(name)) ?? standardTypedef(domain.abi, name),
    valueNames: () => namespace.symbolNames(),
  };
}
