import path from "node:path";
import type { Domain } from "../../../src/index.js";
import { attempt } from "../../../src/support/errors.js";
import { PROJECT_ROOT } from "../support/tools.js";

/** The path of a source file in test/fixtures/dwarf. */
export const source = (name: string): string => path.join(PROJECT_ROOT, "test/fixtures/dwarf", name);

/** The named types that their own spelling does not find again. */
export function typesLostBySpelling(program: Domain): string[] {
  const names = [...program.namespace.types()].map(String);
  if (names.length < 20) throw new Error(`Only ${names.length} types were found`);
  return names.filter((name) =>
    attempt(
      () => String(program.type(name)) !== name,
      () => true,
    ),
  );
}
