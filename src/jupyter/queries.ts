// The questions that the notebook runner may ask our kernel through `user_expressions`.
import { compare } from "../support/numbers.js";

// A runner asks these as `user_expressions`, which any Jupyter server passes on. No cell can shadow them.

/** Asks for the files that the session has opened. */
export const INPUTS_QUERY = "%inputs";

/** Followed by a pattern, asks for the files that match it. */
export const GLOB_QUERY = "%glob ";

/** The files that match `pattern`, in an order that no locale affects. An absolute pattern gives absolute paths. */
export async function matchFiles(pattern: string): Promise<string[]> {
  const { glob } = await import("tinyglobby");
  const absolute = /^([a-z]:)?\//i.test(pattern);
  return (await glob(pattern, { absolute, expandDirectories: false })).sort(compare);
}
