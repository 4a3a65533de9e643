import { BASE_WORDS, baseTypeName } from "../../ctypes/base-types.js";
import { isType } from "../../ctypes/types.js";
import { checkNesting, LIMITS } from "../../support/limits.js";
import { holeValue, type Token } from "./lexer.js";
import { fail, located } from "./source.js";
import type { Declared, Expression, TypeSyntax } from "./syntax.js";
import { TokenStream } from "./token-stream.js";

/** The words that qualify a type. */
export const QUALIFIERS: ReadonlySet<string> = new Set(["const", "volatile", "restrict", "__restrict", "_Atomic"]);
const TAG_KEYWORDS = new Set(["struct", "union", "enum", "class"]);
const TYPEOF = new Set(["typeof", "__typeof__"]);

/** Whether a declarator must have a name, may have one, or has none. */
export type Naming = "named" | "optional" | "abstract";

/** Makes a type from the one that it is derived from. */
export type Wrapper = (target: TypeSyntax) => TypeSyntax;

/** The part of C's grammar that spells types: specifiers and declarators. Qualifiers are read and dropped. */
export abstract class TypeParser extends TokenStream {
  abstract expression(): Expression;
  abstract conditional(): Expression;

  /** A type with no name, as in a cast. */
  typeName(): TypeSyntax {
    return this.nested(() => this.declarator(this.specifier(), "abstract").type);
  }

  /** Whether the token `ahead` can only be the start of a type. */
  protected seesTypeKeyword(ahead = 0): boolean {
    const token = this.peek(ahead);
    if (token.kind === "hole") return isType(holeValue(token));
    return [BASE_WORDS, QUALIFIERS, TYPEOF].some((words) => words.has(token.text)) || this.seesTag(ahead);
  }

  /** Whether a type comes next, where an expression could too. */
  protected seesType(): boolean {
    return this.seesTypeKeyword();
  }

  /** What comes before the declarator, such as `unsigned long` or `struct node`. */
  protected specifier(): TypeSyntax {
    const words: string[] = [];
    this.#skipQualifiers();
    const token = this.peek();
    for (; BASE_WORDS.has(this.peek().text); this.#skipQualifiers()) words.push(this.next().text);
    if (words.length > 0)
      return { kind: "named", name: baseTypeName(words) ?? fail(token, `${words.join(" ")} is not a C type`), token };
    const type = this.otherSpecifier();
    this.#skipQualifiers();
    return type;
  }

  /** What follows `struct`, `union` or `enum`. */
  protected tagged(keyword: Token): TypeSyntax {
    const token = this.peek();
    return { kind: "named", name: `${keyword.text} ${this.scopedName("a tag", true)}`, token };
  }

  /** A name such as `ns::Box<int>`, or any name between single quotes. */
  protected scopedName(what: string, withArguments: boolean): string {
    if (this.peek().kind === "character") return this.next().text.slice(1, -1);
    this.accept("::");
    let name = "";
    do {
      name += (name && "::") + this.expectIdentifier(what).text;
      const count = this.templateArgumentCount(0);
      if (count === 0 || !(withArguments || this.sees("::", count))) continue;
      const { source, start } = this.peek();
      const last = this.peek(count - 1);
      name += source.text.slice(start, last.start + last.text.length);
      this.position += count;
    } while (this.accept("::"));
    // A Go type has its package before it.
    if (withArguments && this.accept(".")) name += `.${this.expectIdentifier(what).text}`;
    return name;
  }

  /** How many tokens from `ahead` make a balanced `<…>`; 0 if they do not. */
  protected templateArgumentCount(ahead: number): number {
    if (!this.sees("<", ahead)) return 0;
    let [angles, brackets] = [0, 0];
    for (let count = 1; brackets >= 0 && !["", ";", "?"].includes(this.peek(ahead + count - 1).text); count++) {
      const { text } = this.peek(ahead + count - 1);
      brackets += text === "(" ? 1 : text === ")" ? -1 : 0;
      angles += text === "<" ? 1 : text === ">" ? -1 : text === ">>" ? -2 : 0;
      // Without this, each name in a long chain of comparisons would look ahead to the end.
      if (angles > LIMITS.nesting) return 0;
      if (angles <= 0) return angles === 0 && brackets === 0 ? count : 0;
    }
    return 0;
  }

  /** Applies the pointers, arrays and parameter lists around a name to `base`. */
  protected declarator(base: TypeSyntax, naming: Naming): Declared {
    const start = this.peek();
    const { name, wrappers } = this.#declaratorParts(naming);
    located(start, () => checkNesting(wrappers.length, "This declarator"));
    return { name: name?.text ?? null, token: name ?? start, type: wrappers.reduce((type, wrap) => wrap(type), base) };
  }

  #declaratorParts(naming: Naming): { name: Token | null; wrappers: Wrapper[] } {
    const pointers: Wrapper[] = [];
    while (this.accept("*")) pointers.push((target) => ({ kind: "pointer", target }), ...this.qualifiers());
    const sigil = naming === "named" ? undefined : (this.accept("&") ?? this.accept("&&"))?.text;
    if (sigil) pointers.push((target) => ({ kind: "pointer", target, sigil }));
    let inner: { name: Token | null; wrappers: Wrapper[] } = { name: null, wrappers: [] };
    if (this.sees("(") && this.seesInnerDeclarator(naming)) {
      this.next();
      pointers.push(...this.qualifiers());
      inner = this.nested(() => this.#declaratorParts(naming));
      this.expect(")");
    } else if (naming === "named" || (naming === "optional" && this.peek().kind === "identifier")) {
      inner.name = this.seesTypeKeyword() ? this.unexpected("a name") : this.expectIdentifier("a name");
    }
    const suffixes: Wrapper[] = [];
    while ((this.sees("[") && !this.sees("[", 1)) || this.sees("("))
      suffixes.push(this.next().text === "[" ? this.#arraySuffix() : this.#functionSuffix());
    return { name: inner.name, wrappers: pointers.concat(suffixes.reverse(), inner.wrappers) };
  }

  #arraySuffix(): Wrapper {
    const start = this.position;
    const length = this.arrayLength();
    const lengthText = this.since(start)
      .map((token) => (token.kind === "hole" ? String(holeValue(token)) : token.text))
      .join(" ");
    this.expect("]");
    return (target) => ({ kind: "array", target, length, lengthText });
  }

  #functionSuffix(): Wrapper {
    const unspecified = this.sees(")");
    if (this.sees("void") && this.sees(")", 1)) this.next();
    const items = this.parameters();
    this.#skipQualifiers();
    const parameters = unspecified ? null : items.filter((item) => item !== null);
    return (target) => ({ kind: "function", target, parameters, variadic: items.includes(null) });
  }

  /** The parameters up to and including their `)`, with null for `...`. */
  protected parameters(): (Declared | null)[] {
    return this.list(")", () => (this.accept("...") ? null : this.nested(() => this.parameter())));
  }

  protected parameter(): Declared {
    return this.declarator(this.specifier(), "optional");
  }

  /** What is between an array's brackets. */
  protected arrayLength(): Expression | null {
    return this.sees("]") ? null : this.expression();
  }

  /** Whether the `(` that comes next, where there need be no name, holds a declarator rather than parameters. */
  protected seesInnerDeclarator(naming: Naming): boolean {
    return naming === "named" || this.sees("*", 1) || this.sees("(", 1);
  }

  /** Reads what may follow a `*` or `(` in a declarator, and gives what it does to the type. */
  protected qualifiers(): Wrapper[] {
    this.#skipQualifiers();
    return [];
  }

  /** A type that is not spelt with base words: a tag, a typedef name, `typeof`, or one that is interpolated. */
  protected otherSpecifier(): TypeSyntax {
    const token = this.peek();
    const given = holeValue(token);
    if (isType(given)) {
      this.next();
      return { kind: "given", type: given };
    }
    if (this.seesTag(0)) return this.tagged(this.next());
    if (!TYPEOF.has(token.text)) return { kind: "named", name: this.scopedName("a type", true), token };
    this.next();
    this.expect("(");
    const type: TypeSyntax = this.seesType() ? this.typeName() : { kind: "typeof", operand: this.expression() };
    this.expect(")");
    return type;
  }

  protected seesTag(ahead: number): boolean {
    // In C, `class` is a name like any other.
    const { text } = this.peek(ahead);
    return TAG_KEYWORDS.has(text) && (text !== "class" || this.peek(ahead + 1).kind === "identifier");
  }

  #skipQualifiers(): void {
    while (QUALIFIERS.has(this.peek().text)) this.next();
  }
}
