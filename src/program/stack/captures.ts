// A C++ lambda's captures are members of its closure. gcc and clang name both differently.
import type { Value } from "../../domain/value.js";
import { AT, TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { attempt } from "../../support/errors.js";

/** Whether the compiler made an entry up. */
export function isArtificial(entry: Entry): boolean {
  return entry.holderOf(AT.artificial).flag(AT.artificial);
}

function isLambda({ name, origin }: Entry): boolean {
  if (!name?.startsWith("operator()")) return false;
  const closure = origin.parent;
  return closure?.parent !== null && /^(<lambda|\._anon|$)/.test(closure?.name ?? "");
}

/** The captures of a function by name, or none if it is no lambda. `variables` are its arguments and locals. */
export function capturesOf(
  subprogram: Entry,
  variables: readonly Entry[],
  valueOf: (variable: Entry) => Value,
): Map<string, Value> {
  const captures = new Map<string, Value>();
  const madeUp = isLambda(subprogram) ? variables.filter(isArtificial) : [];
  const parameter = madeUp.find(({ tag }) => tag === TAG.formal_parameter);
  const pointer = parameter && valueOf(parameter);
  const type = pointer?.type.resolved;
  if (!pointer || type?.kind !== "pointer") return captures;
  const closure = attempt(
    () => pointer.deref(),
    () =>
      pointer.domain.unavailable(type.target, pointer.place.kind === "missing" ? pointer.place.reason : "no closure"),
  );
  for (const field of type.target.fields) {
    const name = parameter.name === "__closure" ? field.name?.replace(/^__/, "") : field.name;
    if (!name) continue;
    // gcc also describes each capture as a variable, which may outlast the closure in optimised code.
    const variable = madeUp.find((entry) => entry.tag === TAG.variable && entry.name === name);
    const own = variable && valueOf(variable);
    const value = own && own.place.kind !== "missing" ? own : closure.member(field);
    const isCopyOfObject = name === "this" && value.type.resolved.kind !== "pointer" && value.address !== null;
    captures.set(name, isCopyOfObject ? value.addressOf() : value);
  }
  return captures;
}
