import { memberPaths } from "../../ctypes/members.js";
import { UndefinedType, type CType } from "../../ctypes/types.js";
import type { Value } from "../../domain/value.js";
import { AT, TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { matchName, qualifiedName, splitName } from "../../dwarf/qualified-names.js";
import { declaredIn, type Call } from "../../dwarf/scopes.js";
import { readSymbol } from "../../dwarf/symbols.js";
import { KEYWORDS } from "../../dwarf/types.js";
import { attempt } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import type { FrameContext } from "./frame-context.js";
import type { FrameNames, Local } from "./frame.js";
import type { ModuleNamespace } from "../modules/module-namespace.js";

function isVariable(entry: Entry): boolean {
  return (
    (entry.tag === TAG.variable || entry.tag === TAG.formal_parameter) &&
    !entry.flag(AT.declaration) &&
    entry.name !== null
  );
}

/** The names that C's scope rules reach from one frame: its blocks, `this`, its namespaces, its file and its module. */
export class FrameVariables implements FrameNames {
  readonly #call: Call;
  readonly #context: FrameContext;
  readonly #namespace: ModuleNamespace;
  /** Innermost block first. */
  readonly #declared = lazy(() =>
    this.#namespace.debugInfo!.salvage([], () => this.#call.toReversed().flatMap(declaredIn)),
  );

  constructor(call: Call, context: FrameContext) {
    this.#call = call;
    this.#context = context;
    this.#namespace = context.code.module.namespace!;
  }

  locals(kind?: "argument"): Local[] {
    const variables = this.#declared().filter(isVariable);
    const parameters = variables.filter(({ tag }) => tag === TAG.formal_parameter);
    const others = kind
      ? []
      : variables.filter((entry) => entry.tag === TAG.variable && !entry.holderOf(AT.artificial).flag(AT.artificial));
    return [...parameters, ...others].map((entry) => {
      const value = this.#valueOf(entry);
      return { name: entry.name!, kind: entry.tag === TAG.variable ? "local" : "argument", type: value.type, value };
    });
  }

  findValue(name: string): Value | null {
    for (const entry of this.#declared()) {
      if (isVariable(entry) && entry.name === name) return this.#valueOf(entry);
      const constant =
        entry.tag === TAG.enumeration_type ? [...entry.children()].find((child) => child.name === name) : undefined;
      if (constant) return this.#global(constant);
    }
    const self = name === "this" ? null : this.#declared().find((entry) => isVariable(entry) && entry.name === "this");
    const object = self && this.#valueOf(self);
    const pointer = object?.type.resolved;
    if (pointer?.kind === "pointer" && memberPaths(pointer.target).has(name)) return object!.field(name);
    for (const entry of this.#inUnit(name, "symbols")) {
      const value =
        entry.holderOf(AT.external).flag(AT.external) && entry.unit.language === "c" ? null : this.#global(entry);
      if (value) return value;
    }
    return null;
  }

  findType(name: string): CType | null {
    const [, keyword, tag] = /^(?:(struct|class|union|enum) )?(.*)$/s.exec(name)!;
    const isMeant = (entry: Entry): boolean => {
      const own = KEYWORDS.get(entry.tag);
      return keyword
        ? own === keyword
        : entry.tag === TAG.typedef || (own !== undefined && entry.unit.language !== "c");
    };
    const local = this.#declared().find((entry) => isMeant(entry) && entry.name === tag);
    const entry = local ?? this.#inUnit(tag, "types").find(isMeant);
    return entry ? this.#namespace.reader.read(entry) : null;
  }

  valueNames(): string[] {
    return this.#declared()
      .filter(isVariable)
      .map((entry) => entry.name!);
  }

  /** The entries of the frame's own unit that `name` can mean, those in the function's innermost namespace first. */
  #inUnit(name: string, group: "symbols" | "types"): Entry[] {
    const [subprogram] = this.#call;
    const parts = splitName(name);
    if (parts.length === 0) return [];
    const units = new Set([subprogram.unit, subprogram.origin.unit]);
    const candidates = [...units].flatMap((unit) => [
      ...this.#namespace.debugInfo!.names.candidatesIn(unit, parts[parts.length - 1], group),
    ]);
    const scopes = splitName(qualifiedName(subprogram) ?? "");
    return scopes.flatMap((_, dropped) =>
      candidates.filter((entry) => matchName([...scopes.slice(0, -1 - dropped), ...parts], entry) === "exact"),
    );
  }

  #global(entry: Entry): Value | null {
    const { reader: types, bias, module } = this.#namespace;
    const symbol = readSymbol(entry, { types, bias, module });
    if (symbol?.threadOffset !== undefined) return this.#valueOf(entry);
    return symbol && this.#context.thread.domain.valueOfSymbol(symbol);
  }

  #valueOf(entry: Entry): Value {
    return attempt(
      () => this.#context.valueOf(entry),
      (error) => this.#context.thread.domain.unavailable(new UndefinedType("?"), error.message),
    );
  }
}
