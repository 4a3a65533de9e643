import { intType, pointerSizedInt } from "../../ctypes/base-types.js";
import { isReference, isScalar } from "../../ctypes/classify.js";
import { alignmentOf } from "../../ctypes/layout.js";
import { memberPaths } from "../../ctypes/members.js";
import { isDynamic, pointerTo } from "../../ctypes/storage.js";
import { ArrayType, isStruct, PointerType, type CType } from "../../ctypes/types.js";
import { toCount } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { visible } from "../../support/text.js";
import { checkContiguous, subscripted } from "../layouts.js";
import { memberPath, offsetOf } from "../member-lookup.js";
import { UnavailableValue } from "../place.js";
import { libraryCall, libraryDeref, libraryIndex, libraryOperand, objectWithMember } from "../printers/operators.js";
import { checkSupported } from "../scalars.js";
import { shortcutsOf } from "../shortcuts.js";
import { slicePointer } from "../slices.js";
import type { Value } from "../value.js";
import { checkUnambiguous, partAt, pathToBase } from "./base-casts.js";
import { cast } from "./casts.js";
import { compoundLiteral } from "./compound-literal.js";
import { balance, convert, promotedType, valueFrom, type Operand } from "./conversions.js";
import { interpolated } from "./interpolation.js";
import { holeValue, type Token } from "./lexer.js";
import { characterLiteral, numberLiteral, stringLiteral } from "./literals.js";
import { applyBinary, applyUnary, isPointer, isTrue, truth } from "./operators.js";
import { withoutGlobalMark, type Scope } from "./scope.js";
import { mayBePackage, staticMember } from "./scoped-values.js";
import { fail, located, pointAt, type CSource } from "./source.js";
import type { Designator, Expression, TypeSyntax } from "./syntax.js";
import { checkTyped } from "./untyped-variables.js";
import { fractionOf, isWideFloat } from "./wide-floats.js";
import { buildType, type TypeContext } from "./type-builder.js";

/** `a + b + c + …` is deep without being nested, so evaluation allows more levels than parsing does. */
const DEEPEST = 4 * LIMITS.nesting;

/** Thrown when a type depends on its object, which must then be evaluated after all, as for C's variable-length arrays. */
class NeedsObject extends SeicentoError {
  constructor() {
    super("This type is known only from an object in memory");
  }
}

function checkStatic(type: CType): void {
  if (isDynamic(type)) throw new NeedsObject();
}

/** A name with the `::` that it was written with, which the syntax keeps only as its first token. */
function asWritten(name: string, token: Token): string {
  return token.text === "::" ? `::${name}` : name;
}

/** The member of a struct, or of one behind a pointer, that is its own and at a fixed place; null for any other. */
function plainMember(holder: Value, name: string): Value | null {
  const own = shortcutsOf(holder.type);
  const step = (own.pointerSize > 0 ? own.target : own)?.step(name);
  return step && !step.isInherited && holder.place.kind !== "synthetic" ? holder.field(name) : null;
}

/** Works out the values of parsed expressions in one scope. */
export class Evaluator implements TypeContext {
  /** Set while only a type is wanted, as under `sizeof`: nothing is read or written. */
  #typesOnly = false;
  #depth = 0;

  /** Set if the target must not be touched even to find a type, as in completion. */
  readonly #isDry: boolean;
  /** What is interpolated this time, where the parse is one that was kept. */
  readonly #holes: CSource["holes"];

  constructor(
    readonly scope: Scope,
    isDry = false,
    holes?: CSource["holes"],
  ) {
    this.#holes = holes;
    this.#isDry = isDry;
  }

  get abi(): TypeContext["abi"] {
    return this.scope.domain.abi;
  }

  evaluate(expression: Expression): Value {
    try {
      if (++this.#depth > DEEPEST)
        throw new SeicentoError(`The expression chains more than the limit of ${DEEPEST} operators`);
      const value = this.#evaluate(expression);
      return isReference(value.type) ? this.#deref(value) : value;
    } catch (error) {
      throw pointAt(error, expression.token);
    } finally {
      this.#depth--;
    }
  }

  /** The value of an integer expression. */
  integer(expression: Expression): bigint {
    const { number } = this.#operand(expression);
    return typeof number === "bigint" ? number : fail(expression.token, "An integer is needed here");
  }

  type(syntax: TypeSyntax): CType {
    return buildType(syntax, this);
  }

  named(name: string, token: Token): CType {
    const { namespace } = this.scope.domain;
    const type = this.scope.findType(asWritten(name, token));
    if (type) return type;
    throw pointAt(namespace.notFound("type", name, namespace.typeNamesLike(name)), token);
  }

  typeOf(expression: Expression): CType {
    try {
      return this.#inMode(true, () => this.evaluate(expression)).type;
    } catch (error) {
      if (!(error instanceof NeedsObject) || this.#isDry) throw error;
      return this.#inMode(false, () => this.evaluate(expression)).type;
    }
  }

  arrayLength(expression: Expression): number {
    const length = this.#inMode(false, () => this.integer(expression));
    return located(expression.token, () => toCount(length, "length"));
  }

  #inMode<T>(typesOnly: boolean, action: () => T): T {
    const before = this.#typesOnly;
    this.#typesOnly = typesOnly;
    try {
      return action();
    } finally {
      this.#typesOnly = before;
    }
  }

  #evaluate(node: Expression): Value {
    const { domain, inNames = false } = this.scope;
    const home = inNames ? domain.literals : domain;
    switch (node.kind) {
      case "literal":
        if (node.token.kind === "number") return numberLiteral(node.token, home, inNames);
        return this.#quotedName(node.token.text) ?? characterLiteral(node.token, home);
      case "strings":
        return stringLiteral(node.tokens, home);
      case "hole":
        return interpolated(this.#holes ? this.#holes.get(node.token.start) : holeValue(node.token), domain);
      case "name":
        return this.#name(asWritten(node.name, node.token), node.file);
      case "member":
        return (
          this.#inPackage(node.operand, node.token.text) ??
          this.#member(this.evaluate(node.operand), node.token.text, node.classes)
        );
      case "call":
        return this.#call(node.operand, node.arguments);
      case "index":
        return this.#index(this.evaluate(node.left), this.evaluate(node.right));
      case "prefix":
      case "postfix":
        return this.#unary(node.token.text, node.operand, node.kind === "postfix");
      case "binary":
        return this.#binary(node.token.text, node.left, node.right);
      case "assign":
        return this.#assign(this.evaluate(node.left), node.token.text.slice(0, -1), this.evaluate(node.right));
      case "conditional":
        return this.#conditional(node.test, node.yes, node.no);
      case "cast":
        return cast(this.evaluate(node.operand), this.type(node.type), {
          domain,
          style: node.token.text,
          typesOnly: this.#typesOnly,
          load: (value) => this.#load(value),
        });
      case "compound":
        return compoundLiteral(domain, this.type(node.type), node.items, this, (target, content) =>
          this.#assign(target, "", content),
        );
      case "container_of": {
        const type = this.type(node.type);
        const pointer = this.#operand(node.operand);
        if (!isPointer(pointer)) fail(node.operand.token, "container_of needs a pointer to the member");
        const address = (pointer.number as bigint) - BigInt(this.#offset(type, node.path));
        return pointer.domain.scalar(new PointerType(type, pointer.type.size), address);
      }
      default: {
        const written = this.type(node.type);
        const type = isReference(written) ? (written.resolved as PointerType).target : written;
        const size =
          node.kind === "offsetof"
            ? this.#offset(type, node.path)
            : node.kind === "sizeof"
              ? type.size
              : alignmentOf(type, this.abi);
        return domain.scalar(pointerSizedInt(this.abi, false), size);
      }
    }
  }

  /** gdb quotes names that C cannot spell, such as 'operator new'. Up to four letters may also be a character. */
  #quotedName(text: string): Value | null {
    if (!/^'[^\\]{2,}'$/.test(text)) return null;
    const name = text.slice(1, -1);
    return name.length > 4 && !this.scope.inNames ? this.#name(name) : this.scope.findValue(name);
  }

  #name(name: string, file?: string): Value {
    const { domain } = this.scope;
    if (name === "NULL" || name === "nullptr") return interpolated(null, domain);
    const value = this.scope.findValue(name, file);
    if (value) return value;
    if (name === "true" || name === "false") return domain.scalar(intType(this.abi, "_Bool"), Number(name === "true"));
    const what = file ? `symbol in ${visible(file)}` : "symbol";
    throw domain.namespace.notFound(what, withoutGlobalMark(name), this.scope.valueNames());
  }

  #offset(type: CType, path: readonly Designator[]): number {
    const steps = path.map((step) => ("index" in step ? `[${this.arrayLength(step.index)}]` : `.${step.text}`));
    return offsetOf(type, steps.join(""));
  }

  /** Loads a value for arithmetic: arrays and functions become pointers, and small integers are promoted. */
  #load(value: Value): Operand {
    checkSupported(value.type);
    const { domain, place } = value;
    const type = value.type.resolved;
    if (type.kind === "array" || type.kind === "function") {
      checkContiguous(type, "be used as a pointer");
      if (place.kind === "missing" && !this.#typesOnly) throw new UnavailableValue(place.reason);
      const pointer = pointerTo(type.kind === "array" ? type.target : value.type, domain.abi);
      return { domain, type: pointer, number: this.#typesOnly ? 1n : value.addressOf().scalar() };
    }
    const held = libraryOperand(value, this.#typesOnly);
    if (held) return this.#load(held);
    if (!isScalar(type))
      throw new SeicentoError(`A number or pointer is needed here, not a ${visible(value.type.name)}`);
    const number = this.#typesOnly ? (type.kind === "float" ? 1 : 1n) : value.scalar();
    const exact = this.#typesOnly ? undefined : fractionOf(value);
    return { domain, type: promotedType(domain.abi, value.type, value.bits?.size), number, exact };
  }

  #operand(expression: Expression): Operand {
    const value = this.evaluate(expression);
    const operand = located(expression.token, () => this.#load(checkTyped(value)));
    // An enum's constants are ints in C, even where the enum itself is unsigned.
    let last = expression;
    while (last.kind === "binary" && last.token.text === ",") last = last.right;
    const constant = last.kind === "name" ? last.name : null;
    const isConstant =
      constant !== null && value.type.kind === "enum" && value.place.kind === "held" && !value.place.store;
    const fitsInt =
      isConstant &&
      value.type.size === 4 &&
      operand.number < 2 ** 31 &&
      value.type.constants.some(({ name }) => name === constant);
    return fitsInt ? { ...operand, type: intType(value.domain.abi, "int") } : operand;
  }

  #deref(value: Value): Value {
    const held = libraryDeref(value, this.#typesOnly);
    if (held) return held;
    const type = value.type.resolved;
    if (type.kind === "function") return value;
    if (this.#typesOnly && (type.kind === "pointer" || type.kind === "array")) checkStatic(type.target);
    return this.#typesOnly && type.kind === "pointer" ? value.domain.at(0, type.target) : value.deref();
  }

  /** A Go global, such as `main.config`. */
  #inPackage(prefix: Expression, name: string): Value | null {
    if (prefix.kind !== "name" || prefix.file || !mayBePackage(prefix.name, this.scope)) return null;
    const dotted = `${prefix.name}.${name}`;
    const isPackage = (): boolean => [...this.scope.valueNames()].some((known) => known.startsWith(`${prefix.name}.`));
    return this.scope.findValue(dotted) ?? (isPackage() ? this.#name(dotted) : null);
  }

  /** The base that `d.Base::id` looks in. Each of `classes` is a base of the one before, or a scope of the next. */
  #base(object: Value, classes: readonly string[]): Value {
    for (let count = classes.length; count > 0; count--) {
      const name = classes.slice(0, count).join("::");
      const path = pathToBase(object.type, name) ?? this.#pathToAlias(object.type, name);
      if (!path) continue;
      const base = this.#typesOnly ? object.moved(0n, path.at(-1)?.type ?? object.type) : partAt(object, path);
      return count === classes.length ? base : this.#base(base, classes.slice(count));
    }
    throw new SeicentoError(visible(`${classes.join("::")} is not a base of ${object.type.name}`));
  }

  #pathToAlias(derived: CType, name: string): ReturnType<typeof pathToBase> {
    const alias = this.scope.findType(name);
    return alias && pathToBase(derived, alias.resolved.name);
  }

  /** As in gdb, `.` and `->` each do the other's job. */
  #member(holder: Value, name: string, classes?: readonly string[]): Value {
    const near = classes || this.#typesOnly ? null : plainMember(holder, name);
    if (near) return near;
    const whole = ["pointer", "array"].includes(holder.type.resolved.kind) ? this.#deref(holder) : holder;
    const object = classes ? this.#base(whole, classes) : objectWithMember(whole, name, this.#typesOnly);
    checkUnambiguous(object.type, name);
    const shared = staticMember(object.type, name, this.scope);
    if (shared) return shared;
    if (!this.#typesOnly) return object.field(name);
    const field = memberPath(object.type, name).at(-1)!;
    checkStatic(field.type);
    return object.member({ ...field, offset: 0 });
  }

  /** No code is run, so only a container's methods that look at it can be called, and Go's `len`. An array is subscripted. */
  #call(callee: Expression, given: readonly Expression[]): Value {
    const isLength = callee.kind === "name" && callee.name === "len" && given.length === 1;
    if (isLength) return libraryCall(this.evaluate(given[0]), "len", [], this.#typesOnly);
    if (callee.kind !== "member") return this.#subscripted(this.evaluate(callee), given);
    const object = this.evaluate(callee.operand);
    const holder = object.type.resolved;
    const name = callee.token.text;
    const member = memberPaths(holder.kind === "pointer" ? holder.target : holder)
      .get(name)
      ?.at(-1);
    if (member?.type.resolved.kind === "array") return this.#subscripted(this.#member(object, name), given);
    const values = given.map((argument) => this.evaluate(argument));
    return libraryCall(object, name, values, this.#typesOnly);
  }

  /** Fortran's and Ada's `a(i, j)`. */
  #subscripted(array: Value, subscripts: readonly Expression[]): Value {
    const type = array.type.resolved;
    if ((type.kind === "pointer" ? type.target.resolved : type).kind !== "array")
      throw new SeicentoError("Functions cannot be called: expressions only read and write the target");
    if (this.#typesOnly) throw new NeedsObject();
    return subscripted(
      array,
      subscripts.map((subscript) => this.integer(subscript)),
    );
  }

  #index(left: Value, right: Value): Value {
    const element = libraryIndex(left, right, this.#typesOnly);
    if (element) return element;
    const [elements, position] = ["pointer", "array"].includes(right.type.resolved.kind)
      ? [right, left]
      : [left, right];
    const index = this.#load(checkTyped(position));
    if (typeof index.number !== "bigint" || isPointer(index)) throw new SeicentoError("An index must be an integer");
    return this.#typesOnly ? this.#deref(slicePointer(elements) ?? elements) : elements.index(index.number);
  }

  #unary(operator: string, node: Expression, postfix: boolean): Value {
    if ("+-~!".includes(operator)) return valueFrom(applyUnary(operator, this.#operand(node)));
    const value = this.evaluate(node);
    if (operator === "*") return this.#deref(value);
    if (operator === "&") return this.#addressOf(value);
    const loaded = this.#load(value);
    // Once out of its struct, a bit-field has lost the width that its promotion depends on.
    const before = value.bits ? valueFrom(loaded) : valueFrom(loaded, value.type);
    const after = this.#assign(value, operator[0], valueFrom(truth(value.domain, true)));
    return postfix ? before : after;
  }

  /** Where pointers are short, so is this one, unless it could not hold the address, as with data in AVR's flash. */
  #addressOf(value: Value): Value {
    const { domain, type } = value;
    const whole = (this.#typesOnly ? domain.at(0, type) : value).addressOf();
    if (!domain.abi.shortPointers) return whole;
    const short = whole.cast(pointerTo(type, domain.abi));
    return short.scalar() === whole.scalar() ? short : whole;
  }

  /** An array as a pointer. A literal is not in the target's memory, so it stays an array unless only its type is wanted. */
  #decayed(value: Value): Value {
    const decays = value.type.resolved.kind === "array" && (value.address !== null || this.#typesOnly);
    return decays ? valueFrom(this.#load(value)) : value;
  }

  #binary(operator: string, left: Expression, right: Expression): Value {
    if (operator === ",") {
      this.evaluate(left);
      return this.#decayed(this.evaluate(right));
    }
    if (operator === "@") {
      const first = this.evaluate(left);
      if (first.address === null || first.bits)
        throw new SeicentoError("The left side of @ must be an object in memory, such as *p");
      return first.moved(0n, new ArrayType(first.type, this.arrayLength(right)));
    }
    const first = this.#operand(left);
    if (operator !== "&&" && operator !== "||") return valueFrom(applyBinary(operator, first, this.#operand(right)));
    const isSettled = isTrue(first) === (operator === "||");
    return valueFrom(truth(first.domain, isTrue(isSettled ? first : this.#operand(right))));
  }

  #assign(target: Value, operator: string, source: Value): Value {
    if (isScalar(source.type)) checkTyped(target);
    const content = operator
      ? valueFrom(applyBinary(operator, this.#load(target), this.#load(checkTyped(source))))
      : source;
    if (this.#typesOnly) return target;
    const isWide =
      [target, content].some(({ type }) => isWideFloat(type)) && isScalar(target.type) && isScalar(content.type);
    const stored = isWide ? valueFrom(this.#load(content), target.type, target.domain) : content;
    target.write(isWide && isWideFloat(target.type) ? stored.bytes() : stored);
    return target;
  }

  #conditional(test: Expression, yes: Expression, no: Expression): Value {
    const [taken, skipped] = isTrue(this.#operand(test)) ? [yes, no] : [no, yes];
    const types = [this.typeOf(taken).resolved, this.typeOf(skipped).resolved];
    if (types[0].kind === "array" || types.some((type) => isStruct(type) || type.kind === "void"))
      return this.#decayed(this.evaluate(taken));
    const chosen = this.#operand(taken);
    const other = this.#inMode(true, () => this.#operand(skipped));
    if (isPointer(chosen)) return valueFrom(chosen);
    return valueFrom(isPointer(other) ? convert(chosen, other.type, other.domain) : balance(chosen, other)[0]);
  }
}
