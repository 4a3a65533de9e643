// Reading the kernel's structs, whose members come and go between versions.
import { memberPaths } from "../../ctypes/members.js";
import { walkList } from "../../domain/lists.js";
import { valueOf, type Value } from "../../domain/value.js";

/** Is told of damage that cut a list short. */
export type Report = (problem: string) => void;

/** Whether a struct has a member called `name`. */
export function hasMember(struct: Value, name: string): boolean {
  return memberPaths(struct.type).has(name);
}

/** The integer or pointer at the end of a path of members. */
export function numberIn(struct: Value, ...path: string[]): bigint {
  return path.reduce((value, name) => value.field(name), struct).scalar() as bigint;
}

/** The structs on a `list_head`, as far as they can be followed. */
export function structsOn(head: Value, type: string, member: string, report: Report): Value[] {
  const list = walkList(head, member, { type });
  const structs = Array.from(list, (node): Value => valueOf(node));
  if (list.ending.reason !== "head") report(list.ending.description);
  return structs;
}
