// The types that `_Atomic`, `_Complex` and the attributes `mode`, `vector_size` and `aligned` make of other types.
import type { Abi } from "../../ctypes/abi.js";
import { baseTypes } from "../../ctypes/base-types.js";
import { integerOf } from "../../ctypes/classify.js";
import { alignmentOf } from "../../ctypes/layout.js";
import { ArrayType, ComplexType, PointerType, QualifiedType, type CType, type IntType } from "../../ctypes/types.js";
import { visible } from "../../support/text.js";
import { fail, located } from "../c/source.js";
import type { Annotation, Expression } from "../c/syntax.js";
import { changesType, checkAnnotations, warnOfIgnored, wordOf } from "./annotations.js";
import { machineOf } from "./machine.js";
import { predefinedType } from "./predefined.js";
import type { Warnings } from "./warnings.js";

const INTEGER_MODES: Record<string, number> = { byte: 1, QI: 1, HI: 2, SI: 4, DI: 8, TI: 16 };
const FLOAT_MODES: Record<string, string> = { H: "_Float16", S: "float", D: "double", X: "__float80", K: "_Float128" };
const LARGEST_ALIGNMENT = 2 ** 28;
const LARGEST_ATOMIC = 16;

/** What working out an annotation needs. */
export interface AnnotationContext {
  readonly abi: Abi;
  readonly warnings: Warnings;
  offset(expression: Expression): number;
}

/** The alignment that one `aligned` or `_Alignas` asks for. */
function alignmentIn({ name, token, argument }: Annotation, context: AnnotationContext): number {
  const alignment = argument ? context.offset(argument) : machineOf(context.abi).largestAlignment;
  if (alignment === null) fail(token, "aligned needs a number, since this machine's largest alignment is not known");
  if (alignment === 0 && name === "_Alignas") return 1;
  if (Number.isInteger(Math.log2(alignment)) && alignment <= LARGEST_ALIGNMENT) return alignment;
  return fail(argument!.token, "An alignment must be a power of two, up to 2^28");
}

/** The alignment that a member's annotations ask for, which is the greatest. */
export function memberAlignment(annotations: readonly Annotation[], context: AnnotationContext): number | undefined {
  const asked = annotations.filter(({ name }) => name === "aligned" || name === "_Alignas");
  return asked.length > 0 ? Math.max(...asked.map((annotation) => alignmentIn(annotation, context))) : undefined;
}

/** The alignment that a type's annotations ask for. The last counts, unless the type is made anew after it. */
export function typeAlignment(annotations: readonly Annotation[], context: AnnotationContext): number | undefined {
  const last = annotations.findLast(({ name }) => name === "aligned");
  if (!last) return undefined;
  if (annotations.findLastIndex(changesType) < annotations.indexOf(last)) return alignmentIn(last, context);
  warnOfIgnored([last], context.warnings);
  return undefined;
}

/** C's integer type of a size, or null. */
export function integerOfSize(abi: Abi, size: number, signed: boolean): IntType | null {
  const names = ["int", "char", "short", "long", "long long", "__int128"];
  const spelt = (name: string): string => (!signed ? `unsigned ${name}` : name === "char" ? "signed char" : name);
  return names.map((name) => baseTypes(abi).get(spelt(name)) as IntType).find((type) => type.size === size) ?? null;
}

/** The size that `mode` gives an integer or enum. */
export function sizeOfMode(annotation: Annotation, abi: Abi): number {
  const mode = wordOf(annotation);
  // A word is a register, which is wider or narrower than a pointer on some machines.
  const isWordKnown = abi.longSize <= abi.pointerSize && !abi.intSize && abi.pointerSize >= 4;
  if (mode === "pointer" || (/^(unwind_)?word$/.test(mode) && isWordKnown)) return abi.pointerSize;
  return Object.hasOwn(INTEGER_MODES, mode) ? INTEGER_MODES[mode] : refuseMode(annotation);
}

function refuseMode(annotation: Annotation): never {
  return fail(annotation.token, `The attribute mode(${visible(wordOf(annotation))}) is not supported on this type`);
}

function withMode(type: CType, annotation: Annotation, abi: Abi): CType {
  const resolved = type.resolved;
  if (resolved.kind === "int") return integerOfSize(abi, sizeOfMode(annotation, abi), resolved.signed)!;
  const [, letter, kind] = /^([HSDXKT])([FC])$/.exec(wordOf(annotation)) ?? [];
  const isQuad = letter === "T" && ["x87", "binary128"].includes(machineOf(abi).longDouble?.format ?? "");
  const part = isQuad ? "_Float128" : FLOAT_MODES[letter];
  if (!part || resolved.kind !== (kind === "F" ? "float" : "complex")) refuseMode(annotation);
  const name = kind === "F" ? part : `${part} _Complex`;
  return predefinedType(abi, name) ?? baseTypes(abi).get(name) ?? refuseMode(annotation);
}

/** A vector is an array that is aligned to its size. */
function vectorOf(element: CType, { token, argument }: Annotation, context: AnnotationContext): CType {
  const { abi } = context;
  const size = context.offset(argument ?? fail(token, "vector_size needs a number of bytes"));
  const isInteger = integerOf(element) !== null;
  if (!isInteger && element.resolved.kind !== "float") fail(token, `There are no vectors of ${visible(element.name)}`);
  const length = size / located(token, () => element.size);
  if (length < 1 || !Number.isInteger(Math.log2(length)) || !Number.isInteger(Math.log2(size)))
    fail(token, "A vector's size must be its element's, times a power of two");
  if (size > machineOf(abi).largestVector) fail(token, "The alignment of such a vector is not known for this machine");
  // With no MMX, i386 treats a small vector of integers as one integer.
  const statedAlignment = isInteger && size <= 8 ? Math.min(size, abi.maxAlignment) : size;
  return Object.assign(new ArrayType(element, length), { statedAlignment });
}

/** What one instruction could load is aligned to its size. Other atomic types are just as they were. */
function atomicOf(type: CType, abi: Abi): CType {
  const size = type.knownSize;
  if (!size || size > LARGEST_ATOMIC || !Number.isInteger(Math.log2(size))) return type;
  const statedAlignment = abi.maxAlignment === 4 ? size : Math.min(size, abi.maxAlignment);
  if (statedAlignment <= alignmentOf(type, abi)) return type;
  return Object.assign(new QualifiedType("_Atomic", type), { statedAlignment });
}

function complexOf(type: CType, { token }: Annotation): CType {
  const part = type.resolved;
  if (part.kind !== "int" && part.kind !== "float") fail(token, `${visible(type.name)} cannot be complex`);
  return new ComplexType(`${part.name} _Complex`, part.knownSize && 2 * part.size, part);
}

/** `type` with the annotations that stand inside a declarator or a type's name. */
export function annotatedType(type: CType, annotations: readonly Annotation[], context: AnnotationContext): CType {
  const understood = ["_Atomic", "_Complex", "mode", "vector_size", ...(type.kind === "pointer" ? ["aligned"] : [])];
  checkAnnotations(annotations, understood, context.warnings);
  for (const annotation of annotations) {
    if (annotation.name === "_Atomic") type = atomicOf(type, context.abi);
    else if (annotation.name === "_Complex") type = complexOf(type, annotation);
    else if (annotation.name === "mode") type = withMode(type, annotation, context.abi);
    else if (annotation.name === "vector_size") type = vectorOf(type, annotation, context);
  }
  const statedAlignment = typeAlignment(annotations, context);
  if (!statedAlignment || type.kind !== "pointer") return type;
  return Object.assign(new PointerType(type.target, type.size), { storage: type.storage, statedAlignment });
}
