import { checkNesting } from "../support/limits.js";
import { code, joined, piece, piecesText, type Piece } from "./pieces.js";
import { shortName } from "./short-names.js";
import type { CType, EnumType, FunctionType, StructType } from "./types.js";

/** Spells a struct, union or enum where it is used; the default is its keyword and tag. */
type TagSpeller = (type: StructType | EnumType) => Piece[];

const LONGEST_PARAMETER_LIST = 4096;
/** What a C++ container calls its elements. Nobody writes it, but an `auto` variable often gets it. */
const ELEMENT_ALIAS =
  /^(std|__gnu_cxx)::.*>::((value|mapped|key|element)_type|(const_)?reference|__(unique_single|single_object))$/s;

const ELLIPSIS = piece("sign", "...");

function keywordAndTag({ keyword }: StructType | EnumType, tag: string | null): Piece[] {
  return code`${piece("keyword", keyword)} ${tag === null ? code`{${ELLIPSIS}}` : piece("word", tag)}`;
}

const byTag: TagSpeller = (type) =>
  type.origin?.keywordless && type.tag ? [piece("word", type.tag)] : keywordAndTag(type, type.tag);

function parameterList(type: FunctionType, spellTag: TagSpeller, depth: number): Piece[] {
  const list: Piece[][] = [];
  let length = 0;
  for (const { type: own, name } of type.parameters) {
    // Function types that take each other as parameters would otherwise grow exponentially.
    if (length > LONGEST_PARAMETER_LIST) return joined([...list, piece("word", "/* more */")], ", ");
    const pieces = declarationPieces(own, name ? piece("word", name) : null, spellTag, depth + 1);
    length += (list.length && ", ".length) + piecesText(pieces).length;
    list.push(pieces);
  }
  if (type.prototyped && type.variadic) list.push([ELLIPSIS]);
  return type.prototyped && list.length === 0 ? [piece("word", "void")] : joined(list, ", ");
}

/** As `declaration`, piece by piece. */
export function declarationPieces(type: CType, name: Piece | null, spellTag: TagSpeller = byTag, depth = 0): Piece[] {
  let inner = name ? [name] : [];
  let start: "pointer" | "array" | "other" = "other";
  let qualifiers: Piece[] = [];
  const around = (specifier: Piece[]): Piece[] => {
    const head = joined([...qualifiers, specifier], " ");
    return inner.length === 0 || start === "array" ? code`${head}${inner}` : code`${head} ${inner}`;
  };

  for (; ; depth++) {
    checkNesting(depth, "A type");
    switch (type.kind) {
      case "qualified": {
        const { qualifier } = type;
        if (!qualifiers.some(({ text }) => text === qualifier)) qualifiers.push(piece("keyword", qualifier));
        break;
      }
      case "pointer": {
        if (type.alias !== null) return around([piece("word", type.alias)]);
        const sigil = piece(type.sigil === "*" ? "punctuation" : "sign", type.sigil);
        inner = [sigil, ...joined(inner.length ? [...qualifiers, inner] : qualifiers, " ")];
        qualifiers = [];
        start = "pointer";
        break;
      }
      case "array":
      case "function":
        if (start === "pointer") [inner, start] = [code`(${inner})`, "other"];
        if (inner.length === 0 && type.kind === "array") start = "array";
        if (type.kind === "function") inner = code`${inner}(${parameterList(type, spellTag, depth)})`;
        else inner = code`${inner}[${type.length === null ? [] : piece("number", String(type.length))}]`;
        break;
      case "struct":
      case "union":
      case "enum":
        return around(spellTag(type));
      case "typedef":
        if (spellTag === byWrittenTag && ELEMENT_ALIAS.test(type.spelling)) break;
        return around([piece("word", type.spelling)]);
      default:
        return around([piece("word", type.spelling)]);
    }
    type = type.target;
  }
}

/** The C declaration of `name` as a `type`, such as `int (*handler)(char *)`. An empty name gives the bare type. */
export function declaration(type: CType, name: string, spellTag: TagSpeller = byTag): string {
  // Listing or looking up types asks for these names by the million.
  if (name === "" && spellTag === byTag) {
    if ("spelling" in type) return type.spelling;
    if ("tag" in type && type.tag) return type.origin?.keywordless ? type.tag : `${type.keyword} ${type.tag}`;
  }
  return piecesText(declarationPieces(type, name ? piece("name", name) : null, spellTag));
}

/** Whether a type was written without a tag. A names file gives such types one that starts with `$anon`. */
export function isAnonymous(type: StructType | EnumType): boolean {
  return type.tag === null || type.tag.startsWith("$anon");
}

/** Spells a struct, union or enum with no made-up tag, and no keyword before a C++ or Rust name such as `&str`. */
export const byWrittenTag: TagSpeller = (type) => {
  if (isAnonymous(type)) return keywordAndTag(type, null);
  const standsAlone = /::|[<&([]/.test(type.tag!) || type.language === "go";
  return standsAlone ? [piece("word", type.tag!)] : keywordAndTag(type, type.tag);
};

/** The name of a type for people to read: as `name`, but with no made-up tags and no default template arguments. */
export function writtenName(type: CType): string {
  return shortName(declaration(type, "", byWrittenTag));
}

/** As `writtenName`, piece by piece. */
export function writtenPieces(type: CType): Piece[] {
  return declarationPieces(type, null, byWrittenTag).map(({ kind, text }) => piece(kind, shortName(text)));
}
