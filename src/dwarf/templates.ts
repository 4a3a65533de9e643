import { integerOf } from "../ctypes/classify.js";
import type { CType } from "../ctypes/types.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";

const PARAMETERS = new Set<number>([
  TAG.template_type_parameter,
  TAG.template_value_parameter,
  TAG.GNU_template_template_param,
]);

/** The template parameters of a class or function, with packs spread out. */
export function templateParameters(entry: Entry): Entry[] {
  return [...entry.children()]
    .flatMap((child) => (child.tag === TAG.GNU_template_parameter_pack ? [...child.children()] : [child]))
    .filter(({ tag }) => PARAMETERS.has(tag));
}

/** The arguments of a template's instance; null for one that is neither a type nor a number. */
export function templateArguments(entry: Entry, types: { typeOf(entry: Entry): CType }): (CType | bigint | null)[] {
  return templateParameters(entry).map((parameter) => {
    if (parameter.tag === TAG.template_type_parameter) return types.typeOf(parameter);
    const value = parameter.constant(AT.const_value);
    const integer = value === null ? null : integerOf(types.typeOf(parameter));
    return integer ? (integer.signed ? BigInt.asIntN : BigInt.asUintN)(integer.size * 8, value!) : value;
  });
}
