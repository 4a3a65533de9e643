// One grammar reads both names files and C headers, but where Cinquecento and gcc give the same text different
// meanings, it matters which of the two a file is. This tells them apart, and gives each keyword one spelling.
import type { Token } from "../c/lexer.js";
import type { CSource, Position } from "../c/source.js";
import type { Pragmas } from "./pragmas.js";

const SYNONYMS = new Map(
  Object.entries({
    signed: "__signed __signed__",
    const: "__const __const__",
    volatile: "__volatile __volatile__",
    restrict: "__restrict__",
    inline: "__inline __inline__ _Noreturn",
    typeof: "__typeof __typeof_unqual__",
    _Complex: "__complex__",
    _Thread_local: "__thread",
    __attribute__: "__attribute",
    __asm__: "__asm",
    "": "__extension__",
  }).flatMap(([usual, others]) => others.split(" ").map((other) => [other, usual])),
);

/** Words that are only names in a names file. */
const HEADER_SYNONYMS = new Map(
  Object.entries({
    typeof: "typeof_unqual",
    __int128: "__int128__",
    "": "_Nullable _Nonnull _Null_unspecified __seg_fs __seg_gs",
  }).flatMap(([usual, others]) => others.split(" ").map((other) => [other, usual])),
);

const ONLY_IN_C = new Set("extern static inline _Complex _Alignas _Static_assert __asm__".split(" "));

const headers = new WeakSet<CSource>();
const withPlaces = new WeakSet<CSource>();

/** Whether a position is in C as a compiler reads it, rather than in a names file. */
export function isHeader({ source }: Position): boolean {
  return source.marker !== undefined || headers.has(source);
}

/** Whether a position is in text that could be C: either a header, or a names file with no `@`. */
export function couldBeC(position: Position): boolean {
  return isHeader(position) || !withPlaces.has(position.source);
}

/** Whether a position is in a header that the preprocessor found among the system's. */
export function isSystemHeader({ source }: Position): boolean {
  return source.marker?.isSystemHeader ?? false;
}

/** Text with no line markers is a header if it has no `@`, and has either C's extension or words that only C has. */
function noteDialects(tokens: readonly Token[]): void {
  const likeC = new Set<CSource>();
  let last: CSource | undefined;
  for (const { source, text, kind } of tokens) {
    if (source.marker) continue;
    if (source !== last && /\.[chi]$/.test(source.file ?? "")) likeC.add(source);
    last = source;
    if (text === "@" || text === "@@") withPlaces.add(source);
    else if (kind === "directive" || ONLY_IN_C.has(text) || SYNONYMS.has(text)) likeC.add(source);
  }
  for (const source of likeC) if (!withPlaces.has(source)) headers.add(source);
}

function respelt(token: Token): Token {
  if (token.kind !== "identifier") return token;
  const usual = SYNONYMS.get(token.text) ?? (isHeader(token) ? HEADER_SYNONYMS.get(token.text) : undefined);
  if (usual === undefined && !token.text.includes("\\")) return token;
  const letter = (_: string, code: string): string => String.fromCodePoint(parseInt(code, 16));
  return { ...token, text: usual ?? token.text.replace(/\\U(.{8})/g, letter) };
}

/** To Cinquecento, `::` and `::~` are letters, so `shape::~shape` is one name. */
function continuesName(name: Token | undefined, token: Token): boolean {
  if (name?.kind !== "identifier" || name.source !== token.source || isHeader(token)) return false;
  if (name.start + name.text.length !== token.start) return false;
  return token.text === "::" || (/::~?$/.test(name.text) && (token.kind === "identifier" || token.text === "~"));
}

/** Tokens that are ready to parse, and the limit that `#pragma pack` had set at each `}` that it applies to. */
export interface Prepared {
  readonly tokens: Token[];
  readonly packs: ReadonlyMap<Token, number>;
}

/** Takes out directives and words that mean nothing, and respells the rest. */
export function prepareTokens(written: readonly Token[], pragmas: Pragmas): Prepared {
  noteDialects(written);
  const tokens: Token[] = [];
  const packs = new Map<Token, number>();
  for (const token of written.map(respelt)) {
    const last = tokens.at(-1);
    if (token.kind === "directive") pragmas.read(token);
    else if (continuesName(last, token)) tokens[tokens.length - 1] = { ...last!, text: last!.text + token.text };
    else if (token.text || token.kind === "end") tokens.push(token);
    if (token.text === "}" && pragmas.pack) packs.set(token, pragmas.pack);
  }
  return { tokens, packs };
}
