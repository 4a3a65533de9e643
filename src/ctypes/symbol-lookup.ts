import { checkString } from "../support/arguments.js";
import { warnOfOptions } from "../support/options.js";

const KNOWN = ["file"];

/** Checks the arguments of a search for a symbol by name, and gives the options that mean something. */
export function checkSymbolLookup(caller: string, name: string, options: { file?: string }): { file?: string } {
  checkString(caller, name, "the name of a symbol");
  warnOfOptions(caller, options, KNOWN);
  const { file } = options;
  if (file !== undefined) checkString(caller, file, "a path as its option file");
  return { file };
}
