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
  findValue(name: string, file?: string): Value | null;
  findType(name: string): CType | null;
  /** For suggestions and completion. */
  valueNames(): Iterable<string>;
}

/** The globals of a domain. */
export function globalScope(domain: Domain): Scope {
  const { namespace } = domain;
  return {
    domain,
    findValue(name, file) {
      const symbol = namespace.findSymbol(name, { file });
      return symbol && domain.valueOfSymbol(symbol);
    },
    findType: (name) => namespace.findType(name) ?? standardTypedef(domain.abi, name),
    valueNames: () => namespace.symbolNames(),
  };
}
