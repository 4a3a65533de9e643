import type { Abi } from "../../ctypes/abi.js";
import { intType, standardTypedef } from "../../ctypes/base-types.js";
import { integerOf } from "../../ctypes/classify.js";
import type { Declarations } from "../../ctypes/declared-namespace.js";
import { memberPaths, type Attributes, type EnumConstant } from "../../ctypes/members.js";
import type { CSymbol, Namespace } from "../../ctypes/namespace.js";
import { EnumType, StructType, TypedefType, UndefinedType, type CType, type IntType } from "../../ctypes/types.js";
import { memoryOf } from "../../memory/array-memory.js";
import { cached, lazy } from "../../support/lazy.js";
import { checkNesting } from "../../support/limits.js";
import type { Integer } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { Domain } from "../domain.js";
import type { Value } from "../value.js";
import { commonType, promotedType } from "../c/conversions.js";
import { Evaluator } from "../c/evaluator.js";
import { interpolated } from "../c/interpolation.js";
import { holeValue, type Token } from "../c/lexer.js";
import { stringText } from "../c/literals.js";
import { buildStructBody, type StructContext } from "./struct-builder.js";
import { fail, located, whereIs } from "../c/source.js";
import type { AttributeSyntax, Declared, Definition, EnumSyntax, Expression } from "../c/syntax.js";
import { buildType } from "../c/type-builder.js";

/** Turns the definitions of one names file into types and symbols. A type may be used before it is defined. */
export class NamesBuilder implements StructContext {
  readonly abi: Abi;
  readonly dropsEllipsis = true;
  readonly #parent: Namespace;
  readonly #evaluator: Evaluator;
  readonly #types = new Map<string, CType>();
  readonly #placeholders = new Map<string, CType>();
  readonly #constants = new Map<string, Value>();
  readonly #warnings: string[] = [];
  readonly #unfinished = new Set<Definition>();

  constructor(parent: Namespace, variables: Readonly<Record<string, Integer>>) {
    this.abi = parent.abi;
    this.#parent = parent;
    const domain = new Domain(parent, memoryOf(new Uint8Array(0)));
    for (const [name, value] of Object.entries(variables)) this.#constants.set(name, interpolated(value, domain));
    this.#evaluator = new Evaluator({
      domain,
      inNames: true,
      findValue: (name) =>
        this.#constants.get(name) ?? this.#inheritedConstant(name, domain) ?? this.#typeAsValue(name, domain),
      findType: (name) => this.#findType(name),
      valueNames: () => this.#constants.keys(),
    });
  }

  build(definitions: readonly Definition[]): Declarations {
    // The first definition of a type wins, but the last of a symbol does.
    const winners = new Map<Definition, CType>();
    for (const definition of definitions) {
      const type = definition.kind === "symbol" ? null : this.#declare(definition);
      if (!type || this.#types.has(type.name)) continue;
      this.#types.set(type.name, type);
      winners.set(definition, type);
    }
    for (const type of winners.values()) if (type.kind === "enum") void type.constants;
    for (const [{ token }, type] of winners) located(token, () => type.knownSize);

    const symbols = new Map<string, CSymbol>();
    for (const definition of definitions) {
      if (definition.kind === "symbol")
        symbols.set(
          definition.name,
          located(definition.token, () => this.#symbol(definition)),
        );
      const type = winners.get(definition);
      for (const { name, value } of type?.kind === "enum" ? type.constants : []) {
        symbols.set(name, { name, kind: "constant", type: type!, address: null, size: null, value, external: true });
      }
    }
    return { types: this.#types, symbols, warnings: this.#warnings };
  }

  named(name: string, token: Token): CType {
    return (
      this.#findType(name) ??
      cached(this.#placeholders, name, () => {
        this.#warnings.push(`${whereIs(token)}: ${visible(name)} is used but never defined`);
        const [, keyword, tag] = /^(struct|union|enum) (.*)/s.exec(name) ?? [];
        if (keyword === "enum") return new EnumType(tag, new UndefinedType(name), []);
        return keyword ? new StructType(keyword as "struct" | "union", tag, null) : new UndefinedType(name);
      })
    );
  }

  typeOf(expression: Expression): CType {
    return this.#evaluator.typeOf(expression);
  }

  arrayLength(expression: Expression): number {
    return this.#evaluator.arrayLength(expression);
  }

  readonly lengthIn = (expression: Expression, object: Value): number => {
    const { scope } = this.#evaluator;
    const findValue = (name: string): Value | null =>
      memberPaths(object.type).has(name) ? object.field(name) : scope.findValue(name);
    return new Evaluator({ ...scope, findValue }).arrayLength(expression);
  };

  offset(expression: Expression): number {
    const offset = Number(this.#evaluator.integer(expression));
    return Number.isSafeInteger(offset) ? offset : fail(expression.token, "This offset is too large");
  }

  /** Every attribute but the offset. */
  attributes(syntax?: AttributeSyntax): Attributes | undefined {
    const entries = [...(syntax ?? [])].filter(([key]) => key !== "offset");
    return entries.length
      ? Object.fromEntries(entries.map(([key, expression]) => [key, this.#attribute(expression)]))
      : undefined;
  }

  #attribute(expression: Expression): unknown {
    if (expression.kind === "hole") return holeValue(expression.token);
    if (expression.kind === "strings") return stringText(expression.tokens);
    const number = located(expression.token, () => this.#evaluator.evaluate(expression).scalar());
    return Number.isSafeInteger(Number(number)) ? Number(number) : number;
  }

  #findType(name: string): CType | null {
    return this.#types.get(name) ?? this.#parent.findType(name) ?? standardTypedef(this.abi, name);
  }

  #inheritedConstant(name: string, domain: Domain): Value | null {
    const symbol = this.#parent.findSymbol(name);
    return symbol?.kind === "constant" ? domain.valueOfSymbol(symbol) : null;
  }

  /** The names parser reads `sizeof(name)` as an expression, so a typedef's name stands for a value of that type. */
  #typeAsValue(name: string, domain: Domain): Value | null {
    const type = this.#findType(name);
    return type && domain.unavailable(type, `${name} is a type`);
  }

  /** Defers `build`, and refuses a definition that needs itself. */
  #deferred<T>(definition: Definition, build: () => T): () => T {
    return lazy(() => {
      if (this.#unfinished.has(definition))
        fail(definition.token, `${visible(definition.token.text)} is defined in terms of itself`);
      located(definition.token, () => checkNesting(this.#unfinished.add(definition).size, "This type"));
      const result = build();
      this.#unfinished.delete(definition);
      return result;
    });
  }

  #declare(definition: Definition): CType {
    if (definition.kind === "enum") {
      const body = this.#deferred(definition, () => this.#enumBody(definition));
      return new EnumType(
        definition.tag,
        () => body().underlying,
        () => body().constants,
      );
    }
    if ("members" in definition) {
      return new StructType(
        definition.kind,
        definition.tag,
        this.#deferred(definition, () => buildStructBody(definition, this)),
      );
    }
    return new TypedefType(
      definition.name,
      this.#deferred(definition, () => buildType(definition.type, this)),
    );
  }

  #enumBody(syntax: EnumSyntax): { underlying: CType; constants: EnumConstant[] } {
    const { domain } = this.#evaluator.scope;
    const { abi } = domain.literals;
    let sum: CType = intType(abi, "int");
    let next = 0n;
    const constants = syntax.constants.map(({ token, value: expression }) => {
      const held = expression ? this.#evaluator.evaluate(expression) : located(token, () => interpolated(next, domain));
      const value = expression ? this.#evaluator.integer(expression) : next;
      sum = commonType(
        abi,
        sum,
        promotedType(abi, integerOf(held.type) ?? fail(token, "A constant must be an integer")),
      );
      this.#constants.set(token.text, held);
      next = value + 1n;
      return { name: token.text, value };
    });
    const underlying = syntax.underlying
      ? buildType(syntax.underlying, this)
      : this.#underlying(sum as IntType, syntax, constants);
    const { size, signed } = integerOf(underlying) ?? fail(syntax.token, "An enum must be held in an integer type");
    const wrap = signed ? BigInt.asIntN : BigInt.asUintN;
    return { underlying, constants: constants.map(({ name, value }) => ({ name, value: wrap(size * 8, value) })) };
  }

  /** The type of the sum of the values. An int-sized enum that counts is unsigned, unless a value is negative. */
  #underlying(sum: IntType, syntax: EnumSyntax, constants: readonly EnumConstant[]): IntType {
    const counts = syntax.constants.some(({ value }) => !value) && constants.every(({ value }) => value >= 0n);
    return intType(this.abi, sum.name === "int" && counts ? "unsigned int" : sum.name);
  }

  #symbol(declared: Declared & { name: string }): CSymbol {
    const type = buildType(declared.type, this);
    const place = declared.attributes?.get("offset");
    return {
      name: declared.name,
      kind: type.resolved.kind === "function" ? "function" : "variable",
      type,
      address: place ? BigInt.asUintN(64, this.#evaluator.integer(place)) : null,
      size: type.knownSize === null ? null : BigInt(type.knownSize),
      external: true,
      attributes: this.attributes(declared.attributes),
    };
  }
}
