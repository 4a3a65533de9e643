import type { Domain } from "../domain/domain.js";
import { readPlace } from "../domain/place.js";
import type { Value } from "../domain/value.js";
import { Process } from "../program/process.js";
import { attempt } from "../support/errors.js";

const BYTES_COMPARED = 1024;

function firstBytes({ place, domain, type }: Value): string | null {
  return attempt(
    () => readPlace(place, domain.memory, Math.min(type.knownSize ?? 0, BYTES_COMPARED)).join(),
    () => null,
  );
}

/** The first bytes of a value, and of what it points to, since that is what the output of a pointer shows. */
function contentOf(value: Value): string {
  const target = attempt(
    () => (value.type.resolved.kind === "pointer" ? firstBytes(value.deref()) : null),
    () => null,
  );
  return `${firstBytes(value)} ${target}`;
}

/** Gives a test that says why an output no longer matches its target, or gives null while it still does. */
export function staleness(domains: readonly Domain[], value: Value | null): () => string | null {
  const moments = (): string => domains.map((domain) => domain instanceof Process && domain.target.moment).join();
  const [moment, bytes] = [moments(), value && contentOf(value)];
  return () => {
    if (moments() !== moment) return "The program has run on since this was shown.";
    // A cell may have written to it, and an attached process never stops.
    return value && contentOf(value) !== bytes ? "The value has changed since this was shown." : null;
  };
}
