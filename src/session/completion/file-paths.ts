import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expandHome } from "../../support/paths.js";
import type { Completions } from "../contract.js";
import { PLAIN_TEXT } from "./assist.js";
import { quietly } from "./follow.js";

const MOST_PATHS = 1000;

/** The files and folders whose paths start with `typed`, which ends at `cursor`. Hidden ones need their dot typed. */
export function completePath(typed: string, cursor: number, foldersOnly = false): Completions {
  const folder = typed === "~" ? "~/" : typed.slice(0, typed.lastIndexOf("/") + 1);
  const prefix = typed.slice(folder.length);
  const real = expandHome(folder) || ".";
  const entries = (quietly(() => readdirSync(real, { withFileTypes: true })) ?? [])
    .filter(({ name }) => name.startsWith(prefix) && (prefix || !name.startsWith(".")) && PLAIN_TEXT.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  // Front ends insert whatever all matches start with. Keeping the last means a cut list shares no more than the whole.
  entries.splice(MOST_PATHS - 1, entries.length - MOST_PATHS);
  const matches = entries.flatMap((entry) => {
    const isFolder = entry.isSymbolicLink()
      ? quietly(() => statSync(join(real, entry.name)).isDirectory())
      : entry.isDirectory();
    return isFolder || !foldersOnly ? [{ text: folder + entry.name + (isFolder ? "/" : ""), kind: "path" }] : [];
  });
  return { start: cursor - typed.length, end: cursor, matches };
}
