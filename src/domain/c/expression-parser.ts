import type { Token } from "./lexer.js";
import type { Designator, Expression, Initialiser, TypeSyntax } from "./syntax.js";
import { TypeParser } from "./type-parser.js";

/** Binary operators from loosest to tightest. gdb's `@` sits where gdb puts it. */
const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "@", "+ -", "* / %"];
const PRECEDENCE = new Map(LEVELS.flatMap((level, index) => level.split(" ").map((operator) => [operator, index + 1])));
const ASSIGNMENTS = new Set("= += -= *= /= %= &= |= ^= <<= >>=".split(" "));
const PREFIXES = new Set("+ - ! ~ * & ++ --".split(" "));
const ALIGNOF = new Set(["_Alignof", "alignof", "__alignof__", "__alignof"]);
const NAMED_CASTS = new Set(["static_cast", "dynamic_cast", "reinterpret_cast", "const_cast"]);

/** C's expression grammar, with `offsetof`, `container_of`, C++'s casts, and gdb's `*p@n` and `'file.c'::name`. */
export class ExpressionParser extends TypeParser {
  /** `isTypeName` settles the few places where the grammar alone cannot tell a type from a variable. */
  constructor(
    tokens: readonly Token[],
    protected readonly isTypeName: (name: string) => boolean,
  ) {
    super(tokens);
  }

  expression(): Expression {
    let left = this.#assignment();
    while (this.sees(",")) left = { kind: "binary", token: this.next(), left, right: this.#assignment() };
    return left;
  }

  conditional(): Expression {
    const test = this.#binary(1);
    const token = this.accept("?");
    if (!token) return test;
    const yes = this.sees(":") ? test : this.nested(() => this.expression());
    this.expect(":");
    return { kind: "conditional", token, test, yes, no: this.nested(() => this.conditional()) };
  }

  /** How tightly the next token binds as a binary operator; 0 if it is not one. */
  protected precedence(): number {
    return PRECEDENCE.get(this.peek().text) ?? 0;
  }

  /** Whether the `(` that comes next holds a type. Looking a name up can be slow, so that is the last resort. */
  protected seesParenthesisedType(): boolean {
    if (!this.sees("(")) return false;
    if (this.seesTypeKeyword(1)) return true;
    const start = this.sees("::", 1) ? 2 : 1;
    const first = this.peek(start);
    const isQuoted = first.kind === "character" && first.text.length > 4;
    if (first.kind !== "identifier" && !isQuoted) return false;
    let end = start + 1 + this.templateArgumentCount(start + 1);
    while (this.sees("::", end) && this.peek(end + 1).kind === "identifier")
      end += 2 + this.templateArgumentCount(end + 2);
    if (end === 2 && this.sees(".", 2) && this.peek(3).kind === "identifier") end = 4;
    const [after, following] = [this.peek(end), this.peek(end + 1)];
    if (this.seesTypeKeyword(end)) return true;
    if ((after.text === "&" || after.text === "&&") && following.text === ")") return true;
    if (after.text === "*") {
      let stars = 1;
      while (this.sees("*", end + stars)) stars++;
      return [")", "[", "const", "volatile"].includes(this.peek(end + stars).text);
    }
    if (
      after.text === ")" &&
      (!["punctuation", "end"].includes(following.kind) || "{~!".includes(following.text || " "))
    )
      return true;
    if (![")", "[", "("].includes(after.text)) return false;
    return this.isTypeName(
      isQuoted ? first.text.slice(1, -1) : first.source.text.slice(this.peek(1).start, after.start).trim(),
    );
  }

  #assignment(): Expression {
    const left = this.conditional();
    if (!ASSIGNMENTS.has(this.peek().text)) return left;
    return { kind: "assign", token: this.next(), left, right: this.nested(() => this.#assignment()) };
  }

  #binary(loosest: number): Expression {
    let left = this.#unary();
    for (let level = this.precedence(); level >= loosest; level = this.precedence()) {
      left = { kind: "binary", token: this.next(), left, right: this.#binary(level + 1) };
    }
    return left;
  }

  #unary(): Expression {
    const token = this.peek();
    const operand = (): Expression => this.nested(() => this.#unary());
    if (PREFIXES.has(token.text)) return { kind: "prefix", token: this.next(), operand: operand() };
    if (token.text === "sizeof" || ALIGNOF.has(token.text)) {
      this.next();
      let type: TypeSyntax = this.seesParenthesisedType()
        ? this.#parenthesisedType()
        : { kind: "typeof", operand: operand() };
      if (this.sees("{")) type = { kind: "typeof", operand: this.#compoundLiteral(token, type) };
      return { kind: token.text === "sizeof" ? "sizeof" : "alignof", token, type };
    }
    if (!this.seesParenthesisedType()) return this.#postfix(this.#primary());
    const type = this.#parenthesisedType();
    return this.sees("{") ? this.#compoundLiteral(token, type) : { kind: "cast", token, type, operand: operand() };
  }

  #compoundLiteral(token: Token, type: TypeSyntax): Expression {
    this.expect("{");
    return this.#postfix({ kind: "compound", token, type, items: this.#initialisers() });
  }

  #namedCast(): Expression {
    const token = this.next();
    const last = this.templateArgumentCount(0) - 1;
    if (last > 0 && this.sees(">>", last)) this.splitShift(last);
    this.expect("<");
    const type = this.typeName();
    this.expect(">");
    this.expect("(");
    return { kind: "cast", token, type, operand: this.#closedBy(")") };
  }

  #parenthesisedType(): TypeSyntax {
    this.expect("(");
    const type = this.typeName();
    this.expect(")");
    return type;
  }

  #postfix(operand: Expression): Expression {
    for (;;) {
      const token = this.peek();
      if (this.accept("[")) operand = { kind: "index", token, left: operand, right: this.#closedBy("]") };
      else if (this.accept(".") || this.accept("->")) operand = this.#member(operand);
      else if (token.kind === "number" && /^(\.\w+)+$/.test(token.text)) operand = this.#tupleMembers(operand);
      else if (this.accept("++") || this.accept("--")) operand = { kind: "postfix", token, operand };
      else if (this.accept("(")) operand = { kind: "call", token, operand, arguments: this.#arguments() };
      else return operand;
    }
  }

  /** Rust's `pair.0` and `pair.0.x`, whose ends C takes for one number. */
  #tupleMembers(tuple: Expression): Expression {
    const token = this.next();
    const names = token.text
      .slice(1)
      .split(".")
      .map((name) => name.replace(/^\d+$/, "__$&"));
    return names.reduce<Expression>((operand, text) => ({ kind: "member", token: { ...token, text }, operand }), tuple);
  }

  #arguments(): Expression[] {
    return this.list(")", () => this.nested(() => this.#assignment()));
  }

  /** A member's name, which may have a base class before it, as in `d.Base::id`. */
  #member(operand: Expression): Expression {
    const classes: string[] = [];
    for (;;) {
      const token = this.#memberName();
      const count = this.templateArgumentCount(0);
      if (!this.sees("::", count)) return { kind: "member", token, operand, ...(classes.length > 0 && { classes }) };
      classes.push(token.source.text.slice(token.start, this.peek(count).start).trim());
      this.position += count + 1;
    }
  }

  #memberName(): Token {
    return this.expectIdentifier("a member's name");
  }

  #closedBy(closer: string): Expression {
    const inner = this.nested(() => this.expression());
    this.expect(closer);
    return inner;
  }

  #primary(): Expression {
    const token = this.peek();
    if (this.accept("(")) return this.#closedBy(")");
    if (token.kind === "character" && this.sees("::", 1)) {
      this.position += 2;
      return {
        kind: "name",
        token: this.peek(),
        name: this.scopedName("a name", false),
        file: token.text.slice(1, -1),
      };
    }
    if (token.kind === "number" || token.kind === "character") return { kind: "literal", token: this.next() };
    if (token.kind === "hole") return { kind: "hole", token: this.next() };
    if (token.kind === "string") {
      const tokens: Token[] = [];
      while (this.peek().kind === "string") tokens.push(this.next());
      return { kind: "strings", token, tokens };
    }
    if (
      this.sees("(", 1) &&
      (this.accept("offsetof") || this.accept("__builtin_offsetof") || this.accept("container_of"))
    ) {
      return this.nested(() => this.#memberMacro(token));
    }
    if (NAMED_CASTS.has(token.text) && this.sees("<", 1)) return this.#namedCast();
    if (this.seesTypeKeyword()) this.unexpected("an expression");
    return { kind: "name", token, name: this.scopedName("an expression", false) };
  }

  #memberMacro(token: Token): Expression {
    this.expect("(");
    const operand = token.text === "container_of" ? this.#assignment() : null;
    if (operand) this.expect(",");
    const type = this.typeName();
    this.expect(",");
    const path = [this.#memberName(), ...this.#designators()];
    this.expect(")");
    return operand ? { kind: "container_of", token, operand, type, path } : { kind: "offsetof", token, type, path };
  }

  #designators(): Designator[] {
    const path: Designator[] = [];
    while (this.sees(".") || this.sees("["))
      path.push(this.next().text === "." ? this.#memberName() : { index: this.#closedBy("]") });
    return path;
  }

  #initialisers(): Initialiser[] {
    return this.list("}", () => {
      const path = this.#designators();
      if (path.length > 0) this.expect("=");
      return { path, content: this.nested(() => (this.accept("{") ? this.#initialisers() : this.#assignment())) };
    });
  }
}
