// The strict mode, which proves that what we write is a names file as Cinquecento knows them. It has a lexer and a
// grammar of its own, so that nothing added to the real parser can loosen it.
import { baseTypeName } from "../../ctypes/base-types.js";
import type { Namespace } from "../../ctypes/namespace.js";
import { quote } from "../../support/text.js";
import type { Token } from "../c/lexer.js";
import { fail, sourceOf, type CSource } from "../c/source.js";
import { TokenStream } from "../c/token-stream.js";
import { tokeniseWithIncludes } from "./includes.js";
import { declare, type NamesOptions } from "./names.js";
import { predefinedType } from "./predefined.js";

const wordSet = (text: string): ReadonlySet<string> => new Set(text.split(" "));
const BASE_WORDS = wordSet("void _Bool char short int long float double signed unsigned");
const KEYWORDS = wordSet(
  "break case const continue default do else enum for goto if return sizeof struct switch typedef union volatile while",
);
const UNARY = wordSet("+ - ~ !");
const BINARY = wordSet("* / % + - << >> < > <= >= == != & ^ | && ||");

const LETTER = "(?:[a-zA-Z_$]|::~?)";
const ESCAPE = String.raw`\\(?:[ntbvrfa\\?'"]|x[\da-fA-F]+|[0-7]{1,3})`;
const SPACE = /[ \t\v\n\f\r]+|\/\/.*|\/\*[^]*?\*\//y;
const PATTERNS: [Token["kind"], RegExp][] = [
  ["include", /@include[ \t]*(?:"[^<>"\n]+"|<[^<>"\n]+>)/y],
  ["character", new RegExp(String.raw`'(?:${ESCAPE}|[ -&(-[\]-~])'`, "y")],
  ["string", new RegExp(String.raw`"(?:${ESCAPE}|[^\\"])*"`, "y")],
  ["identifier", new RegExp(String.raw`${LETTER}(?:${LETTER}|\d)*`, "y")],
  ["number", /(?:\d+e[+-]?\d+|(?:\d*\.\d+|\d+\.)(?:e[+-]?\d+)?)[fl]?|(?:0b[01]+|0x[\da-f]+|\d+)[ulkmgt]*/iy],
  // A word straight after `@` is one of the host language's own forms, such as `@lambda`.
  ["punctuation", /\.\.\.|\+\+|--|<<|>>|&&|\|\||[<>=!]=|@(?![a-zA-Z_$])|[-+*/%&|^<>=!~?:;,()[\]{}]/y],
];

function strictTokens(source: CSource): Token[] {
  const tokens: Token[] = [];
  let start = 0;
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = start;
    return pattern.exec(source.text)?.[0];
  };
  while (start < source.text.length) {
    const space = match(SPACE);
    if (!space) {
      const [kind, pattern] =
        PATTERNS.find(([, pattern]) => match(pattern)) ??
        fail({ source, start }, `Cinquecento has no token that starts ${quote(source.text.slice(start, start + 2))}`);
      tokens.push({ kind, text: match(pattern)!, source, start });
    }
    start += (space ?? tokens[tokens.length - 1].text).length;
  }
  return [...tokens, { kind: "end", text: "", source, start }];
}

/** Steps through Cinquecento's grammar, building nothing. */
class StrictChecker extends TokenStream {
  readonly #constants = new Set<string>();
  readonly #typedefs = new Set<string>();
  readonly #typedefUses: Token[] = [];

  constructor(
    tokens: readonly Token[],
    private readonly variables: object,
  ) {
    super(tokens);
  }

  check(parent: Namespace): void {
    while (this.peek().kind !== "end") this.#declaration();
    for (const token of this.#typedefUses) {
      if (!this.#typedefs.has(token.text) && predefinedType(parent.abi, token.text) && !parent.findType(token.text))
        fail(token, `Cinquecento does not predefine ${token.text}`);
    }
  }

  #declaration(): void {
    const isTypedef = this.accept("typedef");
    const isPlaced = !isTypedef && this.#attribute();
    this.#specifier();
    if (!isTypedef && !isPlaced && this.accept(";")) return;
    do {
      const name = this.#declarator("named");
      if (isTypedef) this.#typedefs.add(name!);
    } while (this.accept(","));
    this.expect(";");
  }

  #attribute(): boolean {
    if (!this.accept("@")) return false;
    this.#expression(false);
    return true;
  }

  #seesName(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return kind === "identifier" && !KEYWORDS.has(text) && !BASE_WORDS.has(text);
  }

  #name(): Token {
    return this.#seesName() ? this.next() : this.unexpected("a name");
  }

  #qualifiers(): boolean {
    const start = this.position;
    while (this.sees("const") || this.sees("volatile")) this.next();
    return this.position > start;
  }

  /** Qualifiers come before the type or after it, but not both. */
  #specifier(): void {
    const isQualified = this.#qualifiers();
    const token = this.peek();
    const words: string[] = [];
    while (BASE_WORDS.has(this.peek().text)) words.push(this.next().text);
    if (words.length > 0) {
      if (!baseTypeName(words)) fail(token, `${words.join(" ")} is not a C type`);
    } else if (this.accept("enum")) this.#tagged(() => this.#enumBody());
    else if (this.accept("struct") || this.accept("union")) this.#tagged(() => this.#structBody());
    else this.#typedefUses.push(this.#seesName() ? this.next() : this.unexpected("a type"));
    if (!isQualified) this.#qualifiers();
  }

  #tagged(body: () => void): void {
    if (!this.sees("{")) this.#name();
    if (this.accept("{")) this.nested(body);
  }

  #enumBody(): void {
    this.list("}", () => {
      const { text } = this.#name();
      if (this.accept("=")) this.#expression(true);
      this.#constants.add(text);
    });
  }

  #structBody(): void {
    const first = this.peek();
    let [hasMembers, hasLayout] = [false, false];
    while (!this.accept("}")) {
      if (this.#seesName() && this.sees(":", 1)) {
        this.position += 2;
        continue;
      }
      hasMembers = true;
      hasLayout ||= this.sees("@");
      if (this.sees("@") && this.sees("@", 1)) this.#bitField();
      else this.#memberOrSize();
    }
    if (hasMembers && !hasLayout) fail(first, "Cinquecento computes no layout, so a struct needs offsets or a size");
  }

  #bitField(): void {
    this.position += 2;
    if (this.sees("[")) this.unexpected("a number of bits");
    this.#expression(false);
    this.#specifier();
    this.#declarator("named");
    this.expect(":");
    this.#expression(false);
    this.expect(";");
  }

  #memberOrSize(): void {
    const isPlaced = this.#attribute();
    if (isPlaced && this.accept(";")) {
      if (!this.sees("}")) this.unexpected('"}" after the size');
      return;
    }
    this.#specifier();
    if (isPlaced && this.accept(";")) return;
    do this.#declarator("named");
    while (this.accept(","));
    if (!isPlaced && this.accept(":")) this.#expression(false);
    this.expect(";");
  }

  #declarator(naming: "named" | "optional"): string | null {
    while (this.accept("*")) this.#qualifiers();
    let name: string | null = null;
    // Cinquecento has no `int (char)`: with no name before it, a bracket is empty or holds a declarator.
    if (this.sees("(") && (naming === "named" || !this.sees(")", 1))) {
      this.next();
      name = this.nested(() => this.#declarator(naming));
      this.expect(")");
    } else if (naming === "named" || this.#seesName()) name = this.#name().text;
    while (this.sees("[") || this.sees("(")) {
      if (this.accept("(")) this.nested(() => this.#parameters());
      else {
        this.next();
        if (!this.sees("]")) this.#expression(true);
        this.expect("]");
      }
    }
    return name;
  }

  #parameters(): void {
    if (!this.sees(")")) {
      do {
        this.#attribute();
        this.#specifier();
        this.#declarator("optional");
      } while (this.accept(",") && !this.accept("..."));
    }
    this.expect(")");
    this.#qualifiers();
  }

  /** Earlier constants are in scope only in enum values and array lengths. */
  #expression(seesConstants: boolean): void {
    this.#operand(seesConstants);
    while (BINARY.has(this.peek().text)) {
      this.next();
      this.#operand(seesConstants);
    }
    if (!this.accept("?")) return;
    this.nested(() => this.#expression(seesConstants));
    this.expect(":");
    this.nested(() => this.#expression(seesConstants));
  }

  #operand(seesConstants: boolean): void {
    while (UNARY.has(this.peek().text)) this.next();
    const inner = (): void => this.nested(() => this.#expression(seesConstants));
    const token = this.peek();
    if (["number", "character", "string"].includes(token.kind)) this.next();
    else if (this.accept("sizeof")) this.#baseType();
    else if (this.sees("(") && BASE_WORDS.has(this.peek(1).text)) {
      this.#baseType();
      this.nested(() => this.#operand(seesConstants));
    } else if (this.accept("(")) {
      inner();
      this.expect(")");
    } else if (this.accept("[")) this.#listOrTable(inner);
    else if (!this.#seesName()) this.unexpected("an expression");
    else if (!Object.hasOwn(this.variables, this.next().text) && !(seesConstants && this.#constants.has(token.text)))
      fail(token, `Cinquecento does not know ${token.text} here`);
  }

  #listOrTable(item: () => void): void {
    if (this.accept(":")) return void this.expect("]");
    let isTable: boolean | undefined;
    this.list("]", () => {
      item();
      isTable ??= this.sees(":");
      if (isTable && this.expect(":")) item();
    });
  }

  /** In an expression, any other type needs the name of a domain before it. */
  #baseType(): void {
    this.expect("(");
    if (!BASE_WORDS.has(this.peek().text)) this.unexpected("a base type");
    this.#specifier();
    while (this.sees("*")) this.next();
    this.expect(")");
  }
}

/** @internal As `names`, but refuses everything that Seicento adds to Cinquecento's language. */
export function strictNames(parent: Namespace, text: string, options: NamesOptions = {}): Namespace {
  const tokens = tokeniseWithIncludes(sourceOf(text), options, strictTokens);
  new StrictChecker(tokens, options.variables ?? {}).check(parent);
  return declare(parent, sourceOf(text), options, true);
}
