// With -gsimple-template-names, clang calls `Box<long>` just `Box`, and leaves the rest to its children. This spells the
// whole name again as clang would have, since instances that share a name would be taken for each other.
import { cached } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { AT, ATE, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { templateParameters } from "./templates.js";

const LONGEST = 2 ** 16;
const SCOPES = new Set<number>([
  TAG.namespace,
  TAG.structure_type,
  TAG.class_type,
  TAG.union_type,
  TAG.enumeration_type,
]);
const SIGILS = new Map<number, string>([
  [TAG.pointer_type, "*"],
  [TAG.reference_type, "&"],
  [TAG.rvalue_reference_type, "&&"],
]);
const QUALIFIERS = new Map<number, string>([
  [TAG.const_type, "const"],
  [TAG.volatile_type, "volatile"],
  [TAG.restrict_type, "__restrict"],
]);
const SUFFIXES: Readonly<Record<string, string>> = {
  int: "",
  long: "L",
  "long long": "LL",
  "unsigned int": "U",
  "unsigned long": "UL",
  "unsigned long long": "ULL",
};

/** Each unit's whole names, by the offset of their entries. */
const wholeNames = new WeakMap<object, Map<number, string>>();

function scopedName(entry: Entry, depth: number): string {
  checkNesting(depth, "A template's name");
  const real = entry.reference(AT.signature) ?? entry;
  const holder = real.holderOf(AT.name);
  const written = holder.string(AT.name);
  const unnamed =
    real.tag === TAG.namespace ? "(anonymous namespace)" : `(unnamed at ${real.unit.header.start + real.offset})`;
  const name = written === null ? unnamed : withTemplateArguments(holder, written, depth + 1);
  let { parent } = real.origin;
  if (parent?.tag === TAG.enumeration_type && !parent.flag(AT.enum_class)) ({ parent } = parent);
  return parent && SCOPES.has(parent.tag) ? `${scopedName(parent, depth + 1)}::${name}` : name;
}

/** `type` around a declarator, such as `(*)`. */
function spelt(type: Entry | null, inner: string, depth: number): string {
  checkNesting(depth, "A template's name");
  const around = (specifier: string): string => specifier + (inner === "" || inner.startsWith("[") ? "" : " ") + inner;
  if (!type) return around("void");
  const { tag, type: target } = type;
  const qualifier = QUALIFIERS.get(tag);
  if (qualifier) {
    let qualified = target;
    for (let links = 0; qualified && QUALIFIERS.has(qualified.tag) && links < 3; links++) qualified = qualified.type;
    const isOfPointer = qualified && (SIGILS.has(qualified.tag) || qualified.tag === TAG.ptr_to_member_type);
    if (isOfPointer)
      return spelt(target, qualifier + (inner === "" || inner.startsWith("[") ? "" : " ") + inner, depth + 1);
    return `${qualifier} ${spelt(target, inner, depth + 1)}`;
  }
  const owner = tag === TAG.ptr_to_member_type ? type.reference(AT.containing_type) : null;
  const sigil = owner ? `${scopedName(owner, depth + 1)}::*` : SIGILS.get(tag);
  if (sigil) {
    const needsBrackets = target?.tag === TAG.array_type || target?.tag === TAG.subroutine_type;
    return spelt(target, needsBrackets ? `(${sigil}${inner})` : sigil + inner, depth + 1);
  }
  if (tag === TAG.array_type) {
    const lengths = [...type.children()].map((subrange) => `[${subrange.constant(AT.count) ?? ""}]`);
    return spelt(target, inner + lengths.join(""), depth + 1);
  }
  if (tag === TAG.subroutine_type) {
    const parameters = [...type.children()].map((parameter) => {
      if (parameter.tag === TAG.unspecified_parameters) return "...";
      return parameter.flag(AT.artificial) ? null : spelt(parameter.type, "", depth + 1);
    });
    const self = [...type.children()].find((parameter) => parameter.flag(AT.artificial))?.type?.type;
    const suffix = self && QUALIFIERS.has(self.tag) ? ` ${QUALIFIERS.get(self.tag)}` : "";
    return spelt(target, `${inner}(${parameters.filter((text) => text !== null).join(", ")})${suffix}`, depth + 1);
  }
  return around(tag === TAG.unspecified_type ? "std::nullptr_t" : scopedName(type, depth + 1));
}

function speltValue(parameter: Entry, depth: number): string {
  const value = parameter.constant(AT.const_value);
  let { type } = parameter;
  for (let links = 0; type && (type.tag === TAG.typedef || QUALIFIERS.has(type.tag)); type = type.type)
    checkNesting(++links, "A chain of typedefs");
  // An argument that cannot be spelt must still differ from every other.
  if (value === null || !type) return `(value at ${parameter.unit.header.start + parameter.offset})`;
  const name = scopedName(type, depth);
  const enumerator = [...type.children()].find((child) => child.constant(AT.const_value) === value);
  if (enumerator) return scopedName(enumerator, depth);
  if (type.number(AT.encoding) === ATE.boolean) return value ? "true" : "false";
  if (Object.hasOwn(SUFFIXES, name)) return `${value}${SUFFIXES[name]}`;
  const isPrintable = name === "char" && value >= 0x20n && value < 0x7fn && value !== 0x27n && value !== 0x5cn;
  return isPrintable ? `'${String.fromCharCode(Number(value))}'` : `(${name})${value}`;
}

function speltArgument(parameter: Entry, depth: number): string {
  if (parameter.tag === TAG.template_type_parameter) return spelt(parameter.type, "", depth);
  return parameter.string(AT.GNU_template_name) ?? speltValue(parameter, depth);
}

function isTemplate(entry: Entry): boolean {
  const isParameter = ({ tag }: Entry): boolean =>
    tag === TAG.template_type_parameter ||
    tag === TAG.template_value_parameter ||
    tag === TAG.GNU_template_template_param ||
    tag === TAG.GNU_template_parameter_pack;
  for (const child of entry.children()) {
    if (isParameter(child)) return true;
    // clang puts a class's parameters before its members, and a function's after.
    if (entry.tag !== TAG.subprogram && child.tag !== TAG.inheritance) return false;
  }
  return false;
}

/** The whole name of a class or function that clang calls `written`. */
export function withTemplateArguments(entry: Entry, written: string, depth = 0): string {
  if (entry.tag === TAG.namespace || written.endsWith(">") || written.startsWith("operator")) return written;
  const names = cached(wholeNames, entry.unit, () => new Map<number, string>());
  const known = names.get(entry.offset);
  if (known !== undefined || !isTemplate(entry)) return known ?? written;
  const list = templateParameters(entry)
    .map((parameter) => speltArgument(parameter, depth + 1))
    .join(", ");
  const whole = `${written}<${list.slice(0, LONGEST)}${list.endsWith(">") ? " " : ""}>`;
  names.set(entry.offset, whole);
  return whole;
}
