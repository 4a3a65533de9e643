// Checks the shape of what a browser sends.
import { isRecord } from "../collections/columns.js";
import { SeicentoError } from "../support/errors.js";
import type { Query, Release, Request } from "./messages.js";

const MOST_STEPS = 100_000;
const LONGEST_TEXT = 1000;

function expect(isRight: unknown, what: string): asserts isRight {
  if (!isRight) throw new SeicentoError(`The request needs ${what}`);
}

/** `given` as a whole number from 0 to `most`. */
export function countIn(given: unknown, what: string, most = Number.MAX_SAFE_INTEGER): number {
  const isCount = typeof given === "number" && Number.isInteger(given) && given >= 0 && given <= most;
  expect(isCount, `${what} from 0 to ${most}`);
  return given;
}

/** `given` as a 64-bit address. */
export function addressIn(given: unknown): bigint {
  expect(typeof given === "string" && /^0x[\da-f]{1,16}$/i.test(given), "an address in hex");
  return BigInt(given);
}

/** `given` as a short text. */
export function textIn(given: unknown, what: string): string {
  expect(typeof given === "string" && given.length <= LONGEST_TEXT, `${what} of up to ${LONGEST_TEXT} characters`);
  return given;
}

/** The search and the order that a question asks for. */
export function queryIn({ search, sort }: Record<string, unknown>): Query {
  return {
    search: textIn(search ?? "", "a search"),
    sort: isRecord(sort) ? { column: countIn(sort.column, "a column"), descending: !!sort.descending } : undefined,
  };
}

/** `message` as a request. The parts of its steps and of its question are checked as they are used. */
export function checkRequest(message: unknown): Request | Release {
  expect(isRecord(message), "to be an object");
  const { release, path, question, ask } = message;
  if (release !== undefined) {
    expect(Array.isArray(release), "a list of handles to release");
  } else {
    const isStep = (step: unknown): boolean => typeof step === "string" || isRecord(step);
    expect(Array.isArray(path) && path.length <= MOST_STEPS && path.every(isStep), "a path");
    expect(typeof ask === "string" && isRecord(question), "a question");
  }
  return message as unknown as Request | Release;
}
