// Looks up names that are qualified by a namespace, a class or a Go package.
import { memberPaths } from "../../ctypes/members.js";
import { isStruct, type CType } from "../../ctypes/types.js";
import { attempt } from "../../support/errors.js";
import type { Value } from "../value.js";
import type { Scope } from "./scope.js";

/** Whether `name.x` could be a name in a Go package, as no variable called `name` could have the member. */
export function mayBePackage(name: string, scope: Scope): boolean {
  return attempt(
    () => (scope.findValue(name)?.type.kind ?? "function") === "function",
    () => false,
  );
}

/** The static member `name` of a C++ class or of its bases, unless an ordinary member has that name. */
export function staticMember(type: CType, name: string, scope: Scope): Value | null {
  const struct = type.resolved;
  if (!isStruct(struct) || !struct.origin?.keywordless || memberPaths(struct).has(name)) return null;
  let found = scope.findValue(`${struct.tag}::${name}`);
  for (const field of struct.fields) if (field.base) found ??= staticMember(field.type, name, scope);
  return found;
}
