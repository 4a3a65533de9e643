import { SeicentoError } from "./errors.js";
import { didYouMean } from "./suggest.js";
import { visible } from "./text.js";

/** Throws unless `options` is an object with only `known` keys. `caller` names the function that was given it. */
export function checkOptions(caller: string, options: unknown, known: readonly string[]): void {
  const offer = `It takes { ${known.join(", ")} }.`;
  if (typeof options !== "object" || options === null)
    throw new SeicentoError(`The options of ${caller}() must be an object. ${offer}`);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new SeicentoError(
      `${caller}() has no option ${visible(unknown)}.${didYouMean(unknown, known) || ` ${offer}`}`,
    );
}
