import { SeicentoError } from "../support/errors.js";
import type { Content } from "./wire.js";

/** History is not kept across restarts, so there is only one session. */
const SESSION = 1;

/** A cell that was run, and the plain text of its result. */
export interface HistoryEntry {
  line: number;
  input: string;
  output: string | null;
}

/** Matches `*` and `?` without a regular expression, whose backtracking could stall the sockets. */
function matchesGlob(pattern: string[], text: string[]): boolean {
  let [p, t, star, resume] = [0, 0, -1, 0];
  while (t < text.length) {
    if (pattern[p] === "*") [star, resume] = [p++, t];
    else if (pattern[p] === "?" || pattern[p] === text[t]) [p, t] = [p + 1, t + 1];
    else if (star >= 0) [p, t] = [star + 1, ++resume];
    else return false;
  }
  return pattern.slice(p).every((character) => character === "*");
}

function select(entries: HistoryEntry[], request: Content): HistoryEntry[] {
  const last = (list: HistoryEntry[]): HistoryEntry[] => list.slice(Math.max(0, list.length - (request.n ?? Infinity)));
  switch (request.hist_access_type) {
    case "tail":
      return last(entries);
    case "range":
      if (request.session && request.session !== SESSION) return [];
      return entries.filter(({ line }) => line >= (request.start ?? 0) && line < (request.stop || Infinity));
    case "search": {
      const pattern = [...String(request.pattern ?? "*")];
      const found = entries.filter(({ input }) => matchesGlob(pattern, [...input]));
      const latest = new Map(found.map((entry) => [entry.input, entry]));
      return last(request.unique ? found.filter((entry) => latest.get(entry.input) === entry) : found);
    }
    default:
      throw new SeicentoError('hist_access_type must be "tail", "range" or "search"');
  }
}

/** The rows that answer a `history_request`. */
export function searchHistory(entries: HistoryEntry[], request: Content): unknown[] {
  const rows = select(entries, request);
  return rows.map(({ line, input, output }) => [SESSION, line, request.output ? [input, output] : input]);
}
