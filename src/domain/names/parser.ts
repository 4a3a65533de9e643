import { ExpressionParser } from "../c/expression-parser.js";
import type { Token } from "../c/lexer.js";
import { stringText } from "../c/literals.js";
import { fail } from "../c/source.js";
import type { AttributeSyntax, Definition, Expression, LayoutSyntax, MemberSyntax, TypeSyntax } from "../c/syntax.js";

const NOT_ALLOWED = new Set(["extern", "static", "inline", "register", "_Complex"]);

/** The names language: C declarations, with `@` attributes that give offsets, sizes and addresses. */
export class NamesParser extends ExpressionParser {
  readonly #definitions: Definition[] = [];

  /** `newTag` names each struct, union and enum that has no tag. */
  constructor(
    tokens: readonly Token[],
    private readonly newTag: () => string,
  ) {
    super(tokens, () => false);
    const stray = tokens.find((token) => NOT_ALLOWED.has(token.text));
    if (stray) fail(stray, `${stray.text} is not part of the names language; leave it out`);
  }

  /** Everything that the text defines, with inner definitions before outer ones. */
  definitions(): Definition[] {
    while (this.peek().kind !== "end") {
      let attributes = this.attributes();
      const kind = this.accept("typedef") ? "typedef" : "symbol";
      const base = this.specifier();
      const isBareTag =
        kind === "symbol" && !attributes && base.kind === "named" && /^(struct|union|enum) /.test(base.name);
      if (isBareTag && this.accept(";")) continue;
      do {
        const declared = this.declarator(base, "named");
        this.#definitions.push({ ...declared, kind, name: declared.name!, attributes });
        attributes = undefined;
        if (this.sees("=")) fail(this.peek(), "A names file describes memory, so a symbol cannot have an initialiser");
      } while (this.accept(","));
      this.expect(";");
    }
    return this.#definitions;
  }

  protected override precedence(): number {
    return this.sees("@") ? 0 : super.precedence();
  }

  /** `@(base) int x` would pass for a cast, so only keywords start one here. */
  protected override seesParenthesisedType(): boolean {
    return this.sees("(") && this.seesTypeKeyword(1);
  }

  protected override attributes(): AttributeSyntax | undefined {
    if (!this.accept("@")) return undefined;
    if (!this.accept("[")) return new Map([["offset", this.conditional()]]);
    const entry = (): [string, Expression] => {
      const key = this.peek().kind === "string" ? stringText([this.next()]) : this.unexpected("a key in double quotes");
      this.expect(":");
      return [key, this.conditional()];
    };
    return new Map(this.list("]", entry));
  }

  protected override tagged(keyword: Token): TypeSyntax {
    const layout = this.#layoutAttributes({});
    const token = this.peek();
    const written = this.sees("{") || this.sees(":") ? null : this.scopedName("a tag", false);
    const kind = keyword.text === "enum" ? "enum" : keyword.text === "union" ? "union" : "struct";
    const hasUnderlying =
      kind === "enum" && this.sees(":") && this.peek(1).kind === "identifier" && this.#seesBodySoon();
    const underlying = hasUnderlying && this.next() ? this.nested(() => this.specifier()) : null;
    const tag = written ?? this.newTag();
    if (written === null || this.sees("{")) {
      this.expect("{");
      if (kind === "enum") this.#definitions.push({ kind, tag, token, underlying, constants: this.#constants() });
      else {
        const body = this.nested(() => this.#structBody());
        this.#definitions.push({ kind, tag, token, ...body, ...this.#layoutAttributes(layout) });
      }
    }
    return { kind: "named", name: `${kind} ${tag}`, token };
  }

  /** Tells `enum e : int {` from the unnamed bit-field `enum e : WIDTH;`. */
  #seesBodySoon(): boolean {
    let ahead = 1;
    while (this.peek(ahead).kind === "identifier") ahead++;
    return this.sees("{", ahead);
  }

  #constants(): { token: Token; value: Expression | null }[] {
    return this.list("}", () => ({
      token: this.expectIdentifier("a constant's name"),
      value: this.accept("=") && this.conditional(),
    }));
  }

  #structBody(): { members: MemberSyntax[]; closing?: AttributeSyntax } {
    const members: MemberSyntax[] = [];
    while (!this.accept("}")) {
      if (
        this.peek().kind === "identifier" &&
        this.sees(":", 1) &&
        /^(public|private|protected)$/.test(this.peek().text)
      ) {
        this.position += 2;
        continue;
      }
      const attributes = this.attributes();
      if (attributes && this.accept(";")) {
        this.expect("}");
        return { members, closing: attributes };
      }
      const bitOffset = this.accept("@@") ? this.conditional() : undefined;
      const base = this.specifier();
      members.push(this.#member(base, attributes, bitOffset));
      while (this.accept(",")) members.push(this.#member(base));
      this.expect(";");
    }
    return { members };
  }

  #member(base: TypeSyntax, attributes?: AttributeSyntax, bitOffset?: Expression): MemberSyntax {
    const declared = this.declarator(base, this.sees(";") || this.sees(":") ? "abstract" : "named");
    const bitSize = this.accept(":") ? this.conditional() : undefined;
    if (bitSize && attributes?.has("offset"))
      fail(declared.token, "A bit-field takes its offset in bits, as in @@8 int x : 3;");
    if (bitOffset && !bitSize) this.unexpected('":" and a width, since @@ marks a bit-field');
    return { ...declared, attributes, bitOffset, bitSize, ...this.#layoutAttributes({}) };
  }

  #layoutAttributes(layout: LayoutSyntax): LayoutSyntax {
    while (this.accept("__attribute__")) {
      this.expect("(");
      this.expect("(");
      this.list(")", () => {
        if (this.accept("packed") || this.accept("__packed__")) layout.packed = true;
        else if (this.accept("aligned") || this.accept("__aligned__")) layout.aligned = this.conditional();
        else this.unexpected("packed or aligned(N)");
      });
      this.expect(")");
    }
    return layout;
  }
}
