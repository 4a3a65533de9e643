// Keeps the types that a domain's C type names spell, so that a cast in a loop is parsed once.
import type { CType } from "../ctypes/types.js";
import { BoundedMap } from "../support/bounded-map.js";
import { attempt } from "../support/errors.js";
import { parseType } from "./c/evaluate.js";
import type { Scope } from "./c/scope.js";
import { sourceOf } from "./c/source.js";

const MOST_KEPT = 256;

interface Spelt {
  readonly type: CType;
  /** Each says whether a name that was looked up still means the same. */
  readonly checks: readonly ((scope: Scope) => boolean)[];
}

/** A type name depends only on what its words mean, so its type holds for as long as they mean the same. */
export class TypeNames {
  readonly #kept = new BoundedMap<string, Spelt>(MOST_KEPT);

  /** The type that `text` spells in `scope`. */
  get(text: string, scope: Scope): CType {
    const kept = this.#kept.get(text);
    if (kept?.checks.every((check) => check(scope))) return kept.type;
    const checks: ((scope: Scope) => boolean)[] = [];
    // A variable, as in `int[count]`, may have another value next time.
    let usesValue = false;
    const type = parseType(sourceOf(text), {
      ...scope,
      findType(name) {
        const found = scope.findType(name);
        checks.push((later) => isSame(later.findType(name), found));
        return found;
      },
      findValue(name, file) {
        const usedEarlier = usesValue;
        // This stays set if the lookup throws, as it does for an ambiguous variable.
        usesValue = true;
        const found = scope.findValue(name, file);
        usesValue = usedEarlier || found !== null;
        checks.push((later) => isStillUnknown(later, name, file));
        return found;
      },
    });
    if (usesValue) this.#kept.delete(text);
    else this.#kept.set(text, { type, checks });
    return type;
  }
}

/** A standard typedef that a program lacks, such as `uint32_t`, is made anew for each lookup. */
function isSame(now: CType | null, before: CType | null): boolean {
  if (now?.kind !== "typedef" || before?.kind !== "typedef" || now.origin || before.origin) return now === before;
  return now === before || (now.target === before.target && !now.attributes && !before.attributes);
}

function isStillUnknown(scope: Scope, name: string, file?: string): boolean {
  return attempt(
    () => scope.findValue(name, file) === null,
    () => false,
  );
}
