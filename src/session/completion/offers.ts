// The kinds of name that completion can offer.
import type { Table } from "../../collections/table.js";
import { memberPaths } from "../../ctypes/members.js";
import { declaration } from "../../ctypes/spelling.js";
import type { CType } from "../../ctypes/types.js";
import { toBundle } from "../../display/bundle.js";
import type { Scope } from "../../domain/c/scope.js";
import { peekProperty } from "./peek.js";

/** A front end gives up on a completion after a second. */
const PATIENCE_MS = 400;

/** One kind of name that could stand at the cursor. */
export interface Offer {
  kind: "property" | "variable" | "function" | "type" | "keyword" | "value";
  /** It may leave out names that do not start with `prefix`. */
  names(prefix: string): Iterable<string>;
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

/** Functions. Telling one from a variable decodes it, so if very many names fit, variables are offered too. */
export function functions(scope: Scope): Offer {
  const { namespace } = scope.domain;
  return {
    kind: "function",
    names(prefix) {
      const names = [...new Set([...namespace.symbolNames()].filter((name) => name.startsWith(prefix)))];
      const deadline = performance.now() + PATIENCE_MS;
      const isFunction = (name: string): boolean => namespace.findSymbols(name).some({ kind: "function" });
      return names.filter((name) => performance.now() > deadline || isFunction(name));
    },
    describe: symbols(scope).describe,
  };
}

/** The registers of a thread or frame, each after `lead`. */
export function registers(values: object, lead = ""): Offer {
  return { kind: "variable", names: () => Object.keys(values).map((name) => lead + name), describe: () => null };
}

/** The strings in a column, from as many rows as can be read in a moment. */
export function columnValues(table: Table<unknown>, column: string): Offer {
  return {
    kind: "value",
    *names() {
      const deadline = performance.now() + PATIENCE_MS;
      for (const row of table) {
        const cell = peekProperty(row, column);
        if (typeof cell === "string") yield cell;
        if (performance.now() > deadline) return;
      }
    },
    describe: () => null,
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
