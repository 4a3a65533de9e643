// Matches a function's name, as a person writes it for gdb, against the full names that compilers give.
import { splitName } from "../../dwarf/qualified-names.js";

const OPERATOR =
  /\boperator\b\s*(\(\)|\[\]|(?:new|delete)\b(?:\s*\[\])?|->\*?|<=>|<<=?(?!\w)|>>=?|[<>]=?|[-+*/%^&|~!=,]+|\w[\w: *&]*(?=\(|$))/g;
/** What a name may leave out: ABI tags, the marks of clones, Rust's hash, and scopes that have no name of their own. */
const OPTIONAL = /\[abi:\w+\]| ?\[clone [^\]]*\]|::h[\da-f]{16}$|\(anonymous namespace\)::|\b__(?:cxx11|\d)::/g;
const DEFAULT_ARGUMENT = /, ?std::(?:allocator|char_traits|less|default_delete|hash|equal_to)</;

/** A function's name in parts, each in one standard spelling. */
export interface FunctionName {
  /** The scopes, and last the function's own name. */
  readonly parts: readonly string[];
  /** Null if no list of them was written. */
  readonly parameters: string | null;
  /** Whether `const` follows the parameters. */
  readonly isConst: boolean;
  /** Whether it starts with `::`, and so leaves out no scope. */
  readonly isWhole: boolean;
  /** The function's own name as DWARF has it, without template arguments. */
  readonly base: string;
}

/** The index just past the bracket that closes the one at `start`. */
function pastBrackets(text: string, start: number): number {
  for (let [at, depth] = [start, 0]; at < text.length; at++) {
    if ("<([{".includes(text[at])) depth++;
    else if (">)]}".includes(text[at]) && text[at - 1] !== "-" && --depth === 0) return at + 1;
  }
  return text.length;
}

/** Evens out how compilers and people spell types. */
function standardSpelling(written: string): string {
  let text = written.replace(OPTIONAL, "");
  for (let found; (found = DEFAULT_ARGUMENT.exec(text));)
    text = text.slice(0, found.index) + text.slice(pastBrackets(text, found.index + found[0].length - 1));
  return (
    text
      .replace(/\b(struct|class|union|enum) /g, "")
      .replace(/\bbasic_(string|string_view|[io]?stream)<char ?>/g, "$1")
      .replace(/\b(long long|long|short) unsigned int\b/g, "unsigned $1")
      .replace(/\b(long|short) int\b/g, "$1")
      .replace(/\bunsigned int\b/g, "unsigned")
      .replace(/\b(\d+)[uUlL]+\b/g, "$1")
      // Whichever side of its type a `const` is on, it ends up before the `*` or `&`.
      .replace(/(^|[<,(]) ?const ((?:[\w: ]|<(?:[^<>]|<[^<>]*>)*>)+)/g, "$1$2 const")
      .replace(/ ?\bconst(?= ?(,|$))/g, "")
      .replace(/\s+/g, "")
      .replace(/^void$/, "")
  );
}

/** Takes a name apart. `resolve` gives what a name among the parameters stands for, if it is a typedef. */
export function parseFunctionName(written: string, resolve: (name: string) => string = (name) => name): FunctionName {
  let operator: string | null = null;
  // An operator's brackets would be taken for the name's own, so it is spelt in hex meanwhile.
  const text = written.replace(OPTIONAL, "").replace(OPERATOR, (_, symbol: string) => {
    const plain = symbol.replace(/\s+(?=\[)/, "").trim();
    operator = /^\w/.test(plain) ? `operator ${plain}` : `operator${plain}`;
    return `operator_${Buffer.from(plain).toString("hex")}`;
  });
  let [start, end] = [0, text.length];
  let [parameters, isConst] = [null as string | null, false];
  for (let at = 0; at < end;) {
    const next = "<([{".includes(text[at]) ? pastBrackets(text, at) : at + 1;
    if (text[at] === "(" && at > 0 && /^( ?(const|volatile|&))*$/.test(text.slice(next))) {
      [end, parameters] = [at, text.slice(at + 1, next - 1)];
      isConst = text.slice(next).includes("const");
    } else if (text[at] === " " && !/^[ <(]/.test(text.slice(next))) start = next; // A template has its result type first.
    at = next;
  }
  const name = text.slice(start, end).trim();
  const parts = splitName(name).map(standardSpelling);
  const own = (splitName(name).at(-1) ?? "").replace(/(?<=.)<.*/s, "").trim();
  return {
    parts,
    parameters: parameters === null ? null : standardSpelling(parameters.replace(/[A-Za-z_][\w:]*\b(?! ?<)/g, resolve)),
    isConst,
    isWhole: name.startsWith("::"),
    base: own.startsWith("operator_") ? (operator ?? own) : own,
  };
}

/** Template arguments may be left out, all or from the end. */
function isSamePart(wanted: string, full: string): boolean {
  if (wanted === full) return true;
  return wanted.endsWith(">") ? full.startsWith(`${wanted.slice(0, -1)},`) : full.startsWith(`${wanted}<`);
}

/** Whether `wanted` means the function called `full`. As in gdb, outer scopes and the parameters may be left out. */
export function meansFunction(wanted: FunctionName, full: FunctionName): boolean {
  const skipped = full.parts.length - wanted.parts.length;
  if (skipped < 0 || (wanted.isWhole && skipped > 0) || wanted.parts.length === 0) return false;
  if (!wanted.parts.every((part, index) => isSamePart(part, full.parts[skipped + index]))) return false;
  if (wanted.parameters === null) return true;
  return wanted.parameters === full.parameters && (full.isConst || !wanted.isConst);
}

/** Text that is in the mangled name of every function that `wanted` could mean; it may be empty. */
export function mangledClue({ base }: FunctionName): string {
  const allocator = {
    "operator new": "nw",
    "operator new[]": "na",
    "operator delete": "dl",
    "operator delete[]": "da",
  };
  if (/^operator\b/.test(base)) return allocator[base as keyof typeof allocator] ?? "";
  const word = base.replace(/^~/, "");
  return `${Buffer.byteLength(word)}${word}`;
}
