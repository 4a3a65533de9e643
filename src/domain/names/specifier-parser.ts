// The parts of a declaration that expressions do without: storage classes, GCC's attributes, and parameters' arrays.
import { BASE_WORDS, baseTypeName } from "../../ctypes/base-types.js";
import { ExpressionParser } from "../c/expression-parser.js";
import type { Token } from "../c/lexer.js";
import { fail } from "../c/source.js";
import type { Annotation, AttributeSyntax, Declared, Expression, TypeSyntax } from "../c/syntax.js";
import { QUALIFIERS, type Naming, type Wrapper } from "../c/type-parser.js";
import { bareName, changesType, isHarmless, warnOfIgnored, WITH_ARGUMENT } from "./annotations.js";
import { isHeader } from "./dialect.js";
import type { Warnings } from "./warnings.js";

const STORAGE = new Set(["typedef", "extern", "static", "inline", "register", "_Thread_local"]);
const STORAGE_SINCE_C23 = new Set(["thread_local", "constexpr"]);
const UNSUPPORTED = new Map([
  ["_Pragma", "_Pragma needs the preprocessor: pass { preprocess: true }"],
  ["__declspec", "__declspec is not supported; write __attribute__((…)) instead"],
  ["_BitInt", "_BitInt is not supported"],
]);
const ENDS_NAME = new Set([";", ",", ":", "="]);

/** All that comes before the declarators of one declaration. */
export interface Specifiers {
  readonly type: TypeSyntax;
  readonly storage: ReadonlySet<string>;
  readonly qualifier?: "const" | "volatile";
  /** These belong to each thing that is declared, and not to the type. */
  readonly annotations: readonly Annotation[];
}

function annotated(target: TypeSyntax, annotations: readonly Annotation[]): TypeSyntax {
  return annotations.length > 0 ? { kind: "annotated", target, annotations } : target;
}

/** `mode` applies to a whole type, and `vector_size` to the scalar under its pointers, arrays and functions. */
function retyped(type: TypeSyntax, annotation: Annotation): TypeSyntax {
  const isDerived = type.kind === "pointer" || type.kind === "array" || type.kind === "function";
  if (!isDerived || annotation.name === "mode") return annotated(type, [annotation]);
  return { ...type, target: retyped(type.target, annotation) };
}

/** Whether something is atomic matters only to its layout, and what a pointer points to may not have one yet. */
function withoutAtomicTarget(type: TypeSyntax): TypeSyntax {
  if (!("target" in type)) return type;
  const { target } = type;
  const isAtomic = target.kind === "annotated" && target.annotations[0].name === "_Atomic";
  const isHeld = type.kind !== "pointer" && type.kind !== "function";
  return { ...type, target: withoutAtomicTarget(isAtomic && !isHeld ? target.target : target) };
}

/** Reads the specifiers of a declaration, in any order, and applies them to its declarators. */
export abstract class SpecifierParser extends ExpressionParser {
  /** The parameters so far of each list that is open. */
  readonly #parameterNames: Set<string | null>[] = [];

  constructor(
    tokens: readonly Token[],
    isTypeName: (name: string) => boolean,
    protected readonly warnings: Warnings,
  ) {
    super(tokens, isTypeName);
  }

  /** The `@…` before a symbol, member or parameter. */
  protected abstract attributes(): AttributeSyntax | undefined;

  override typeName(): TypeSyntax {
    const { type, annotations } = this.nested(() => this.declared(this.specifiers(), "abstract"));
    return annotated(
      type,
      annotations.filter((annotation) => !changesType(annotation)),
    );
  }

  protected specifiers(): Specifiers {
    const storage = new Set<string>();
    const qualifiers = new Set<string>();
    const words: Token[] = [];
    let annotations: Annotation[] = [];
    let [type, atomic]: [TypeSyntax | null, Token | null] = [null, null];
    for (;;) {
      const token = this.peek();
      const hasType = type !== null || words.some(({ text }) => text !== "_Complex");
      if (UNSUPPORTED.has(token.text) && this.sees("(", 1)) fail(token, UNSUPPORTED.get(token.text)!);
      if (this.#seesStorage()) storage.add(this.next().text);
      // gcc applies these groups from last to first.
      else if (this.seesAnnotation()) annotations = [...this.annotations(hasType), ...annotations];
      else if (this.#seesAlignas()) annotations.push(this.#alignas());
      else if (token.text === "_Atomic" && this.sees("(", 1) && !hasType) type = this.#atomicOf();
      else if (token.text === "_Atomic") atomic = this.next();
      else if (QUALIFIERS.has(token.text)) qualifiers.add(this.next().text);
      else if (BASE_WORDS.has(token.text) && (!type || token.text === "_Complex")) words.push(this.next());
      else if (hasType || (words.length > 0 && !/^_Float\d/.test(token.text))) break;
      else type = this.#impliedType(storage) ?? this.otherSpecifier();
    }
    const plain = this.#spelt(words, type);
    const qualifier = (["const", "volatile"] as const).find((word) => qualifiers.has(word));
    return {
      type: annotated(plain, atomic ? [{ name: "_Atomic", token: atomic }] : []),
      storage,
      qualifier,
      annotations,
    };
  }

  /** One declarator with its attributes. `between` reads what may come before them, such as a bit-field's width. */
  protected declared(
    specifiers: Specifiers,
    naming: Naming,
    between?: () => void,
  ): Declared & { annotations: readonly Annotation[] } {
    const leading = this.annotations();
    const declared = this.declarator(specifiers.type, naming);
    const trailing = this.annotations();
    between?.();
    const annotations = [...trailing, ...this.annotations(), ...leading, ...specifiers.annotations];
    const type = annotations.filter(changesType).reduce(retyped, declared.type);
    return { ...declared, type: withoutAtomicTarget(type), annotations };
  }

  protected seesAnnotation(ahead = 0): boolean {
    return this.sees("__attribute__", ahead) || (this.sees("[", ahead) && this.sees("[", ahead + 1));
  }

  /** Any attributes that come next, without the harmless ones. After a type, `[[…]]` has meanings that we lack. */
  protected annotations(isAfterType = false): Annotation[] {
    const annotations: Annotation[] = [];
    while (this.seesAnnotation()) {
      const isStandard = !this.accept("__attribute__");
      const [opener, closer] = isStandard ? "[]" : "()";
      this.expect(opener);
      this.expect(opener);
      const found = this.list(closer, () => this.#attribute(isStandard)).filter((item) => item !== null);
      this.expect(closer);
      if (isStandard && isAfterType && found.length > 0)
        fail(found[0].token, `[[${found[0].name}]] is not supported after a type; use __attribute__`);
      annotations.push(...found);
    }
    return annotations;
  }

  protected override qualifiers(): Wrapper[] {
    const annotations: Annotation[] = [];
    while (QUALIFIERS.has(this.peek().text) || this.seesAnnotation()) {
      if (this.seesAnnotation()) annotations.push(...this.annotations(true));
      else this.next();
    }
    return annotations.length > 0 ? [(target) => annotated(target, annotations)] : [];
  }

  protected get isInParameters(): boolean {
    return this.#parameterNames.length > 0;
  }

  protected override parameters(): (Declared | null)[] {
    this.#parameterNames.push(new Set());
    try {
      return super.parameters();
    } finally {
      this.#parameterNames.pop();
    }
  }

  protected override parameter(): Declared {
    const attributes = this.attributes();
    const { annotations, ...declared } = this.declared(this.specifiers(), "optional");
    const unused = annotations.filter((annotation) => !changesType(annotation));
    warnOfIgnored(unused, this.warnings);
    this.#parameterNames.at(-1)!.add(declared.name);
    return { ...declared, attributes };
  }

  /** A parameter's array may have qualifiers, and a length that only a call can tell. */
  protected override arrayLength(): Expression | null {
    if (!this.isInParameters) return super.arrayLength();
    while (this.accept("static") || QUALIFIERS.has(this.peek().text)) this.qualifiers();
    if (this.sees("]", 1) && this.accept("*")) return null;
    const start = this.position;
    const length = super.arrayLength();
    const isParameter = ({ text }: Token): boolean => this.#parameterNames.some((names) => names.has(text));
    return this.since(start).some(isParameter) ? null : length;
  }

  protected override seesInnerDeclarator(naming: Naming): boolean {
    if (super.seesInnerDeclarator(naming)) return true;
    const start = this.position;
    this.next();
    while (this.accept("__attribute__")) this.skip();
    const isName = naming === "optional" && isHeader(this.peek()) && this.peek().kind === "identifier";
    const isInner = this.sees("*") || (isName && !this.seesType() && !STORAGE.has(this.peek().text));
    this.position = start;
    return isInner;
  }

  protected override seesType(ahead = 0): boolean {
    const token = this.peek(ahead);
    if (this.seesTypeKeyword(ahead) || this.sees("__attribute__", ahead)) return true;
    return token.kind === "identifier" && this.isTypeName(token.text);
  }

  /** `@(base) int x` would pass for a cast, so a lone name starts one only if it is known to be a type. */
  protected override seesParenthesisedType(): boolean {
    if (!this.sees("(")) return false;
    let end = 2;
    while (this.sees("*", end)) end++;
    return (end > 2 && this.sees(")", end) && this.peek(1).kind === "identifier") || this.seesType(1);
  }

  protected override seesTag(ahead: number): boolean {
    return super.seesTag(ahead) && !(this.sees("class", ahead) && isHeader(this.peek(ahead)));
  }

  /** Cinquecento has none of these keywords but `typedef`, so a names file may use them as names. */
  #seesStorage(): boolean {
    const token = this.peek();
    if (STORAGE.has(token.text)) return !ENDS_NAME.has(this.peek(1).text);
    return STORAGE_SINCE_C23.has(token.text) && isHeader(token) && this.peek(1).kind === "identifier";
  }

  #seesAlignas(): boolean {
    if (this.sees("_Alignas")) return true;
    if (!this.sees("alignas") || !this.sees("(", 1)) return false;
    return isHeader(this.peek()) || this.peek(2).kind === "number";
  }

  #alignas(): Annotation {
    const token = this.next();
    this.expect("(");
    const argument: Expression = this.seesType()
      ? { kind: "alignof", token, type: this.typeName() }
      : this.nested(() => this.conditional());
    this.expect(")");
    return { name: "_Alignas", token, argument };
  }

  #atomicOf(): TypeSyntax {
    const token = this.next();
    this.expect("(");
    const type = this.typeName();
    this.expect(")");
    return annotated(type, [{ name: "_Atomic", token }]);
  }

  #attribute(isStandard: boolean): Annotation | null {
    if (this.sees(",")) return null;
    let token = this.expectIdentifier("the name of an attribute");
    if (isStandard && this.accept("::")) token = this.expectIdentifier("the name of an attribute");
    const name = bareName(token.text.replace(/.*::/, ""));
    if (WITH_ARGUMENT.has(name) && this.accept("(")) {
      const [argument] = this.list(")", () => this.nested(() => this.conditional()));
      return { name, token, argument };
    }
    if (this.sees("(")) this.skip();
    return isHarmless(name) ? null : { name, token };
  }

  /** Old C leaves out `int` after a storage class, and a C++ constructor has no type at all. */
  #impliedType(storage: ReadonlySet<string>): TypeSyntax | null {
    const token = this.peek();
    if (token.kind !== "identifier" || this.seesTypeKeyword()) return null;
    const isCall = this.sees("(", 1) && !this.sees("*", 2) && !this.sees("(", 2);
    if (isCall && /(?:^|::)(.+)::~?\1$/.test(token.text)) return { kind: "named", name: "void", token };
    const isDeclared = isCall || ENDS_NAME.has(this.peek(1).text);
    const isOldC = storage.size > 0 && isDeclared && isHeader(token) && !this.isTypeName(token.text);
    return isOldC ? { kind: "named", name: "int", token } : null;
  }

  /** The type that base words make, or that `_Complex` makes of some `other` type. */
  #spelt(words: readonly Token[], other: TypeSyntax | null): TypeSyntax {
    const [token] = words;
    const texts = words.map(({ text }) => text);
    const name = other ? null : baseTypeName(texts.join() === "_Complex" ? ["double", ...texts] : texts);
    if (name) return { kind: "named", name, token };
    const partName = baseTypeName(texts.filter((text) => text !== "_Complex"));
    const part = other ?? { kind: "named", name: partName ?? fail(token, `${texts.join(" ")} is not a C type`), token };
    return annotated(part, token ? [{ name: "_Complex", token }] : []);
  }
}
