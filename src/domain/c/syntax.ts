import type { CType } from "../../ctypes/types.js";
import type { Token } from "./lexer.js";

/** A parsed expression. Errors in it point at `token`. */
export type Expression = { readonly token: Token } & (
  | { readonly kind: "literal" | "hole" }
  | { readonly kind: "strings"; readonly tokens: readonly Token[] }
  | { readonly kind: "name"; readonly name: string; readonly file?: string }
  | { readonly kind: "prefix" | "postfix"; readonly operand: Expression }
  | { readonly kind: "binary" | "assign" | "index"; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "conditional"; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: "member"; readonly operand: Expression; readonly classes?: readonly string[] }
  | { readonly kind: "call"; readonly operand: Expression; readonly arguments: readonly Expression[] }
  | { readonly kind: "cast"; readonly type: TypeSyntax; readonly operand: Expression }
  | { readonly kind: "compound"; readonly type: TypeSyntax; readonly items: readonly Initialiser[] }
  | { readonly kind: "sizeof" | "alignof"; readonly type: TypeSyntax }
  | { readonly kind: "offsetof"; readonly type: TypeSyntax; readonly path: readonly Designator[] }
  | {
      readonly kind: "container_of";
      readonly operand: Expression;
      readonly type: TypeSyntax;
      readonly path: readonly Designator[];
    }
);

/** A step into an object: a member's name, or an index. */
export type Designator = Token | { readonly index: Expression };

/** One item between the braces of a compound literal. */
export interface Initialiser {
  readonly path: readonly Designator[];
  readonly content: Expression | readonly Initialiser[];
}

/** A parsed type, whose names have not been looked up. */
export type TypeSyntax =
  | { readonly kind: "named"; readonly name: string; readonly token: Token }
  | { readonly kind: "given"; readonly type: CType }
  | { readonly kind: "typeof"; readonly operand: Expression }
  | { readonly kind: "pointer"; readonly target: TypeSyntax; readonly sigil?: string }
  | {
      readonly kind: "array";
      readonly target: TypeSyntax;
      readonly length: Expression | null;
      readonly lengthText: string;
    }
  | {
      readonly kind: "function";
      readonly target: TypeSyntax;
      readonly parameters: readonly Declared[] | null;
      readonly variadic: boolean;
    };

/** What follows `@`: expressions by key, with a lone expression under "offset". */
export type AttributeSyntax = ReadonlyMap<string, Expression>;

/** A parameter, member, typedef or symbol. `token` is its name if it has one. */
export interface Declared {
  readonly name: string | null;
  readonly token: Token;
  readonly type: TypeSyntax;
  readonly attributes?: AttributeSyntax;
}

/** GCC's `packed` and `aligned` attributes. */
export interface LayoutSyntax {
  packed?: boolean;
  aligned?: Expression;
}

/** A member of a struct or union. */
export interface MemberSyntax extends Declared, LayoutSyntax {
  readonly bitOffset?: Expression;
  readonly bitSize?: Expression;
}

/** A struct or union with its body. `closing` is the last attribute, which gives the size. */
export interface StructSyntax extends LayoutSyntax {
  readonly kind: "struct" | "union";
  readonly tag: string;
  readonly token: Token;
  readonly members: readonly MemberSyntax[];
  readonly closing?: AttributeSyntax;
}

/** An enum with its body. */
export interface EnumSyntax {
  readonly kind: "enum";
  readonly tag: string;
  readonly token: Token;
  readonly underlying: TypeSyntax | null;
  readonly constants: readonly { readonly token: Token; readonly value: Expression | null }[];
}

/** Anything that a names file defines. */
export type Definition =
  StructSyntax | EnumSyntax | (Declared & { readonly kind: "typedef" | "symbol"; readonly name: string });
