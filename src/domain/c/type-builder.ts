import type { Abi } from "../../ctypes/abi.js";
import type { Attributes } from "../../ctypes/members.js";
import { pointerTo } from "../../ctypes/storage.js";
import { ArrayType, FunctionType, type CType } from "../../ctypes/types.js";
import type { Token } from "./lexer.js";
import { fail } from "./source.js";
import type { AttributeSyntax, Expression, TypeSyntax } from "./syntax.js";

/** What building a type from its syntax needs to know. */
export interface TypeContext {
  readonly abi: Abi;
  /** Set for names files, which accept `...` and forget it. */
  readonly dropsEllipsis?: boolean;
  named(name: string, token: Token): CType;
  typeOf(expression: Expression): CType;
  arrayLength(expression: Expression): number | null;
  attributes?(syntax?: AttributeSyntax): Attributes | undefined;
  /** Only declarations have annotations. */
  annotated?(syntax: TypeSyntax & { kind: "annotated" }): CType;
}

/** The type that `syntax` spells. */
export function buildType(syntax: TypeSyntax, context: TypeContext): CType {
  switch (syntax.kind) {
    case "given":
      return syntax.type;
    case "named":
      return context.named(syntax.name, syntax.token);
    case "typeof":
      return context.typeOf(syntax.operand);
    case "annotated":
      return context.annotated?.(syntax) ?? fail(syntax.annotations[0].token, "This attribute is not supported here");
    case "pointer":
      return pointerTo(buildType(syntax.target, context), context.abi, syntax.sigil);
    case "array":
      return new ArrayType(buildType(syntax.target, context), syntax.length && context.arrayLength(syntax.length));
    case "function": {
      const parameters = (syntax.parameters ?? []).map(({ name, type, attributes }) => ({
        name,
        type: buildType(type, context),
        attributes: context.attributes?.(attributes),
      }));
      const variadic = syntax.variadic && !context.dropsEllipsis;
      return new FunctionType(buildType(syntax.target, context), parameters, variadic, syntax.parameters !== null);
    }
  }
}
