// The kinds of name that completion can offer.
import { memberPaths } from "../../ctypes/members.js";
import { declaration } from "../../ctypes/spelling.js";
import type { CType } from "../../ctypes/types.js";
import { toBundle } from "../../display/bundle.js";
import type { Scope } from "../../domain/c/scope.js";

/** One kind of name that could stand at the cursor. */
export interface Offer {
  kind: "property" | "variable" | "type" | "keyword";
  names(): Iterable<string>;
  /** The C declaration of `name`, or null if it is not one of these. */
  describe(name: string): string | null;
}

/** The part of a name that has been typed, and what it could become. */
export interface Choice {
  prefix: string;
  offers: Offer[];
  /** Names that do not match cannot be written at the cursor. */
  spelling: RegExp;
}

/** The members of a struct or union. */
export function members(type: CType): Offer {
  return {
    kind: "property",
    names: () => memberPaths(type).keys(),
    describe(name) {
      const field = memberPaths(type).get(name)?.at(-1);
      if (!field) return null;
      return declaration(field.type, name) + (field.bitSize === undefined ? "" : ` : ${field.bitSize}`);
    },
  };
}

/** Variables, functions and enum constants. */
export function symbols(scope: Scope): Offer {
  return {
    kind: "variable",
    names: () => scope.valueNames(),
    describe(name) {
      const value = scope.findValue(name);
      return value && declaration(value.type, name);
    },
  };
}

/** The types whose names start with `lead`, such as `struct `, less that lead. */
export function types(scope: Scope, lead = ""): Offer {
  return {
    kind: "type",
    *names() {
      for (const name of scope.domain.namespace.typeNames()) {
        if (name.startsWith(lead) && !name.includes("$anon")) yield name.slice(lead.length);
      }
    },
    describe(name) {
      const type = scope.findType(lead + name);
      return type && String(toBundle(type)["text/plain"]);
    },
  };
}

/** The words of C that can start an expression or a type. */
export const keywords: Offer = {
  kind: "keyword",
  names: () => ["NULL", "container_of", "enum", "offsetof", "signed", "sizeof", "struct", "union", "unsigned"],
  describe: () => null,
};
