// Completes and describes a target's own names: its symbols, types and members.
import { sourceOf } from "../../domain/c/source.js";
import { nodeTypeOf } from "../../domain/lists.js";
import { ownerOfRegisters } from "../../program/registers-mark.js";
import type { Completions } from "../contract.js";
import { choiceInC } from "./c-choices.js";
import {
  follow,
  originOf,
  pointee,
  quietly,
  scopeOf,
  shapeOf,
  templateSource,
  typeArgument,
  type Variables,
} from "./follow.js";
import { columnValues, functions, members, registers, symbols, types, type Choice, type Offer } from "./offers.js";
import { peekProperty } from "./peek.js";
import type { Site } from "./site.js";

const MOST_MATCHES = 1000;
const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
/** A target's names are inserted into the cell, so none may be able to end the string that it is put in. */
export const PLAIN_TEXT = /^(?!.*\$\{)[^"'`\\\p{C}\u2028\u2029]+$/u;
const TAG_KEYWORD = /^(struct|union|enum|class) /;

/** The registers of a frame or thread, or of the thread that a process takes its own from. */
function registersOf(subject: unknown): object {
  return peekProperty(peekProperty(subject, "crashedThread") ?? subject, "registers") ?? {};
}

/** In C, `$` starts the name of a register. */
function withRegisters(choice: Choice | null, subject: unknown): Choice | null {
  if (!choice?.prefix.startsWith("$")) return choice;
  const named = registersOf(subject);
  const aliases = Object.keys(named).length > 0 ? { pc: true, sp: true } : {};
  return { ...choice, offers: [...choice.offers, registers({ ...named, ...aliases }, "$")] };
}

/** For a string that is given to a function whose first argument is a domain or a value. */
function functionOffer(site: Site & { kind: "argument" }, variables: Variables): Offer | null {
  const subject = site.earlier[0] && follow(site.earlier[0], variables);
  const [scope, shape] = [scopeOf(subject), shapeOf(subject)];
  if (!scope || site.earlier.length !== 1) return null;
  if (site.method === "disassemble") return functions(scope);
  if (site.method === "dlsym") return symbols(scope);
  return site.method === "walkList" && shape ? members(pointee(shape.type)) : null;
}

function argumentChoice(site: Site & { kind: "argument" }, variables: Variables): Choice | null {
  const only = (offer: Offer | null): Choice | null =>
    offer && { prefix: site.text, offers: [offer], spelling: PLAIN_TEXT };
  if (!site.of) return only(functionOffer(site, variables));
  const subject = follow(site.of, variables);
  if (site.method === "sectionBytes") {
    const sections = originOf(peekProperty(subject, "sections"));
    return only(sections && columnValues(sections, "name"));
  }
  const [scope, shape] = [scopeOf(subject), shapeOf(subject)];
  if (!scope || (shape && shape.form !== "value")) return null;
  switch (`${site.method} ${site.earlier.length}`) {
    case "eval 0":
    case "watch 0":
      return withRegisters(choiceInC(sourceOf(site.text), scope), subject);
    case "breakAt 0":
    case "runTo 0":
      return only(functions(scope));
    case "setRegister 0":
      return only(registers(registersOf(subject)));
    case "type 0":
    case "findTypes 0":
    case "at 1":
    case "cast 0":
    case "containerOf 0":
      return only(types(scope));
    case "variable 0":
    case "symbol 0":
      return only(symbols(scope));
    case "field 0":
      return shape && only(members(pointee(shape.type)));
    case "containerOf 1": {
      const container = typeArgument(follow(site.earlier[0], variables), scope);
      return container && only(members(container));
    }
    default:
      return null;
  }
}

function choiceAt(site: Site, variables: Variables): Choice | null {
  if (site.kind === "string") return null;
  if (site.kind === "argument") return argumentChoice(site, variables);
  const subject = follow(site.of, variables);
  if (site.kind === "c") {
    const scope = scopeOf(subject);
    return scope && withRegisters(choiceInC(templateSource(site.template, scope, variables), scope), subject);
  }
  if (site.kind === "column") {
    const table = originOf(subject);
    // The rows of a list are in the target's memory.
    if (!table || nodeTypeOf(table)) return null;
    return { prefix: site.text, offers: [columnValues(table, site.column)], spelling: PLAIN_TEXT };
  }
  if (ownerOfRegisters(subject))
    return { prefix: site.prefix, offers: [registers(subject as object)], spelling: IDENTIFIER };
  const shape = shapeOf(subject);
  if (shape?.form !== "view") return null;
  const length: Offer = { kind: "property", names: () => ["length"], describe: () => null };
  const offer = shape.type.resolved.kind === "array" ? length : members(shape.type);
  return { prefix: site.prefix, offers: [offer], spelling: IDENTIFIER };
}

function matchesOf({ prefix, offers, spelling }: Choice): Completions["matches"] {
  const kinds = new Map<string, string>();
  for (const offer of offers) {
    for (const name of offer.names(prefix)) {
      const fits = name.startsWith(prefix) || name.replace(TAG_KEYWORD, "").startsWith(prefix);
      if (fits && !kinds.has(name) && spelling.test(name)) kinds.set(name, offer.kind);
    }
  }
  const names = [...kinds.keys()].sort();
  // Front ends insert whatever all matches start with. Keeping the last means a cut list shares no more than the whole.
  names.splice(MOST_MATCHES - 1, names.length - MOST_MATCHES);
  return names.map((text) => ({ text, kind: kinds.get(text)! }));
}

/** The target's names that could be typed at `site`; null if no target has a say there. */
export function completeFromTarget(site: Site, cursor: number, variables: Variables): Completions | null {
  return quietly(() => {
    const choice = choiceAt(site, variables);
    return choice && { start: cursor - choice.prefix.length, end: cursor, matches: matchesOf(choice) };
  });
}

/** The C declaration of the name that ends at `site`, or null. */
export function describeFromTarget(site: Site, variables: Variables): string | null {
  return quietly(() => {
    const choice = choiceAt(site, variables);
    return choice?.offers.map((offer) => offer.describe(choice.prefix)).find(Boolean) ?? null;
  });
}

/** Where the name under the cursor ends. `struct node` is one name. */
export function endOfName(code: string, cursor: number): number {
  const endOfWord = (from: number): number => from + /^(?:[\p{ID_Continue}$]|::)*/u.exec(code.slice(from))![0].length;
  const end = endOfWord(cursor);
  return /\b(struct|union|enum|unsigned|signed) $/.test(code.slice(0, end + 1)) ? endOfWord(end + 1) : end;
}
