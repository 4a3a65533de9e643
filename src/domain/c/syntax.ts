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
  | { readonly kind: "annotated"; readonly target: TypeSyntax; readonly annotations: readonly Annotation[] }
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

/** The value of one attribute. A table is a list with keys. */
export type AttributeValue =
  | Expression
  | {
      readonly kind: "list";
      readonly token: Token;
      readonly items: readonly AttributeValue[];
      readonly keys: readonly AttributeValue[] | null;
    };

/** What follows `@`: a lone offset, or a table that may have one among its `others`. */
export interface AttributeSyntax {
  readonly offset?: Expression;
  readonly others?: ReadonlyMap<string, AttributeValue>;
}

/** A parameter, member, typedef or symbol. `token` is its name if it has one. */
export interface Declared {
  readonly name: string | null;
  readonly token: Token;
  readonly type: TypeSyntax;
  readonly attributes?: AttributeSyntax;
  readonly annotations?: readonly Annotation[];
}

/** One of GCC's attributes that may change a layout, or `_Alignas`, `_Atomic` or `_Complex`. */
export interface Annotation {
  /** With no `__` around it. */
  readonly name: string;
  readonly token: Token;
  readonly argument?: Expression;
}

/** A member of a struct or union. */
export interface MemberSyntax extends Declared {
  readonly bitOffset?: Expression;
  readonly bitSize?: Expression;
  /** Set if it has neither a name nor a width, and is not a struct or union defined on the spot with no tag. */
  readonly isOnlyType?: boolean;
}

/** A struct or union with its body. `closing` is the last attribute, which gives the size. */
export interface StructSyntax {
  readonly kind: "struct" | "union";
  readonly tag: string;
  readonly token: Token;
  readonly members: readonly MemberSyntax[];
  readonly closing?: AttributeSyntax;
  readonly annotations: readonly Annotation[];
  /** The limit that `#pragma pack` had set by its closing brace. */
  readonly pack?: number;
}

/** An enum with its body. */
export interface EnumSyntax {
  readonly kind: "enum";
  readonly tag: string;
  readonly token: Token;
  readonly underlying: TypeSyntax | null;
  readonly constants: readonly { readonly token: Token; readonly value: Expression | null }[];
  readonly annotations: readonly Annotation[];
  /** Set if a value is written like `4K`, which C does not allow. */
  readonly hasScaledValue: boolean;
}

/** What the initialiser of an array says of its length. */
export type InitialiserShape = { readonly text: Expression } | { readonly count: number; readonly isBraced: boolean };

/** A typedef, variable or function. */
export interface NamedSyntax extends Declared {
  readonly kind: "typedef" | "symbol";
  readonly name: string;
  readonly storage?: "extern" | "static";
  readonly qualifier?: "const" | "volatile";
  /** The name in `asm("…")`, which the linker knows it by. */
  readonly label?: string;
  readonly initialiser?: InitialiserShape;
}

/** A `_Static_assert`. */
export interface AssertionSyntax {
  readonly token: Token;
  readonly condition: Expression;
  readonly message: string;
}

/** Anything that a names file defines. */
export type Definition = StructSyntax | EnumSyntax | NamedSyntax;
