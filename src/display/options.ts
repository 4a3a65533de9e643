import { SeicentoError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { visible } from "../support/text.js";

/** Throws unless `options` is an object with only `known` keys. `view` names the function that was given it. */
export function checkOptions(view: string, options: unknown, known: readonly string[]): void {
  const offer = `It takes { ${known.join(", ")} }.`;
  if (typeof options !== "object" || options === null)
    throw new SeicentoError(`The options of ${view}() must be an object. ${offer}`);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new SeicentoError(`${view}() has no option ${visible(unknown)}.${didYouMean(unknown, known) || ` ${offer}`}`);
}
