// Finds a type by the name that people write and that views show, such as `std::vector<std::string>`.
import { aliasedTemplate, comparableName, shortName } from "../../../ctypes/short-names.js";
import type { DebugInfo } from "../../../dwarf/debug-info.js";
import type { Entry } from "../../../dwarf/entry.js";
import { typeEntries } from "../../../dwarf/index/lookup.js";
import { qualifiedName, splitName } from "../../../dwarf/qualified-names.js";

function entriesWrittenAs(debugInfo: DebugInfo, name: string): Entry[] {
  const wanted = comparableName(name);
  const last = aliasedTemplate(shortName(name)) ?? splitName(name).at(-1) ?? "";
  const [whole, unscoped]: Entry[][] = [[], []];
  for (const entry of debugInfo.names.candidates(last, "types")) {
    const own = debugInfo.salvage("", () => comparableName(qualifiedName(entry) ?? ""));
    if (own === wanted) whole.push(entry);
    else if (own.endsWith(`::${wanted}`) && splitName(own).length > splitName(wanted).length) unscoped.push(entry);
  }
  return whole.length > 0 ? whole : unscoped;
}

/** The definitions that a type's name means: those with just that name, or else that spelling, or else nearly so. */
export function* entriesOfType(debugInfo: DebugInfo, name: string): Iterable<Entry> {
  const bare = name.replace(/^(struct|class) /, "");
  if (!bare.includes("<") && !aliasedTemplate(bare)) return yield* typeEntries(debugInfo, name);
  let isFound = false;
  for (const entry of typeEntries(debugInfo, name, false)) {
    isFound = true;
    yield entry;
  }
  if (isFound) return;
  const written = entriesWrittenAs(debugInfo, bare);
  yield* written.length > 0 ? written : typeEntries(debugInfo, name);
}
