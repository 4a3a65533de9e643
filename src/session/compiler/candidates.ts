// Completion from the checker's types.
import type { Completions } from "../contract.js";
import { internals } from "./internals.js";
import type { LoadedCell } from "./shared-program.js";
import { ts } from "./typescript.js";

/** 0 if `name` starts with what was typed, 1 if it does so but for case, 2 if it only holds it, and otherwise null. */
function closeness(name: string, typed: string): number | null {
  if (name.startsWith(typed)) return 0;
  const at = name.toLowerCase().indexOf(typed.toLowerCase());
  return at < 0 ? null : at === 0 ? 1 : 2;
}

/** The names that could stand at `cursor`, best first. `moreGlobals` are offered wherever a global could stand. */
export function candidatesAt(
  { program, file }: LoadedCell,
  cursor: number,
  moreGlobals: Iterable<string>,
): Completions {
  const token = internals.findPrecedingToken(cursor, file);
  const isInString = token && ts.isStringLiteralLike(token) && token.end >= cursor;
  const word = /[\p{ID_Continue}$]*$/u.exec(file.text.slice(Math.max(0, cursor - 200), cursor))![0];
  const typed = isInString ? file.text.slice(token.getStart() + 1, cursor) : word;
  const rest = isInString || !typed ? "" : /^[\p{ID_Continue}$]*/u.exec(file.text.slice(cursor))![0];

  const found = internals.Completions.getCompletionsAtPosition({}, program, () => undefined, file, cursor, {});
  const entries = [...(found?.entries ?? [])].filter(({ kind }) => kind !== ts.ScriptElementKind.warning);
  if (found?.isGlobalCompletion) {
    for (const name of moreGlobals) entries.push({ name, kind: ts.ScriptElementKind.variableElement, sortText: "15" });
  }
  const ranked = entries.flatMap((entry) => {
    const rank = closeness(entry.name, typed);
    return rank === null ? [] : [{ ...entry, rank }];
  });
  // A front end inserts what all matches start with, so near misses are offered only when nothing starts as typed.
  const best = Math.min(...ranked.map(({ rank }) => rank));
  const matches = new Map<string, string>();
  ranked.sort((a, b) => a.sortText.localeCompare(b.sortText) || a.name.localeCompare(b.name));
  for (const { name, kind, rank } of ranked) if (rank === best && !matches.has(name)) matches.set(name, kind);
  return {
    start: cursor - typed.length,
    end: cursor + rest.length,
    matches: Array.from(matches, ([text, kind]) => ({ text, kind: /^[gs]etter$/.test(kind) ? "property" : kind })),
  };
}
