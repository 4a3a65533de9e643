// What GCC's attributes mean for a layout. One that is neither known to be harmless nor understood is refused.
import type { Abi } from "../../ctypes/abi.js";
import { stringText } from "../c/literals.js";
import { fail, type Position } from "../c/source.js";
import type { Annotation } from "../c/syntax.js";
import type { Warnings } from "./warnings.js";

/** The attributes of gcc and clang that only affect code, linking, debug info or diagnostics. */
const HARMLESS = `
  access alias align_value alloc_align alloc_size always_inline analyzer_noreturn annotate artificial assume_aligned
  availability btf_decl_tag btf_type_tag callback cdecl cf_check cleanup cold common const constructor convergent
  counted_by deprecated designated_init destructor diagnose_if dllexport dllimport enable_if enum_extensibility error
  externally_visible fallthrough fastcall fd_arg fd_arg_read fd_arg_write flag_enum flatten force_align_arg_pointer
  format format_arg gnu_inline hot ifunc interrupt leaf malloc may_alias maybe_unused min_vector_width ms_abi naked
  no_address_safety_analysis no_icf no_instrument_function no_profile_instrument_function no_reorder no_sanitize
  no_sanitize_address no_sanitize_memory no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_protector
  nocf_check noclone nocommon nodebug noderef nodiscard noescape noinit noinline noipa nonnull nonnull_if_nonzero
  nonstring noplt noreturn nothrow null_terminated_string_arg optimize optnone overloadable pass_object_size
  pass_dynamic_object_size pcs persistent preserve_access_index pure regparm reproducible retain returns_nonnull
  returns_twice section selectany sentinel simd stdcall strict_flex_array symver sysv_abi target target_clones thiscall
  tls_model transparent_union unavailable unsequenced unused used vectorcall visibility volatile warn_if_not_aligned
  warn_unused warn_unused_result warning weak weakref`;
let harmless: Set<string> | undefined;

/** The attributes whose argument is kept. */
export const WITH_ARGUMENT: ReadonlySet<string> = new Set(["aligned", "mode", "vector_size", "scalar_storage_order"]);

/** Those that gcc understands in some places, and ignores with a warning in the rest. */
const PLACE_BOUND = ["packed", "aligned", "ms_struct", "gcc_struct"];

/** Whether an attribute can be dropped wherever it stands. */
export function isHarmless(name: string): boolean {
  return (harmless ??= new Set(HARMLESS.trim().split(/\s+/))).has(name);
}

/** Whether an annotation makes another type of the one that it is put on. */
export function changesType({ name }: Annotation): boolean {
  return name === "mode" || name === "vector_size";
}

/** Warns of annotations that have no effect where they stand. */
export function warnOfIgnored(annotations: readonly Annotation[], warnings: Warnings): void {
  for (const { name, token } of annotations) {
    const why = PLACE_BOUND.includes(name) ? "has no effect here, as in gcc" : "is not understood here, and is ignored";
    warnings.add(token, `the attribute ${name} ${why}`);
  }
}

/** Refuses annotations that are not `understood` in one place, or warns of them if gcc ignores them there. */
export function checkAnnotations(
  annotations: readonly Annotation[],
  understood: readonly string[],
  warnings: Warnings,
): void {
  for (const annotation of annotations) {
    const { name, token } = annotation;
    if (understood.includes(name)) continue;
    if (name !== "aligned" && PLACE_BOUND.includes(name)) warnOfIgnored([annotation], warnings);
    else fail(token, `The attribute ${name} is not supported here, and may change the layout`);
  }
}

/** Refuses a `scalar_storage_order` that is not the namespace's own byte order. */
export function checkByteOrder(position: Position, order: string, abi: Abi): void {
  if (order === "default" || order === (abi.littleEndian ? "little-endian" : "big-endian")) return;
  fail(position, "scalar_storage_order is not supported; load these declarations under a root of that byte order");
}

/** The word or string that is an annotation's argument, with no `__` around it. */
export function wordOf({ argument, name, token }: Annotation): string {
  if (argument?.kind === "strings") return stringText(argument.tokens);
  return argument?.kind === "name" ? bareName(argument.name) : fail(token, `${name} needs a word between brackets`);
}

/** `packed` for `__packed__`. */
export function bareName(name: string): string {
  return name.replace(/^__(.+)__$/, "$1");
}
