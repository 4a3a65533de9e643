import { checkNesting } from "../support/limits.js";
import { shortName } from "./short-names.js";
import type { CType, EnumType, FunctionType, StructType } from "./types.js";

/** Spells a struct, union or enum where it is used; the default is its keyword and tag. */
type TagSpeller = (type: StructType | EnumType) => string;

const LONGEST_PARAMETER_LIST = 4096;
/** What a C++ container calls its elements. Nobody writes it, but an `auto` variable often gets it. */
const ELEMENT_ALIAS =
  /^(std|__gnu_cxx)::.*>::((value|mapped|key|element)_type|(const_)?reference|__(unique_single|single_object))$/s;

const byTag: TagSpeller = (type) => (type.origin?.keywordless && type.tag) || `${type.keyword} ${type.tag ?? "{...}"}`;

function parameterList(type: FunctionType, spellTag: TagSpeller, depth: number): string {
  let list = "";
  for (const parameter of type.parameters) {
    // Function types that take each other as parameters would otherwise grow exponentially.
    if (list.length > LONGEST_PARAMETER_LIST) return `${list}, /* more */`;
    list += (list && ", ") + declaration(parameter.type, parameter.name ?? "", spellTag, depth + 1);
  }
  if (!type.prototyped) return list;
  return type.variadic ? `${list}${list && ", "}...` : list || "void";
}

/** The C declaration of `name` as a `type`, such as `int (*handler)(char *)`. An empty name gives the bare type. */
export function declaration(type: CType, name: string, spellTag: TagSpeller = byTag, depth = 0): string {
  let inner = name;
  let startsWithPointer = false;
  const qualifiers = new Set<string>();
  const around = (specifier: string): string =>
    [...qualifiers, specifier].join(" ") + (inner === "" || inner.startsWith("[") ? "" : " ") + inner;

  for (; ; depth++) {
    checkNesting(depth, "A type");
    switch (type.kind) {
      case "qualified":
        qualifiers.add(type.qualifier);
        break;
      case "pointer":
        if (type.alias !== null) return around(type.alias);
        inner = type.sigil + [...qualifiers, inner].filter(Boolean).join(" ");
        qualifiers.clear();
        startsWithPointer = true;
        break;
      case "array":
      case "function":
        if (startsWithPointer) inner = `(${inner})`;
        inner += type.kind === "array" ? `[${type.length ?? ""}]` : `(${parameterList(type, spellTag, depth)})`;
        startsWithPointer = false;
        break;
      case "struct":
      case "union":
      case "enum":
        return around(spellTag(type));
      case "typedef":
        if (spellTag === byWrittenTag && ELEMENT_ALIAS.test(type.spelling)) break;
        return around(type.spelling);
      default:
        return around(type.spelling);
    }
    type = type.target;
  }
}

/** Whether a type was written without a tag. A names file gives such types one that starts with `$anon`. */
export function isAnonymous(type: StructType | EnumType): boolean {
  return type.tag === null || type.tag.startsWith("$anon");
}

/** Spells a struct, union or enum with no made-up tag, and no keyword before a C++ or Rust name such as `&str`. */
export const byWrittenTag: TagSpeller = (type) => {
  if (isAnonymous(type)) return `${type.keyword} {...}`;
  return /::|[<&([]/.test(type.tag!) || type.language === "go" ? type.tag! : `${type.keyword} ${type.tag}`;
};

/** The name of a type for people to read: as `name`, but with no made-up tags and no default template arguments. */
export function writtenName(type: CType): string {
  return shortName(declaration(type, "", byWrittenTag));
}
