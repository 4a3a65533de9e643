import { integerOf } from "../ctypes/classify.js";
import { memberPaths, pathOffset, type Field } from "../ctypes/members.js";
import { isDynamic } from "../ctypes/storage.js";
import { isStruct, type CType, type StructType } from "../ctypes/types.js";
import { attempt } from "../support/errors.js";
import { cached } from "../support/lazy.js";
import type { Bank } from "./bank.js";
import type { Domain } from "./domain.js";
import { warnOfMissingMembers } from "./missing-members.js";
import type { Storable } from "./plain.js";
import { storageOf } from "./scalars.js";
import { valueLine } from "./summary.js";
import { isSlice } from "./slices.js";
import type { Value } from "./value.js";

/** The key of the method that takes a view back to its `Value`. A symbol cannot clash with a member. */
export const TO_VALUE: unique symbol = Symbol("value");

/** Lets `console.log` show the members of a view, which are not its own properties. */
export function makePrintable(target: object): void {
  function line(this: { [TO_VALUE](): Value }): string {
    return valueLine(this[TO_VALUE]());
  }
  Object.defineProperty(target, Symbol.for("nodejs.util.inspect.custom"), { value: line, configurable: true });
}

type ViewClass = new (bank: Bank, at: number) => object;

/** The `DataView` method that reads `type` as `Value.read` would, if there is one. */
function readerName(type: CType): string | null {
  const resolved = type.resolved;
  if (resolved.kind === "float")
    return resolved.format === "binary32" ? "getFloat32" : resolved.format === "binary64" ? "getFloat64" : null;
  const integer = integerOf(resolved);
  if (!integer || ![1, 2, 4, 8].includes(integer.size)) return null;
  return `get${integer.size === 8 ? "Big" : ""}${integer.signed ? "Int" : "Uint"}${integer.size * 8}`;
}

/** The struct that a member is, or points to. */
function linkedStruct(type: CType): StructType | null {
  const resolved = type.resolved;
  const target = resolved.kind === "pointer" ? resolved.target.resolved : resolved;
  return isStruct(target) && !isSlice(target) && !isDynamic(target) ? target : null;
}

/** The body of a quick getter for member number `index`, or null. It holds only numbers, never text from a target. */
function quickGetter(path: readonly Field[], index: number, littleEndian: boolean): string | null {
  const offset = pathOffset(path);
  if (offset === null || !(offset >= 0 && offset < 2 ** 48)) return null;
  if (path.some((field) => field.bitSize !== undefined || field.variant || field.dependsOnContent)) return null;
  const type = path[path.length - 1].type.resolved;
  if (storageOf(type) || path.some((field) => isDynamic(field.type))) return null;
  const start = `const bank = this.#bank, at = this.#at + ${offset};`;
  const load = (method: string): string =>
    `const span = bank.span(at, ${type.size}), loaded = span.data.${method}(at - span.start, ${littleEndian});`;
  const reader = readerName(type);
  if (reader) return `${start} ${load(reader)} return loaded;`;
  if (!linkedStruct(type)) return null;
  const Linked = `(linked${index} ??= link(${index}))`;
  if (type.kind !== "pointer") return `${start} return new ${Linked}(bank, at);`;
  if (type.size === 4)
    return `${start} ${load("getUint32")} return loaded === 0 ? null : new ${Linked}(bank.low, loaded);`;
  if (type.size !== 8) return null;
  return `${start} const to = bank.nearPointer(at);
    return to > 0 ? new ${Linked}(bank.low, to) : to === 0 ? null : bank.followFar(at, ${Linked});`;
}

/** Makes views of structs in one domain, from one generated class for each type. */
export class ViewFactory {
  readonly #domain: Domain;
  readonly #bank: Bank;
  readonly #classes = new WeakMap<StructType, ViewClass>();

  /** `memberView` reads a member that has no quick getter, and any whose type does not pass `isQuick`. */
  constructor(
    domain: Domain,
    readonly memberView: (holder: Value, name: string) => unknown,
    readonly isQuick: (memberType: CType) => boolean = () => true,
  ) {
    this.#domain = domain;
    this.#bank = domain.bank;
  }

  view(type: StructType, address: bigint): object {
    const { bank, at } = this.#bank.locate(address);
    return new (this.#classes.get(type) ?? this.#classFor(type))(bank, at);
  }

  #classFor(type: StructType): ViewClass {
    return cached(this.#classes, type, () => this.#generate(type));
  }

  #generate(type: StructType): ViewClass {
    const names = [...memberPaths(type).keys()];
    const paths = [...memberPaths(type).values()];
    // Each class needs source of its own: shared closures would share one inline cache and turn megamorphic.
    const accessors = paths.map((path, index) => {
      const quick = attempt(
        () => (this.isQuick(path.at(-1)!.type) ? quickGetter(path, index, this.#bank.littleEndian) : null),
        () => null,
      );
      return `get [names[${index}]]() { ${quick ?? `return get(this[TO_VALUE](), ${index});`} }
        set [names[${index}]](content) { set(this[TO_VALUE](), ${index}, content); }`;
    });
    const source = `"use strict";
      ${paths.map((_, index) => `var linked${index};`).join(" ")}
      return class View {
        #bank; #at = 0.5;
        constructor(bank, at) { this.#bank = bank; this.#at = at; }
        [TO_VALUE]() { return locate(this.#bank, this.#at); }
        ${accessors.join("\n")}
      };`;
    const helpers = {
      names,
      TO_VALUE,
      locate: (bank: Bank, at: number) => this.#domain.at(BigInt.asUintN(64, bank.base + BigInt(at)), type),
      link: (index: number) => this.#classFor(linkedStruct(paths[index].at(-1)!.type)!),
      get: (holder: Value, index: number) => this.memberView(holder, names[index]),
      set: (holder: Value, index: number, content: Storable) => holder.field(names[index]).write(content),
    };
    const View = new Function(...Object.keys(helpers), source)(...Object.values(helpers)) as ViewClass;
    for (const name of names) Object.defineProperty(View.prototype, name, { enumerable: true });
    makePrintable(View.prototype);
    warnOfMissingMembers(View.prototype, type);
    return View;
  }
}
