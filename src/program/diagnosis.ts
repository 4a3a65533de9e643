// The answer to "what happened?". It is worked out in analysis/diagnosis/, which this layer cannot import.
import { notConstructible } from "../support/arguments.js";
import type { Frame } from "./stack/frame.js";

/** Every kind of diagnosis. Recordings hold these words. */
export const DIAGNOSIS_KINDS = [
  "assertion",
  "exception",
  "panic",
  "heap corruption",
  "stack overflow",
  "stack smashing",
  "buffer overflow",
  "null pointer",
  "bad pointer",
  "use after free",
  "division by zero",
  "deadlock",
  "killed",
  "abort",
  "unknown",
] as const;

/** What ended or stopped a process, and how that is known. */
export class Diagnosis {
  /** "unknown" where the evidence does not settle it. */
  readonly kind: (typeof DIAGNOSIS_KINDS)[number];
  /** What happened and where, in one sentence. */
  readonly message: string;
  /** The innermost frame of the user's own code; null if it cannot be told. */
  readonly frame: Frame | null;
  /** The facts that it rests on, a sentence each. */
  readonly evidence: readonly string[];

  /** @internal */
  constructor(facts: Omit<Diagnosis, "toString">) {
    if (!Array.isArray(facts?.evidence)) throw notConstructible("Diagnosis", "process.diagnosis");
    this.kind = facts.kind;
    this.message = facts.message;
    this.frame = facts.frame;
    this.evidence = facts.evidence;
  }

  /** Its message. */
  toString(): string {
    return this.message;
  }
}
