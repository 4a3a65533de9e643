import { checkString } from "../support/arguments.js";
import { warnOfOptions } from "../support/options.js";

const KNOWN = ["file"];

/** Throws unless `name` is text. Null, which a frame has for a function with no name, just finds nothing. */
export function checkSymbolName(caller: string, name: string): void {
  checkString(caller, name ?? "", "the name of a symbol");
}

/** Checks the arguments of a search for a symbol by name, and gives the options that mean something. */
export function checkSymbolLookup(caller: string, name: string, options: { file?: string }): { file?: string } {
  checkSymbolName(caller, name);
  warnOfOptions(caller, options, KNOWN);
  const { file } = options;
  checkString(caller, file ?? "", "a path as its option file");
  return { file };
}
