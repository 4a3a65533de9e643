import type { Declarations } from "../../ctypes/declared-namespace.js";
import type { CSymbol, Namespace } from "../../ctypes/namespace.js";
import { EnumType, StructType, TypedefType, UndefinedType, type CType } from "../../ctypes/types.js";
import { memoryOf } from "../../memory/array-memory.js";
import { attempt, type SeicentoError } from "../../support/errors.js";
import { cached, lazy } from "../../support/lazy.js";
import { checkNesting } from "../../support/limits.js";
import type { Integer } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { Domain } from "../domain.js";
import type { Value } from "../value.js";
import { interpolated } from "../c/interpolation.js";
import type { Token } from "../c/lexer.js";
import { fail, located } from "../c/source.js";
import type { AssertionSyntax, Definition, EnumSyntax, NamedSyntax, StructSyntax, TypeSyntax } from "../c/syntax.js";
import { BuildContext, type Lookup, type Rules } from "./context.js";
import { couldBeC, isHeader, isSystemHeader } from "./dialect.js";
import { buildEnum, type EnumUse } from "./enum-builder.js";
import type { Parsed } from "./parser.js";
import { predefinedType } from "./predefined.js";
import { isStandardWidth } from "./standard-widths.js";
import { buildStructBody, isExplicit, isPlainC } from "./struct-builder.js";
import { buildSymbol, declaresOnly, symbolType } from "./symbol-builder.js";
import { buildTypedef } from "./typedef-builder.js";
import type { Warnings } from "./warnings.js";

/** What a type is called: `struct node`, or a typedef's name. */
function nameOf(definition: Definition): string {
  return "tag" in definition ? `${definition.kind} ${definition.tag}` : definition.name;
}

/** The first line of an error, to go in the middle of a sentence. */
function reasonOf(error: SeicentoError): string {
  return error.message.split("\n")[0].replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase());
}

/** Turns the definitions of one text into types and symbols. A type may be used before it is defined. */
export class NamesBuilder implements Lookup {
  readonly domain: Domain;
  readonly #parent: Namespace;
  readonly #parsed: Parsed;
  readonly #contexts: Readonly<Record<Rules, BuildContext>>;
  /** The first definition of a type wins, but the last of a symbol does. */
  readonly #winners = new Map<string, Definition>();
  readonly #variables = new Map<string, NamedSyntax>();
  readonly #constantNames = new Set<string>();
  readonly #types = new Map<string, CType>();
  readonly #placeholders = new Map<string, CType>();
  readonly #constants = new Map<string, Value>();
  readonly #unfinished = new Set<Definition>();
  readonly #enumUses = lazy(() => this.#findEnumUses());

  constructor(
    parent: Namespace,
    parsed: Parsed,
    variables: Readonly<Record<string, Integer>>,
    readonly warnings: Warnings,
  ) {
    this.#parent = parent;
    this.#parsed = parsed;
    this.domain = new Domain(parent, memoryOf(new Uint8Array(0)));
    for (const [name, value] of Object.entries(variables)) this.#constants.set(name, interpolated(value, this.domain));
    this.#contexts = {
      names: new BuildContext(this, "names"),
      plain: new BuildContext(this, "plain"),
      header: new BuildContext(this, "header"),
    };
  }

  build(): Declarations {
    for (const definition of this.#parsed.definitions) this.#declare(definition);
    for (const type of this.#types.values()) if (type.kind === "enum") void type.constants;
    for (const [name, type] of this.#types) located(this.#winners.get(name)!.token, () => type.knownSize);
    for (const assertion of this.#parsed.assertions) this.#check(assertion);
    return { types: this.#types, symbols: this.#symbols(), warnings: this.warnings.lines };
  }

  findType(name: string): CType | null {
    return this.#types.get(name) ?? this.#parent.findType(name) ?? predefinedType(this.domain.abi, name);
  }

  findValue(name: string): Value | null {
    const own = this.#constants.get(name);
    if (own) return own;
    const inherited = this.#parent.findSymbol(name);
    if (inherited?.kind === "constant") return this.domain.valueOfSymbol(inherited);
    // A typedef that comes later is parsed as a name in `sizeof(name)`, so it stands for a value of its type.
    const type = this.findType(name);
    if (type) return this.domain.unavailable(type, `${name} is a type`);
    const variable = this.#variables.get(name);
    if (!variable) return null;
    const held = this.#guarded(variable, () => symbolType(variable, this.#contextOf(variable)));
    return this.domain.unavailable(held, `${name} is not a constant`);
  }

  valueNames(): Iterable<string> {
    return this.#constants.keys();
  }

  isConstant(name: string): boolean {
    return this.#constantNames.has(name);
  }

  placeholder(name: string, token: Token): CType {
    return cached(this.#placeholders, name, () => {
      const [, keyword, tag] = /^(struct|union|enum) (.*)/s.exec(name) ?? [];
      // Headers are full of opaque structs.
      if (!keyword || !isHeader(token)) this.warnings.add(token, `${visible(name)} is used but never defined`);
      if (keyword === "enum") return new EnumType(tag, new UndefinedType(name), []);
      return keyword ? new StructType(keyword as "struct" | "union", tag, null) : new UndefinedType(name);
    });
  }

  #contextOf(definition: Definition): BuildContext {
    if (isHeader(definition.token)) return this.#contexts.header;
    const isC =
      "members" in definition ? !isExplicit(definition) : definition.kind === "typedef" && couldBeC(definition.token);
    return isC ? this.#contexts.plain : this.#contexts.names;
  }

  /** Runs `build`, and refuses a definition that needs itself. */
  #guarded<T>(definition: Definition, build: () => T): T {
    const { token } = definition;
    if (this.#unfinished.has(definition)) fail(token, `${visible(token.text)} is defined in terms of itself`);
    try {
      located(token, () => checkNesting(this.#unfinished.add(definition).size, "This type"));
      return located(token, build);
    } finally {
      this.#unfinished.delete(definition);
    }
  }

  /** Defers `build`. Users cannot mend a system header and need little of it, so there a refusal spoils only one type. */
  #deferred<T>(definition: Definition, build: () => T, refused: (refusal: string) => T): () => T {
    const refuse = (error: SeicentoError): T => {
      if (!isSystemHeader(definition.token) && !isStandardWidth(definition)) throw error;
      this.warnings.add(definition.token, `${visible(nameOf(definition))} is left undefined: ${reasonOf(error)}`);
      return refused(reasonOf(error));
    };
    return lazy(() => this.#guarded(definition, () => attempt(build, refuse)));
  }

  #declare(definition: Definition): void {
    if (definition.kind === "symbol") return void this.#variables.set(definition.name, definition);
    const name = nameOf(definition);
    const winner = this.#winners.get(name);
    // gcc would merge the two, and so change the typedef part of the way through the text.
    if (winner?.kind === "typedef" && definition.annotations?.length && !winner.annotations?.length)
      fail(definition.token, `Adding an attribute to ${visible(name)} when it is declared again is not supported`);
    if (winner) return;
    this.#winners.set(name, definition);
    if (definition.kind === "enum") this.#types.set(name, this.#enum(definition));
    else this.#types.set(name, "members" in definition ? this.#struct(definition) : this.#typedef(definition));
  }

  #enum(syntax: EnumSyntax): CType {
    for (const { token } of syntax.constants) this.#constantNames.add(token.text);
    const context = { names: this.#contexts.names, c: this.#contexts.header, constants: this.#constants };
    const body = this.#deferred(
      syntax,
      () => buildEnum(syntax, context, isHeader(syntax.token) ? undefined : this.#enumUses().get(syntax)),
      (refusal) => ({ underlying: Object.assign(new UndefinedType(nameOf(syntax)), { refusal }), constants: [] }),
    );
    return new EnumType(
      syntax.tag,
      () => body().underlying,
      () => body().constants,
    );
  }

  #struct(syntax: StructSyntax): CType {
    const body = this.#deferred(
      syntax,
      () => buildStructBody(syntax, this.#contextOf(syntax)),
      (refusal) => Object.assign(type, { refusal }) && null,
    );
    const type: StructType = new StructType(syntax.kind, syntax.tag, body);
    return type;
  }

  #typedef(syntax: NamedSyntax): CType {
    const { name, annotations = [] } = syntax;
    const built = this.#deferred(
      syntax,
      () => buildTypedef(syntax, this.#contextOf(syntax), (tagged) => this.#comesAfter(tagged, syntax)),
      (refusal) => ({ target: Object.assign(new UndefinedType(name), { refusal }), alignment: undefined }),
    );
    const type = new TypedefType(name, () => built().target);
    if (annotations.length > 0) Object.defineProperty(type, "statedAlignment", { get: () => built().alignment });
    return type;
  }

  #comesAfter(type: CType, definition: Definition): boolean {
    const { definitions } = this.#parsed;
    return definitions.indexOf(this.#winners.get(type.name)!) > definitions.indexOf(definition);
  }

  /** The enums that plain structs hold, directly or through typedefs and arrays. */
  #findEnumUses(): Map<Definition, EnumUse> {
    const uses = new Map<Definition, EnumUse>();
    const definitionUnder = (type: TypeSyntax, depth: number): Definition | undefined => {
      checkNesting(depth, "A chain of typedefs");
      if (type.kind === "array" || type.kind === "annotated") return definitionUnder(type.target, depth + 1);
      const definition = type.kind === "named" ? this.#winners.get(type.name) : undefined;
      return definition?.kind === "typedef" ? definitionUnder(definition.type, depth + 1) : definition;
    };
    for (const definition of this.#winners.values()) {
      if (!("members" in definition) || !isPlainC(definition, this)) continue;
      for (const { type, bitSize } of definition.members) {
        const held = definitionUnder(type, 0);
        if (held?.kind === "enum" && uses.get(held) !== "bit-field") uses.set(held, bitSize ? "bit-field" : "member");
      }
    }
    return uses;
  }

  /** A failed assertion most often shows that the root is the wrong one. One that we cannot work out shows nothing. */
  #check({ token, condition, message }: AssertionSyntax): void {
    const holds = attempt(
      () => this.#contexts.header.evaluator.integer(condition) !== 0n,
      () => true,
    );
    if (!holds) fail(token, `This static assertion fails under this root${message && `: ${visible(message)}`}`);
  }

  #symbols(): Map<string, CSymbol> {
    const symbols = new Map<string, CSymbol>();
    for (const definition of this.#parsed.definitions) {
      if (definition.kind === "symbol") {
        const { name } = definition;
        const symbol = this.#symbol(definition, symbols.get(name));
        if (symbol) symbols.set(name, symbol);
      }
      if (definition.kind !== "enum" || this.#winners.get(nameOf(definition)) !== definition) continue;
      const type = this.#types.get(nameOf(definition)) as EnumType;
      for (const { name, value } of type.constants)
        symbols.set(name, { name, kind: "constant", type, address: null, size: null, value, external: true });
    }
    return symbols;
  }

  /** A declaration that names no storage has no layout to get wrong, so it never stops the rest from loading. */
  #symbol(syntax: NamedSyntax, earlier: CSymbol | undefined): CSymbol | null {
    const build = (): CSymbol | null =>
      located(syntax.token, () => buildSymbol(syntax, this.#contextOf(syntax), earlier));
    return attempt(build, (error) => {
      if (!declaresOnly(syntax)) throw error;
      this.warnings.add(syntax.token, `${visible(syntax.name)} is left out: ${reasonOf(error)}`);
      return null;
    });
  }
}
