// Decides whether programs typed against released declarations still fit the current ones. TypeScript's own
// assignability cannot: it lets a method's parameter narrow, lets an option go, and refuses a class that has grown.
import { ts } from "../../support/typescript.js";
import { resolved } from "./declarations.js";

const { TypeFlags, SymbolFlags, SignatureKind, ObjectFlags } = ts;

// A type is either given to the user (a result), or taken from the user (an argument).
const GIVEN = "given";
const TAKEN = "taken";
const opposite = (role) => (role === GIVEN ? TAKEN : GIVEN);

const alternatives = (type) => (type.isUnion() ? type.types : [type]);
const isOptional = (symbol) => Boolean(symbol.flags & SymbolFlags.Optional);
const isObject = (type) => Boolean(type.flags & (TypeFlags.Object | TypeFlags.Intersection));
const plainName = (name) => name.replace(/\$\d+/g, "");

function isReadonly(symbol) {
  if (symbol.flags & SymbolFlags.Accessor) return !(symbol.flags & SymbolFlags.SetAccessor);
  return (symbol.declarations ?? []).some((node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Readonly);
}

/** The class or interface that `type` is an instance of, if any. */
function declaredType(type) {
  const target = type.objectFlags & ObjectFlags.Reference ? type.target : type;
  return target.isClassOrInterface() ? target : null;
}

function isConstructible(signature) {
  const declaration = signature.declaration;
  const hidden =
    declaration && ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  return !hidden;
}

/** Each method that compares returns a sentence for every break that it finds. */
class Comparison {
  /** Released types that the user gets from us. They may gain members even where they are also arguments. */
  given = new Set();
  #checker;
  #seen = new Map();
  #texts = new Map();
  #named = [];
  #open = [];

  constructor(checker) {
    this.#checker = checker;
  }

  /** Compares two modules' values, then the classes and interfaces that those mention, then their types. */
  modules(pairs) {
    const typeOf = (symbol) => this.#checker.getTypeOfSymbol(symbol);
    const breaks = pairs.flatMap(([name, old, now]) => this.#members(typeOf(old), typeOf(now), GIVEN, name));
    breaks.push(...this.#namedTypes());
    const given = new Set(this.given);
    breaks.push(...pairs.flatMap(([name, old, now]) => this.#exportedTypes(old, now, name)), ...this.#namedTypes());
    const demands = breaks.filter((found) => !(found.unlessGiven && given.has(found.unlessGiven)));
    return [...new Set(demands.map((found) => found.text ?? found))];
  }

  #exportedTypes(old, now, path) {
    const checker = this.#checker;
    return checker.getExportsOfModule(old).flatMap((symbol) => {
      const where = `${path}.${symbol.name}`;
      const found = checker.getExportsOfModule(now).find(({ name }) => name === symbol.name);
      if (!found) return [`${where} is gone`];
      const [before, after] = [resolved(checker, symbol), resolved(checker, found)];
      if (before.flags & after.flags & SymbolFlags.Module) return this.#exportedTypes(before, after, where);
      if (!(before.flags & SymbolFlags.Type)) return [];
      if (!(after.flags & SymbolFlags.Type)) return [`${where} is no longer a type`];
      const [oldType, newType] = [checker.getDeclaredTypeOfSymbol(before), checker.getDeclaredTypeOfSymbol(after)];
      const onlyTaken = this.#seen.get(oldType)?.some(([, role]) => role === TAKEN) && !this.given.has(oldType);
      return this.#types(oldType, newType, onlyTaken ? TAKEN : GIVEN, where);
    });
  }

  #namedTypes() {
    const breaks = [];
    while (this.#named.length > 0) {
      const [old, now, role] = this.#named.pop();
      breaks.push(...this.#members(old, now, role, plainName(old.symbol.name)));
    }
    return breaks;
  }

  /** Classes and interfaces are compared once each, so that a break is reported where it is, not at every use. */
  #compareLater(old, now, role) {
    const seen = this.#seen.get(old) ?? [];
    if (seen.some(([type, seenRole]) => type === now && seenRole === role)) return;
    this.#seen.set(old, [...seen, [now, role]]);
    this.#named.push([old, now, role]);
  }

  #text(type) {
    if (!this.#texts.has(type))
      this.#texts.set(type, plainName(this.#checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation)));
    return this.#texts.get(type);
  }

  #types(old, now, role, path) {
    if (old === now || now.flags & TypeFlags.Any) return [];
    if (this.#open.some((pair) => pair.old === old && pair.now === now && pair.role === role)) return [];
    this.#open.push({ old, now, role });
    const breaks = this.#differentTypes(old, now, role, path);
    this.#open.pop();
    return breaks ?? [`${path} was ${this.#text(old)}, and is now ${this.#text(now)}`];
  }

  /** Null means that the two do not fit at all. */
  #differentTypes(old, now, role, path) {
    const checker = this.#checker;
    if (role === TAKEN && now.flags & TypeFlags.Unknown) return [];
    if (old.flags & TypeFlags.Any) return null;
    if (role === GIVEN && old.flags & (TypeFlags.Unknown | TypeFlags.Void)) return [];
    if (old.isUnion() || now.isUnion()) return this.#unions(old, now, role, path);
    if (old.isTypeParameter() && now.isTypeParameter()) {
      const bound = (type) => checker.getBaseConstraintOfType(type) ?? checker.getUnknownType();
      if (old.isThisType || now.isThisType) return [];
      return this.#types(bound(old), bound(now), TAKEN, path);
    }
    if (now.isTypeParameter()) {
      const bound = checker.getBaseConstraintOfType(now) ?? checker.getUnknownType();
      return this.#types(old, role === GIVEN ? (checker.getDefaultFromTypeParameter(now) ?? bound) : bound, role, path);
    }
    // These have no members until their type parameters are filled in.
    if (old.flags & TypeFlags.Instantiable && this.#text(old) === this.#text(now)) return [];
    if (isObject(old) && isObject(now)) return this.#objects(old, now, role, path);
    return this.#isAssignable(old, now, role) ? [] : null;
  }

  #isAssignable(old, now, role) {
    return role === GIVEN ? this.#checker.isTypeAssignableTo(now, old) : this.#checker.isTypeAssignableTo(old, now);
  }

  #unions(old, now, role, path) {
    const [before, after] = [alternatives(old), alternatives(now)];
    const fits = (one, other) => this.#types(one, other, role, path).every((found) => found.unlessGiven);
    const breaks = [];
    for (const type of role === GIVEN ? after : before) {
      // A list of words, such as the kinds of something, may grow.
      if (role === GIVEN && type.isStringLiteral() && before.some((word) => word.isStringLiteral())) continue;
      const pairs = role === GIVEN ? before.map((other) => [other, type]) : after.map((other) => [type, other]);
      const namesake = pairs.find(([one, other]) => this.#text(one) === this.#text(other));
      const pair = namesake ?? pairs.find(([one, other]) => fits(one, other));
      if (!pair) return null;
      breaks.push(...this.#types(pair[0], pair[1], role, path));
    }
    const lostWord = before.some((word) => word.isStringLiteral() && !this.#checker.isTypeAssignableTo(word, now));
    return lostWord ? null : breaks;
  }

  #objects(old, now, role, path) {
    const checker = this.#checker;
    const [before, after] = [declaredType(old), declaredType(now)];
    const typeArguments = (type) => (type.objectFlags & ObjectFlags.Reference ? checker.getTypeArguments(type) : []);
    const compareArguments = (count) =>
      typeArguments(old)
        .slice(0, Math.min(count, typeArguments(now).length))
        .flatMap((type, index) => this.#types(type, typeArguments(now)[index], role, `${path}<${index}>`));
    if (role === GIVEN) this.given.add(before ?? old.aliasSymbol ?? old);
    if (checker.isTupleType(old) && checker.isTupleType(now)) {
      const length = old.target.elementFlags.length;
      return now.target.elementFlags.length === length ? compareArguments(length) : null;
    }
    if (before && after && plainName(before.symbol.name) === plainName(after.symbol.name)) {
      if (before !== after) this.#compareLater(before, after, role);
      return compareArguments(before.typeParameters?.length ?? 0);
    }
    if (checker.isArrayType(old) && checker.isArrayType(now)) {
      const narrower = role === GIVEN ? now : old;
      return narrower.symbol.name === "Array" ? compareArguments(1) : null;
    }
    // Generic methods can make new types without end.
    if (this.#open.length > 12) return [];
    return this.#members(old, now, role, path);
  }

  #members(old, now, role, path) {
    const checker = this.#checker;
    const byName = (type) =>
      new Map(checker.getPropertiesOfType(type).map((one) => [checker.symbolToString(one), one]));
    const [before, after] = [byName(old), byName(now)];
    const isClass = declaredType(old)?.isClass();
    // A parameter may come to ask for less than the whole of a class or of a built-in type.
    const mayAskLess = role === TAKEN && (isClass || checker.isArrayType(old));
    const breaks = [];
    for (const [name, member] of before) {
      const [where, found] = [`${path}.${name}`, after.get(name)];
      if (name === "prototype") continue;
      if (!found) {
        if (!mayAskLess) breaks.push(`${where} is gone`);
        continue;
      }
      if (role === GIVEN && isReadonly(found) && !isReadonly(member)) breaks.push(`${where} is now read-only`);
      // The members of an instance are ours, whoever passes it.
      const memberRole = isClass ? GIVEN : role;
      breaks.push(...this.#types(checker.getTypeOfSymbol(member), checker.getTypeOfSymbol(found), memberRole, where));
    }
    for (const [name, member] of role === TAKEN ? after : []) {
      if (before.has(name) || isOptional(member)) continue;
      const isNamesake = old.symbol && plainName(old.symbol.name) === now.symbol?.name;
      const unlessGiven = isNamesake ? (declaredType(old) ?? old.aliasSymbol ?? old) : undefined;
      breaks.push({ text: `${path}.${name} is now required`, unlessGiven });
    }
    for (const { keyType, type } of checker.getIndexInfosOfType(old)) {
      const found = checker.getIndexInfosOfType(now).find((info) => info.keyType === keyType);
      if (found) breaks.push(...this.#types(type, found.type, role, `${path}[]`));
      else if (!mayAskLess) breaks.push(`${path}[] is gone`);
    }
    return [...breaks, ...this.#overloads(old, now, role, path)];
  }

  #overloads(old, now, role, path) {
    return [SignatureKind.Call, SignatureKind.Construct].flatMap((kind) => {
      const signatures = (type) => this.#checker.getSignaturesOfType(type, kind).filter(isConstructible);
      return signatures(old).flatMap((signature) => {
        const tries = signatures(now).map((candidate) => this.#signatures(signature, candidate, role, path));
        return tries.sort((one, other) => one.length - other.length)[0] ?? [`${path} can no longer be called`];
      });
    });
  }

  #signatures(old, now, role, path) {
    const checker = this.#checker;
    const hasRest = (signature) => signature.declaration && ts.hasRestParameter(signature.declaration);
    const breaks = [];
    if (role === GIVEN && now.minArgumentCount > old.minArgumentCount) breaks.push(`${path}() needs more arguments`);
    if (hasRest(old) && !hasRest(now)) breaks.push(`${path}() takes fewer arguments`);
    old.parameters.forEach(({ name }, index) => {
      const where = `${path}(${name})`;
      if (index >= now.parameters.length && !hasRest(now)) return breaks.push(`${where} is gone`);
      const [before, after] = [old, now].map((signature) => checker.getParameterType(signature, index));
      breaks.push(...this.#types(before, after, opposite(role), where));
    });
    return [...breaks, ...this.#types(old.getReturnType(), now.getReturnType(), role, `${path}()`)];
  }
}

/** A sentence for each break. `pairs` holds a name, the released module's symbol and the current module's. */
export function typeBreaks(checker, pairs) {
  return new Comparison(checker).modules(pairs);
}

/** A sentence for each value, static or method that the released `symbol` declares and `value` lacks at run time. */
export function runTimeBreaks(checker, symbol, value, path) {
  const type = checker.getTypeOfSymbol(symbol);
  if (value === undefined) return [`${path} is gone at run time`];
  const isCallable = type.getCallSignatures().length + type.getConstructSignatures().length > 0;
  if (isCallable && typeof value !== "function") return [`${path} is no function at run time`];
  if (!isObject(type)) return [];
  const isPrototype = symbol.flags & SymbolFlags.Prototype;
  if (declaredType(type) && !isPrototype) return [];
  return checker
    .getPropertiesOfType(type)
    .filter((member) => !isPrototype || member.flags & SymbolFlags.Method)
    .filter((member) => !isOptional(member) && !member.name.startsWith("__@"))
    .flatMap((member) => runTimeBreaks(checker, member, value[member.name], `${path}.${member.name}`));
}
