// What the compiler's thread asks about a cell before it checks it, and what the session answers from its live values.
import type { Path } from "../completion/site.js";

/** What the checker cannot know by itself. */
export interface Questions {
  /** Expressions that may give one of a target's values. */
  expressions: Path[];
  /** Variables of earlier cells whose declared types say less than their values do. */
  variables: string[];
  /** Every word in the cell and in the declarations that it reaches. Only members that are among them get types. */
  words: ReadonlySet<string>;
  /** False for completion, where a good guess is better than nothing. */
  mustBeCertain: boolean;
}

/** What the names of the interfaces of a target's structs start with. */
export const STRUCT_MARK = "$";

/** Whether a cell may have to do with a target, so that the answers say more than which words are globals. */
export function needsLiveValues({ expressions, variables, words }: Questions): boolean {
  return expressions.length > 0 || variables.length > 0 || [...words].some((word) => word.startsWith(STRUCT_MARK));
}

/** One of a target's structs, as the checker is told of it. */
export interface DeclaredStruct {
  /** The name of its interface. */
  id: string;
  /** Its name in C. */
  name: string;
  members: string[];
}

/** The answers to `Questions`. Types are TypeScript text. */
export interface Answers {
  /** The type of each expression, or null where it is not known. */
  expressions: (string | null)[];
  variables: Map<string, string>;
  /** The interfaces that those types, and those of earlier cells, refer to. */
  declarations: string;
  structs: DeclaredStruct[];
  /** The words that name a global at run time, whether or not it was ever declared. */
  globals: string[];
}

/** The answers of a session that knows nothing. */
export const NO_ANSWERS: Answers = {
  expressions: [],
  variables: new Map(),
  declarations: "",
  structs: [],
  globals: [],
};
