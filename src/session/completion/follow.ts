// Works out what a TypeScript expression would give from types alone. It runs none of the user's code.
import { Table } from "../../collections/table.js";
import { isReference, isText } from "../../ctypes/classify.js";
import { Namespace } from "../../ctypes/namespace.js";
import { isStruct, PointerType, type CType } from "../../ctypes/types.js";
import { parseType, typeOfSource } from "../../domain/c/evaluate.js";
import type { Scope } from "../../domain/c/scope.js";
import { sourceOf, type CSource } from "../../domain/c/source.js";
import { Domain } from "../../domain/domain.js";
import { walkList } from "../../domain/lists.js";
import { memberPath } from "../../domain/member-lookup.js";
import { innermost, standInFor } from "../../domain/printers/access.js";
import { isContents } from "../../domain/printers/contents.js";
import { libraryDeref, libraryIndex, objectWithMember } from "../../domain/printers/operators.js";
import { isSlice } from "../../domain/slices.js";
import { Value, valueOf } from "../../domain/value.js";
import { memoryOf } from "../../memory/array-memory.js";
import { Process } from "../../program/process.js";
import { Thread } from "../../program/thread.js";
import { ElfFile } from "../../targets/elf-file.js";
import { isInstance, peekProperty, peekView, prototypeChain } from "./peek.js";
import type { Path, Template } from "./site.js";

/** The class that every kind of type descends from. */
const anyType = { prototype: [...prototypeChain(PointerType.prototype)].at(-1) as CType };

/** Gives the value of one of the session's variables. */
export type Variables = (name: string) => unknown;

/** Stands for a `Value`, its view or contents, a type, or a list of views. */
export class Shape {
  constructor(
    readonly form: "value" | "view" | "contents" | "type" | "list",
    readonly domain: Domain,
    readonly type: CType,
  ) {}
}

/** Stands for some of the rows of a table, in some order. */
class SomeRows {
  constructor(readonly origin: Table<unknown>) {}
}

/** The methods of a table that give some of its rows. */
const SELECTIONS = ["filter", "sortBy", "slice", "select"];

/** Noted before any cell can replace them. */
const ownBacktraces = new Set([Thread, Process].map(({ prototype }) => peekProperty(prototype, "backtrace")));

/** Half-typed code is often wrong, and a target may be closed or damaged. Either way there is just nothing to say. */
export function quietly<T>(action: () => T | null): T | null {
  try {
    return action();
  } catch {
    return null;
  }
}

/** A table that has all the rows of `subject`, and that runs none of the user's code when it is read; or null. */
export function originOf(subject: unknown): Table<unknown> | null {
  return isInstance(subject, SomeRows) || isInstance<Table<unknown>>(subject, Table) ? subject.origin : null;
}

/** A frame or thread, which has a scope of its own. Rows of other kinds lead to no target. */
function rowOf(table: Table<unknown>, index: unknown): unknown {
  const hasScopes = table.origin === table && ["frame", "thread"].includes(table.style.noun ?? "");
  return hasScopes && typeof index === "number" ? table.at(index) : undefined;
}

/** The same names over no memory, since even finding a type can evaluate something, as in `int[n++]`. */
function withoutMemory(scope: Scope): Scope {
  const domain = new Domain(scope.domain.namespace, memoryOf(new Uint8Array(0)));
  return {
    domain,
    findType: (name) => scope.findType(name),
    isNearerType: (name) => scope.isNearerType?.(name) ?? false,
    valueNames: () => scope.valueNames(),
    findValue(name, file) {
      const value = scope.findValue(name, file);
      if (value?.place.kind === "held" && !value.place.store) return domain.held(value.type, value.place.bytes);
      return value && domain.at(0, value.type);
    },
  };
}

/** The shape of a `Value` or view, real or worked out; null for anything else. */
export function shapeOf(subject: unknown): Shape | null {
  if (isInstance(subject, Shape)) return subject;
  if (isInstance(subject, Value)) return new Shape("value", subject.domain, subject.type);
  const value = peekView(subject);
  return value && new Shape(isContents(subject as object, value) ? "contents" : "view", value.domain, value.type);
}

/** The names that C text given to `subject` can use, in a scope that cannot reach the target. */
export function scopeOf(subject: unknown): Scope | null {
  if (isInstance(subject, Namespace)) return new Domain(subject, memoryOf(new Uint8Array(0))).scope;
  const owner = isInstance(subject, ElfFile) ? peekProperty(subject, "domain") : (shapeOf(subject)?.domain ?? subject);
  const scope = peekProperty(owner, "scope");
  return isInstance(peekProperty(scope, "domain"), Domain) ? withoutMemory(scope as Scope) : null;
}

/** What a pointer or array leads to, or else the type itself. */
export function pointee(type: CType): CType {
  const resolved = type.resolved;
  return resolved.kind === "pointer" || resolved.kind === "array" ? resolved.target : type;
}

/** What `->` leads to from a `type`, also through a smart pointer or an optional. */
export function arrowTarget(type: CType, scope: Scope): CType {
  const isPlain = type.resolved.kind === "pointer" && !isReference(type);
  return pointee(isPlain ? type : innermost(scope.domain.at(0, type), standInFor).value.type);
}

function viewShape(domain: Domain, type: CType): Shape | undefined {
  const resolved = type.resolved;
  if (resolved.kind === "pointer") {
    const isFollowed = isReference(resolved) || isStruct(resolved.target.resolved);
    return isFollowed ? viewShape(domain, resolved.target) : undefined;
  }
  if (isSlice(resolved)) return undefined;
  const isView = isStruct(resolved) || resolved.kind === "complex" || (resolved.kind === "array" && !isText(resolved));
  return isView ? new Shape("view", domain, type) : undefined;
}

function memberType(holder: CType, name: string): CType {
  return memberPath(holder, name).at(-1)!.type;
}

function property(subject: unknown, key: unknown): unknown {
  if (isInstance<Table<unknown>>(subject, Table) && typeof key === "number") return rowOf(subject, key);
  const shape = shapeOf(subject);
  if (!shape) return typeof key === "string" || typeof key === "number" ? peekProperty(subject, key) : undefined;
  const { form, domain, type } = shape;
  if (form === "value") {
    if (key === "type") return new Shape("type", domain, type);
    return key === "view" ? viewShape(domain, type) : key === "domain" ? domain : undefined;
  }
  if (form !== "view") return undefined;
  const isName = typeof key === "string";
  if (type.resolved.kind === "array") return isName ? undefined : viewShape(domain, pointee(type));
  return isName ? viewShape(domain, memberType(type, key)) : undefined;
}

/** The type that an argument names or is; null if it is neither. */
export function typeArgument(argument: unknown, scope: Scope): CType | null {
  if (typeof argument === "string") return scope.findType(argument) ?? parseType(sourceOf(argument), scope);
  if (isInstance(argument, Shape)) return argument.form === "type" ? argument.type : null;
  return isInstance(argument, anyType) ? argument : null;
}

function valueMethodType(type: CType, method: string, [first]: unknown[], scope: Scope): CType | null {
  const pointerTo = (target: CType): CType => new PointerType(target, scope.domain.abi.pointerSize);
  const standIn = (of: CType): Value => scope.domain.at(0, of);
  const referent = isReference(type) ? pointee(type) : type;
  if (method === "field" && typeof first === "string")
    return memberType(objectWithMember(standIn(pointee(referent)), first, true).type, first);
  if (method === "deref")
    return pointee(type) === type ? (libraryDeref(standIn(type), true)?.type ?? null) : pointee(type);
  if (method === "index" && pointee(referent) !== referent) return pointee(referent);
  if (method === "index") {
    // Which element of a tuple it is decides its type.
    const key = typeof first === "number" || typeof first === "string" ? JSON.stringify(first) : null;
    return (key && libraryIndex(standIn(referent), scope.domain.eval(key), true)?.type) || null;
  }
  if (method === "addressOf") return pointerTo(type);
  const target = method === "cast" || method === "containerOf" ? typeArgument(first, scope) : null;
  return target && method === "containerOf" && type.resolved.kind === "pointer" ? pointerTo(target) : target;
}

function scopeMethodType(method: string, [first, second]: unknown[], scope: Scope): CType | null | undefined {
  if (method === "type" || method === "at") return typeArgument(method === "at" ? second : first, scope);
  if (typeof first !== "string") return null;
  if (method === "eval") return typeOfSource(sourceOf(first), scope);
  return method === "variable" ? scope.findValue(first)?.type : null;
}

function call(subject: unknown, method: string, args: unknown[]): unknown {
  if (isInstance<Table<unknown>>(subject, Table) && method === "at") return rowOf(subject, args[0]);
  const origin = originOf(subject);
  if (origin) return SELECTIONS.includes(method) ? new SomeRows(origin) : undefined;
  const own = method === "backtrace" && peekProperty(subject, method);
  if (typeof own === "function" && ownBacktraces.has(own)) return own.call(subject);
  const [shape, scope] = [shapeOf(subject), scopeOf(subject)];
  if (!scope) return undefined;
  if (shape && shape.form !== "value") return method === "at" ? (property(shape, 0) as Shape | undefined) : undefined;
  const type = shape ? valueMethodType(shape.type, method, args, scope) : scopeMethodType(method, args, scope);
  return type ? new Shape(method === "type" ? "type" : "value", scope.domain, type) : undefined;
}

function callFunction(callee: unknown, [first, , options]: unknown[]): Shape | undefined {
  const shape = shapeOf(first);
  if (shape && callee === valueOf) return new Shape("value", shape.domain, shape.type);
  const type = shape && callee === walkList && typeArgument(peekProperty(options, "type"), scopeOf(shape)!);
  return type ? new Shape("list", shape.domain, type) : undefined;
}

/** The C source of a template. An interpolation that cannot be followed is taken for a number. */
export function templateSource({ strings, holes }: Template, scope: Scope, variables: Variables): CSource {
  const values = holes.map((hole) => {
    const subject = follow(hole, variables);
    const shape = shapeOf(subject);
    if (shape && shape.form !== "type") return scope.domain.at(0, shape.type);
    return (typeof subject !== "string" && typeArgument(subject, scope)) || 0;
  });
  return sourceOf(Object.assign([...strings], { raw: strings }), values);
}

/** The object that `path` leads to, or a `Shape` in its place, or undefined if only running it would tell. */
export function follow(path: Path, variables: Variables): unknown {
  if (path.kind === "unknown") return undefined;
  if (path.kind === "literal") return path.value;
  if (path.kind === "variable") return (path.initial && follow(path.initial, variables)) ?? variables(path.name);
  if (path.kind === "object")
    return Object.fromEntries(Array.from(path.properties, ([key, value]) => [key, follow(value, variables)]));
  const subject = follow(path.of, variables);
  if (path.kind === "property") return property(subject, follow(path.key, variables));
  if (path.kind === "call" || path.kind === "function") {
    const args = path.args.map((argument) => follow(argument, variables));
    return path.kind === "call" ? call(subject, path.method, args) : callFunction(subject, args);
  }
  const scope = scopeOf(subject);
  if (!scope) return undefined;
  return new Shape("value", scope.domain, typeOfSource(templateSource(path.template, scope, variables), scope));
}
