import { SeicentoError } from "./errors.js";
import { didYouMean } from "./suggest.js";
import { visible } from "./text.js";
import { warn } from "./warn.js";

const offer = (known: readonly string[]): string => `It takes { ${known.join(", ")} }.`;

function notAnObject(caller: string, known: readonly string[]): string {
  return `The options of ${caller}() must be an object. ${offer(known)}`;
}

function nearest(unknown: string, known: readonly string[]): string {
  return didYouMean(unknown, known) || ` ${offer(known)}`;
}

/** Throws unless `options` is an object with only `known` keys. `caller` names the function that was given it. */
export function checkOptions(caller: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== "object" || options === null) throw new SeicentoError(notAnObject(caller, known));
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new SeicentoError(`${caller}() has no option ${visible(unknown)}.${nearest(unknown, known)}`);
}

/**
 * As `checkOptions`, but it only warns. It is for functions that were released ignoring what they do not know.
 * `internal` is an option that is accepted but never offered.
 */
export function warnOfOptions(caller: string, options: unknown, known: readonly string[], internal?: string): void {
  if (options === null) throw new SeicentoError(notAnObject(caller, known));
  if (typeof options !== "object") return warn(notAnObject(caller, known));
  for (const key of Object.keys(options)) {
    if (!known.includes(key) && key !== internal)
      warn(`${caller}() has no option ${visible(key)}, so it is ignored.${nearest(key, known)}`);
  }
}
