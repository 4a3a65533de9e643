import { alignmentOf } from "../../ctypes/layout.js";
import { isStruct, QualifiedType, type CType } from "../../ctypes/types.js";
import { visible } from "../../support/text.js";
import { fail } from "../c/source.js";
import type { NamedSyntax } from "../c/syntax.js";
import { buildType } from "../c/type-builder.js";
import { typeAlignment } from "./annotated-types.js";
import { checkAnnotations } from "./annotations.js";
import type { BuildContext } from "./context.js";
import { couldBeC } from "./dialect.js";
import { checkStandardWidth } from "./standard-widths.js";

function isAlignedTypedef(type: CType): boolean {
  if (type.resolved === type || type.kind !== "typedef") return false;
  return type.statedAlignment !== undefined || isAlignedTypedef(type.target);
}

/** What a typedef names, and the alignment that it asks for. `comesLater` says if a struct is defined only after it. */
export function buildTypedef(
  syntax: NamedSyntax,
  context: BuildContext,
  comesLater: (type: CType) => boolean,
): { target: CType; alignment: number | undefined } {
  const { annotations = [], qualifier, token } = syntax;
  const { abi } = context;
  checkAnnotations(annotations, ["aligned", "mode", "vector_size"], context.warnings);
  const target = buildType(syntax.type, context);
  checkStandardWidth(syntax, target, abi);
  const alignment = typeAlignment(annotations, context);
  const isAtomic = target.kind === "qualified" && target.qualifier === "_Atomic";
  // gcc forgets some of this when it comes to the struct's definition.
  if ((alignment || isAtomic) && couldBeC(token) && isStruct(target.resolved) && comesLater(target.resolved)) {
    if (isAtomic || alignment! < alignmentOf(target, abi))
      fail(token, `Define ${visible(target.resolved.name)} before a typedef that changes its alignment`);
  }
  // A qualifier is kept only where it changes the alignment of an array.
  const isKept = qualifier && target.kind !== "pointer" && (alignment || isAlignedTypedef(target));
  return { target: isKept ? new QualifiedType(qualifier, target) : target, alignment };
}
