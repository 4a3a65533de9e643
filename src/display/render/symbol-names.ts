import { withoutTemplateArguments } from "../../support/templates.js";
import { h, styled, type Html } from "./html.js";
import { shorten } from "./pieces.js";

const LONGEST_IN_FULL = 72;
const LONGEST_SHOWN = 160;
const LONGEST_TOOLTIP = 400;

/** A demangled name, without its template arguments if it is long. The tooltip has it in full, and the raw name. */
export function demangledName(demangled: string, raw: string): Html {
  const shown =
    demangled.length > LONGEST_IN_FULL ? shorten(withoutTemplateArguments(demangled), LONGEST_SHOWN) : demangled;
  const title = (shown === demangled || raw === demangled ? [raw] : [demangled, raw]).map((name) =>
    shorten(name, LONGEST_TOOLTIP),
  );
  // A browser would break the line after the ellipsis.
  const parts = shown.split(/(<…>:*)/).map((part, index) => styled(index % 2 ? "white-space:pre" : "", part));
  return h("span", { title }, parts);
}
