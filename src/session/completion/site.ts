// Describes where the cursor is, as the compiler's thread reports it to completion.

/** C text in pieces, with an interpolated expression between each piece and the next. */
export interface Template {
  strings: string[];
  holes: Path[];
}

/** A TypeScript expression, reduced to the steps that can be followed without running it. */
export type Path =
  | { kind: "unknown" }
  | { kind: "literal"; value: string | number }
  /** `initial` is what the cell itself, which may not have run yet, gives the variable. */
  | { kind: "variable"; name: string; initial?: Path }
  | { kind: "property"; of: Path; key: Path }
  | { kind: "object"; properties: Map<string, Path> }
  /** A call of a function by its name alone. */
  | { kind: "function"; of: Path; args: Path[] }
  | { kind: "call"; of: Path; method: string; args: Path[] }
  | { kind: "template"; of: Path; template: Template };

/** What is being typed at the cursor. Its text stops at the cursor. */
export type Site =
  | { kind: "member"; of: Path; prefix: string }
  | { kind: "c"; of: Path; template: Template }
  /** A string that is given to a method of `of`, or to a function if that is null. */
  | { kind: "argument"; of: Path | null; method: string; earlier: Path[]; text: string }
  /** A string that the `column` of a table's rows is compared with. */
  | { kind: "column"; of: Path; column: string; text: string }
  | { kind: "string"; text: string };
