import { inspect } from "node:util";
import type { MimeBundle } from "./output.js";

/** The MIME bundle that shows `subject`. */
export function toBundle(subject: unknown): MimeBundle {
  return { "text/plain": inspect(subject) };
}
