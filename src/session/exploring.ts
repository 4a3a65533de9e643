// Gives the explorer what it needs to know of a session.
import { Explorer } from "../explorer/explorer.js";
import { withPublicNames } from "./compiled-cell.js";
import type { CompilerClient } from "./compiler/client.js";

/** The session's variables are properties of the global object. No getter is run. */
function* variables(reserved: ReadonlySet<string>): Generator<[string, unknown]> {
  for (const slot of Object.getOwnPropertyNames(globalThis)) {
    if (!reserved.has(slot)) yield [withPublicNames(slot), Object.getOwnPropertyDescriptor(globalThis, slot)?.value];
  }
}

/** An explorer for the session that uses `compiler`. */
export function explorerFor(compiler: CompilerClient): Explorer {
  return new Explorer({
    variables: () => variables(compiler.reserved),
    shownExpressions: (code) => compiler.call("shownExpressions", code),
  });
}
