import { memberPaths, pathOffset, type Field } from "../ctypes/members.js";
import { isStruct, type CType } from "../ctypes/types.js";
import { wrongArgument } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { isConvertible, visible } from "../support/text.js";
import { elementOffset } from "./layouts.js";
import { checkSupported } from "./scalars.js";
import { shortcutsOf } from "./shortcuts.js";

const MEMBERS_LISTED = 12;

/** The fields that lead to the member `name` of `type`. Throws, suggesting near names, if there is none. */
export function memberPath(type: CType, name: string): readonly Field[] {
  const paths = memberPaths(type);
  const path = paths.get(name);
  if (path) return path;
  checkSupported(type);
  const resolved = type.resolved;
  if (!isConvertible(name)) throw wrongArgument("field", "the name of a member", name);
  const problem = `${visible(type.name)} has no member ${visible(String(name))}`;
  if (resolved.kind === "undefined" || (isStruct(resolved) && !resolved.body)) {
    throw new SeicentoError(`${problem}: the type is incomplete, as no definition of it was found`);
  }
  if (paths.size === 0) throw new SeicentoError(`${problem}, nor any other`);
  const names = [...paths.keys()];
  const listed = names.slice(0, MEMBERS_LISTED).join(", ") + (names.length > MEMBERS_LISTED ? ", …" : "");
  throw new SeicentoError(`${problem}.${didYouMean(String(name), names) || ` It has ${visible(listed)}.`}`);
}

/** C's `offsetof`, for a designator such as `link` or `items[2].link`. */
export function offsetOf(type: CType, designator: string): number {
  const step = typeof designator === "string" && /^\w+$/.test(designator) && shortcutsOf(type).step(designator);
  if (step && !step.bits) return step.offset;
  let offset = 0;
  if (!isConvertible(designator)) throw wrongArgument("containerOf", "the name of a member", designator);
  for (const [, index, name] of String(designator).matchAll(/\[(\d+)\]|([^.[\s]+|\[)/g)) {
    const resolved = type.resolved;
    if (index !== undefined && resolved.kind === "array") {
      offset += elementOffset(resolved, Number(index));
      type = resolved.target;
      continue;
    }
    const path = memberPath(type, name ?? `[${index}]`);
    const last = path[path.length - 1];
    const distance = pathOffset(path);
    if (distance === null || last.bitSize !== undefined) {
      throw new SeicentoError(`The member ${visible(name)} of ${visible(type.name)} has no fixed byte offset`);
    }
    offset += distance;
    type = last.type;
  }
  return offset;
}
