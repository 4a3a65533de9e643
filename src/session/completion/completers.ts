import type { Completions } from "../contract.js";
import type { SessionVariables } from "../variables.js";
import { peekProperty, prototypeChain } from "./peek.js";

/** Offers completions from the session's live values, or null if it has none. It must never run the user's code. */
type Completer = (code: string, cursor: number, variables: SessionVariables) => Completions | null;

const identifier = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
const mostElements = 10_000;

function propertyNames(object: object): string[] {
  const huge = ArrayBuffer.isView(object) || (Array.isArray(object) && object.length > mostElements);
  return huge ? [] : Object.getOwnPropertyNames(object);
}

/** Completes `a.b.c` from the object itself, for values whose type the compiler does not know. */
const completeMembers: Completer = (code, cursor, variables) => {
  const dotted = /[\p{ID_Continue}$.]*$/u.exec(code.slice(Math.max(0, cursor - 200), cursor))![0];
  const [root, ...path] = dotted.split(".");
  const prefix = path.pop();
  if (prefix === undefined) return null;
  const names = [...prototypeChain(path.reduce(peekProperty, variables.peek(root)))].flatMap(propertyNames);
  const matches = [...new Set(names)]
    .filter((name) => name.startsWith(prefix) && name !== "constructor" && identifier.test(name))
    .map((text) => ({ text, kind: "property" }));
  return matches.length > 0 ? { start: cursor - prefix.length, end: cursor, matches } : null;
};

/** Tried in order when the compiler has nothing to offer. */
export const completers: Completer[] = [completeMembers];
