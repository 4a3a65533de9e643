// Finds the entries with a given name, by way of the name index.
import path from "node:path";
import { AT, TAG } from "../constants.js";
import type { DebugInfo } from "../debug-info.js";
import type { Entry } from "../entry.js";
import type { Group } from "./name-keys.js";
import { matchName, splitName } from "../qualified-names.js";
import { KEYWORDS } from "../types.js";

/**
 * The entries of a group that `name` means and that pass `accept`, no sooner than asked for. If none has exactly that
 * name, those that `acceptLoose` passes are given, with outer scopes or default template arguments left out.
 */
export function* entriesNamed(
  debugInfo: DebugInfo,
  name: string,
  group: Group,
  accept: (entry: Entry) => boolean = () => true,
  acceptLoose: (entry: Entry) => boolean = () => true,
): Iterable<Entry> {
  // Rust has whole names such as `&alloc::string::String`, in which the colons mark no scope.
  const parts = /^[\w$(:]/.test(name) && !/^(dyn|unsafe|extern) /.test(name) ? splitName(name) : [name];
  if (parts.length === 0) return;
  const last = parts[parts.length - 1];
  const matchOf = (entry: Entry): "exact" | "loose" | null =>
    debugInfo.salvage(null, () => (accept(entry) ? matchName(parts, entry) : null));
  const first = debugInfo.names.firstByTable(last, group, (entry) => matchOf(entry) === "exact");
  if (first) yield first;
  const loose: Entry[] = [];
  let found = first !== null;
  for (const entry of debugInfo.names.candidates(last, group)) {
    const match = entry.is(first) ? null : matchOf(entry);
    if (match === "loose" && !found && acceptLoose(entry)) loose.push(entry);
    if (match !== "exact") continue;
    found = true;
    yield entry;
  }
  if (!found) yield* loose;
}

/** The definitions of a type called `struct x`, `enum x` or just `x`. Outside C, a tag needs no keyword. */
export function typeEntries(debugInfo: DebugInfo, name: string, allowLoose = true): Iterable<Entry> {
  const [, written, bare] = /^(?:(struct|class|union|enum) (?!\{))?(.*)$/s.exec(name)!;
  const accept = (entry: Entry): boolean => {
    const keyword = KEYWORDS.get(entry.tag);
    if (!written) return !keyword || entry.unit.language !== "c";
    return keyword?.replace("class", "struct") === written.replace("class", "struct");
  };
  return entriesNamed(debugInfo, bare, "types", accept, () => allowLoose);
}

/** Equal for the copies of one definition that each unit gets from a header, and different for different definitions. */
export function definitionKey(entry: Entry): string {
  const parts = [...entry.children()].filter(({ tag }) => tag === TAG.member || tag === TAG.enumerator);
  const place = `${path.posix.basename(entry.file(AT.decl_file) ?? "")}:${entry.holderOf(AT.decl_line).number(AT.decl_line)}`;
  return [entry.tag, entry.name, entry.number(AT.byte_size), place, ...parts.map((part) => part.name)].join(" ");
}
