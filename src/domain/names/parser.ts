import { attempt } from "../../support/errors.js";
import type { Token } from "../c/lexer.js";
import { stringText } from "../c/literals.js";
import { fail } from "../c/source.js";
import type {
  AssertionSyntax,
  AttributeSyntax,
  AttributeValue,
  Definition,
  EnumSyntax,
  Expression,
  InitialiserShape,
  MemberSyntax,
  NamedSyntax,
  TypeSyntax,
} from "../c/syntax.js";
import { checkAnnotations, warnOfIgnored } from "./annotations.js";
import { isHeader, type Prepared } from "./dialect.js";
import { SpecifierParser, type Specifiers } from "./specifier-parser.js";
import type { Warnings } from "./warnings.js";

/** What projects call their macros for `packed` and `aligned`. */
const LAYOUT_MACRO = /^(__\w*(packed|aligned)|[A-Z_]*(PACK|ALIGN))/;

/** What parsing needs to know of the text's surroundings. */
export interface Surroundings {
  readonly warnings: Warnings;
  /** Names a struct, union or enum that has no tag. */
  newTag(): string;
  /** Whether the parent namespace, or the compiler, has a type of this name. */
  hasType(name: string): boolean;
}

/** All that some declarations say. Inner definitions come before outer ones. */
export interface Parsed {
  readonly definitions: readonly Definition[];
  readonly assertions: readonly AssertionSyntax[];
}

/** The names language: C declarations, with `@` attributes that give offsets, sizes and addresses. */
export class NamesParser extends SpecifierParser {
  readonly #definitions: Definition[] = [];
  readonly #assertions: AssertionSyntax[] = [];
  /** For each typedef, constant and symbol so far, whether it is a type. */
  readonly #meanings: Map<string, boolean>;
  readonly #packs: Prepared["packs"];
  readonly #newTag: () => string;

  constructor({ tokens, packs }: Prepared, { warnings, newTag, hasType }: Surroundings) {
    const meanings = new Map<string, boolean>();
    super(tokens, (name) => meanings.get(name) ?? hasType(name), warnings);
    this.#meanings = meanings;
    this.#packs = packs;
    this.#newTag = newTag;
  }

  parse(): Parsed {
    while (this.peek().kind !== "end") {
      if (this.sees("extern") && this.peek(1).kind === "string")
        fail(this.peek(), 'extern "C" is C++; preprocess the header as C, with { preprocess: true } or gcc -E -x c');
      if (this.#seesAsm()) this.#skipTo(";");
      else if (!this.accept(";") && !this.#assertion()) this.#declaration();
    }
    return { definitions: this.#definitions, assertions: this.#assertions };
  }

  protected override precedence(): number {
    return this.sees("@") ? 0 : super.precedence();
  }

  protected override attributes(): AttributeSyntax | undefined {
    if (!this.accept("@")) return undefined;
    if (!this.accept("[")) return { offset: this.conditional() };
    const entry = (): [string, AttributeValue] => {
      const key = this.peek().kind === "string" ? stringText([this.next()]) : this.unexpected("a key in double quotes");
      this.expect(":");
      return [key, this.#attributeValue()];
    };
    const others = new Map(this.list("]", entry));
    const offset = others.get("offset");
    if (offset?.kind === "list") fail(offset.token, "An offset must be a number");
    others.delete("offset");
    return { offset, others };
  }

  protected override tagged(keyword: Token): TypeSyntax {
    const leading = this.annotations();
    const token = this.peek();
    const written = this.sees("{") || this.sees(":") ? null : this.scopedName("a tag", false);
    const kind = keyword.text === "enum" ? "enum" : keyword.text === "union" ? "union" : "struct";
    const hasUnderlying =
      kind === "enum" && this.sees(":") && this.peek(1).kind === "identifier" && this.#seesBodySoon();
    const underlying = hasUnderlying && this.next() ? this.nested(() => this.specifier()) : null;
    // In C, a type that is defined among parameters is not the one that its tag means elsewhere.
    const isLocal = this.isInParameters && this.sees("{") && isHeader(token);
    const tag = written === null || isLocal ? this.#newTag() : written;
    if (written !== null && !this.sees("{")) warnOfIgnored(leading, this.warnings);
    else {
      this.expect("{");
      const body = this.nested(() =>
        kind === "enum"
          ? ({ kind, underlying, ...this.#enumBody() } as const)
          : ({ kind, ...this.#structBody() } as const),
      );
      const pack = this.#packs.get(this.peek(-1));
      const annotations = [...leading, ...this.annotations(true)];
      this.#definitions.push({ ...body, tag, token, annotations, ...(pack && { pack }) });
    }
    return { kind: "named", name: `${kind} ${tag}`, token };
  }

  #declaration(): void {
    let attributes = this.attributes();
    const specifiers = this.specifiers();
    const { type, storage } = specifiers;
    const isTag = type.kind === "named" && /^(struct|union|enum) /.test(type.name);
    if (!attributes && (isTag || isHeader(this.peek())) && this.accept(";"))
      return warnOfIgnored(specifiers.annotations, this.warnings);
    if (this.sees("}", -1) && !attributes && storage.size === 0 && LAYOUT_MACRO.test(this.peek().text))
      this.warnings.add(this.peek(), `${this.peek().text} is not a macro here, so it declares a variable, as in gcc`);
    do {
      const named = this.#named(specifiers, attributes);
      attributes = undefined;
      const hasBody = named.type.kind === "function" && this.sees("{");
      // A static function that is defined in a header is in no program's symbols.
      if (!(hasBody && storage.has("static"))) this.#definitions.push(named);
      if (hasBody) return this.skip();
    } while (this.accept(","));
    this.expect(";");
  }

  #named(specifiers: Specifiers, attributes: AttributeSyntax | undefined): NamedSyntax {
    let label: string | undefined;
    const declared = this.declared(specifiers, "named", () => (label = this.#seesAsm() ? this.#label() : undefined));
    const name = declared.name!;
    const kind = specifiers.storage.has("typedef") ? "typedef" : "symbol";
    if (kind === "typedef" || isHeader(declared.token)) this.#meanings.set(name, kind === "typedef");
    if (this.sees("=") && (attributes || kind === "typedef"))
      fail(this.peek(), "A names file describes memory, so a symbol with an address cannot have an initialiser");
    const initialiser = this.accept("=") ? this.#initialiser() : undefined;
    const storage = (["extern", "static"] as const).find((word) => specifiers.storage.has(word));
    return { ...declared, kind, name, attributes, storage, qualifier: specifiers.qualifier, label, initialiser };
  }

  #seesAsm(): boolean {
    return this.sees("__asm__") || (this.sees("asm") && this.sees("(", 1) && this.peek(2).kind === "string");
  }

  #label(): string {
    this.next();
    this.expect("(");
    const label = this.#strings();
    this.expect(")");
    return label;
  }

  #strings(): string {
    const start = this.position;
    while (this.peek().kind === "string") this.next();
    return stringText(this.since(start));
  }

  /** Steps up to the first of `ends` that is outside all brackets. */
  #skipTo(...ends: string[]): void {
    while (!ends.includes(this.peek().text)) this.skip();
  }

  /** Passes over an initialiser, noting only what could give an array its length. */
  #initialiser(): InitialiserShape | undefined {
    if (this.peek().kind === "string") return { text: this.conditional() };
    if (!this.accept("{")) return void this.#skipTo(",", ";");
    const firsts = this.list("}", () => {
      const first = this.peek();
      this.#skipTo(",", "}");
      return first;
    });
    const isCounted = firsts.every(({ text }) => text !== "[") && !(firsts.length === 1 && firsts[0].kind === "string");
    return isCounted ? { count: firsts.length, isBraced: firsts.every(({ text }) => text === "{") } : undefined;
  }

  /** Reads a `_Static_assert` if one comes next. It declares nothing, so one that we cannot parse is passed over. */
  #assertion(): boolean {
    const isCall = this.sees("(", 1) && !this.sees("*", 2);
    if (!this.sees("_Static_assert") && !(this.sees("static_assert") && isCall)) return false;
    const token = this.next();
    const start = this.position;
    const read = (): void => {
      this.expect("(");
      const condition = this.conditional();
      const message = this.accept(",") ? this.#strings() : "";
      this.expect(")");
      this.#assertions.push({ token, condition, message });
    };
    attempt(read, () => {
      this.position = start;
      this.skip();
    });
    this.expect(";");
    return true;
  }

  /** An expression, or a list `[a, b]` or table `[key: a]` of such values. */
  #attributeValue(): AttributeValue {
    const token = this.accept("[");
    if (!token) return this.conditional();
    if (this.accept(":") && this.expect("]")) return { kind: "list", token, items: [], keys: [] };
    const keys: AttributeValue[] = [];
    const value = (): AttributeValue => this.nested(() => this.#attributeValue());
    const items = this.list("]", () => {
      const first = value();
      return this.accept(":") && keys.push(first) ? value() : first;
    });
    if (keys.length > 0 && keys.length < items.length) fail(token, "Either every item has a key, or none does");
    return { kind: "list", token, items, keys: keys.length > 0 ? keys : null };
  }

  /** Tells `enum e : int {` from the unnamed bit-field `enum e : WIDTH;`. */
  #seesBodySoon(): boolean {
    let ahead = 1;
    while (this.peek(ahead).kind === "identifier") ahead++;
    return this.sees("{", ahead);
  }

  #enumBody(): Pick<EnumSyntax, "constants" | "hasScaledValue"> {
    const start = this.position;
    const constants = this.list("}", () => {
      const token = this.expectIdentifier("a constant's name");
      warnOfIgnored(this.annotations(), this.warnings);
      if (isHeader(token) || !this.#meanings.has(token.text)) this.#meanings.set(token.text, false);
      return { token, value: this.accept("=") && this.conditional() };
    });
    const hasScaledValue = this.since(start).some(({ kind, text }) => kind === "number" && /[kmgt]$/i.test(text));
    return { constants, hasScaledValue };
  }

  #seesLabel(): boolean {
    if (this.peek().kind !== "identifier" || !this.sees(":", 1) || isHeader(this.peek())) return false;
    return /^(public|private|protected)$/.test(this.peek().text) || ["@", "@@", "}"].includes(this.peek(2).text);
  }

  #structBody(): { members: MemberSyntax[]; closing?: AttributeSyntax } {
    const members: MemberSyntax[] = [];
    while (!this.accept("}")) {
      if (this.#seesLabel()) this.position += 2;
      else if (!this.accept(";") && !this.#assertion()) {
        const attributes = this.attributes();
        if (attributes && this.accept(";")) {
          this.expect("}");
          return { members, closing: attributes };
        }
        this.#members(members, attributes);
      }
    }
    return { members };
  }

  /** Adds the members of one declaration. Its `@` belongs to the first. */
  #members(members: MemberSyntax[], attributes: AttributeSyntax | undefined): void {
    const bitOffset = this.accept("@@") ? this.conditional() : undefined;
    const first = this.peek();
    const specifiers = this.specifiers();
    for (const word of specifiers.storage) fail(first, `A member cannot be ${word}`);
    if (this.sees(";") && !bitOffset) members.push(this.#unnamedMember(specifiers, attributes));
    else {
      members.push(this.#member(specifiers, attributes, bitOffset));
      while (this.accept(",")) members.push(this.#member(specifiers));
    }
    // gcc lets the last semicolon be left out.
    if (!(this.sees("}") && isHeader(first))) this.expect(";");
  }

  #unnamedMember({ type, annotations }: Specifiers, attributes: AttributeSyntax | undefined): MemberSyntax {
    const plain = type.kind === "annotated" ? type.target : type;
    // A printed names file refers to an anonymous member by the tag that it was given.
    const isOnlyType = plain.kind !== "given" && !(plain.kind === "named" && /^(struct|union) \$anon/.test(plain.name));
    const attributesOnly = annotations.filter(({ name }) => name !== "_Alignas");
    checkAnnotations(
      attributesOnly.filter(({ name }) => name !== "aligned"),
      [],
      this.warnings,
    );
    warnOfIgnored(attributesOnly, this.warnings);
    const alignas = annotations.filter(({ name }) => name === "_Alignas");
    return { name: null, token: this.peek(), type, attributes, annotations: alignas, isOnlyType };
  }

  #member(specifiers: Specifiers, attributes?: AttributeSyntax, bitOffset?: Expression): MemberSyntax {
    let bitSize = undefined as Expression | undefined;
    const declared = this.declared(specifiers, this.sees(":") ? "abstract" : "named", () => {
      if (this.accept(":")) bitSize = this.conditional();
    });
    if (bitSize && attributes?.offset)
      fail(declared.token, "A bit-field takes its offset in bits, as in @@8 int x : 3;");
    if (bitOffset && !bitSize) this.unexpected('":" and a width, since @@ marks a bit-field');
    return { ...declared, attributes, bitOffset, bitSize };
  }
}
