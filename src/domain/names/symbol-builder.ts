import { isScalar } from "../../ctypes/classify.js";
import type { CSymbol } from "../../ctypes/namespace.js";
import { ArrayType, type CType } from "../../ctypes/types.js";
import { isUntyped } from "../../ctypes/untyped.js";
import type { NamedSyntax } from "../c/syntax.js";
import { buildType } from "../c/type-builder.js";
import { changesType, warnOfIgnored } from "./annotations.js";
import type { BuildContext } from "./context.js";
import { isHeader } from "./dialect.js";

/** Whether a symbol is one of C's declarations, which only say that something exists somewhere. */
export function declaresOnly({ attributes, storage, token }: NamedSyntax): boolean {
  return !attributes?.offset && (storage !== undefined || isHeader(token));
}

/** The type of a variable or function. An initialiser may give an array its length. */
export function symbolType({ type: syntax, initialiser }: NamedSyntax, context: BuildContext): CType {
  const type = buildType(syntax, context);
  const array = type.resolved;
  if (!initialiser || array.kind !== "array" || array.length !== null) return type;
  if ("text" in initialiser) {
    const text = context.typeOf(initialiser.text);
    return text.kind === "array" ? new ArrayType(array.target, text.length) : type;
  }
  // Without braces, several items may make up one element.
  return initialiser.isBraced || isScalar(array.target) ? new ArrayType(array.target, initialiser.count) : type;
}

/** A declaration lends its type to the parent's symbol if that has none, and otherwise leaves it as it is. */
function declarationOver(inherited: CSymbol, symbol: CSymbol): CSymbol | null {
  const { type } = inherited;
  const isBareFunction = type.kind === "function" && !type.prototyped && !type.origin;
  if (!isUntyped(type) && !isBareFunction) return null;
  return { ...inherited, name: symbol.name, type: symbol.type, size: inherited.size ?? symbol.size };
}

/** The symbol that `syntax` declares, or null if the `earlier` one of its name, or the parent's, says more. */
export function buildSymbol(syntax: NamedSyntax, context: BuildContext, earlier: CSymbol | undefined): CSymbol | null {
  const { name, label = name, annotations = [], attributes, storage } = syntax;
  // Alignment says where a variable is put, and not how it is laid out.
  const unused = annotations.filter((one) => !changesType(one) && one.name !== "aligned" && one.name !== "_Alignas");
  warnOfIgnored(unused, context.warnings);
  const type = symbolType(syntax, context);
  const place = attributes?.offset;
  const symbol: CSymbol = {
    name,
    kind: type.resolved.kind === "function" ? "function" : "variable",
    type,
    address: place ? BigInt.asUintN(64, context.evaluator.integer(place)) : null,
    size: type.knownSize === null ? null : BigInt(type.knownSize),
    external: storage !== "static",
    attributes: context.attributes(attributes),
  };
  if (!declaresOnly(syntax)) return symbol;
  if (earlier && (earlier.address !== null || (earlier.size !== null && symbol.size === null))) return null;
  const [inherited] = context.lookup.domain.namespace.symbolsNamed(label);
  if (!inherited || inherited.kind === "constant") return symbol;
  return declarationOver(inherited, symbol) ?? (label === name ? null : { ...inherited, name });
}
