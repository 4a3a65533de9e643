import { SeicentoError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { visible } from "../../support/text.js";

/** Every magic, with what it does. */
export const MAGIC_SUMMARIES: ReadonlyMap<string, string> = new Map([
  ["%cd", "%cd FOLDER changes the working folder. With no folder it goes home, and with - it goes back."],
  ["%pwd", "%pwd prints the working folder."],
  ["%time", "%time STATEMENT runs the statement, and prints how long it took."],
  ["%whos", "%whos lists the variables that cells have made."],
  ["%%bash", "%%bash runs the rest of the cell with bash."],
  ["%%c", "%%c DOMAIN evaluates each line of the cell as a C expression."],
  ["%%cc", "%%cc NAME [flags] compiles the rest of the cell as C or C++, and makes NAME the ElfFile."],
  ["%%sh", "%%sh runs the rest of the cell with sh."],
  ["%%time", "%%time runs the rest of the cell, and prints how long it took."],
  ["%%typescript", "%%typescript changes nothing: the rest of the cell is TypeScript."],
]);

/** The error for a magic that does not exist. `written` has its percent signs. */
export function unknownMagic(written: string): SeicentoError {
  const known = [...MAGIC_SUMMARIES.keys()];
  const hint = known.includes(written) ? ` ${written} must be the first line of its cell.` : didYouMean(written, known);
  const problem = known.includes(written) ? "" : `There is no ${visible(written)} magic.`;
  return new SeicentoError(`${problem}${hint} The magics are ${known.join(", ")} and !command.`.trimStart());
}
