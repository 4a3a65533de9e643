import { integerOf } from "../../ctypes/classify.js";
import { ArrayType, type CType } from "../../ctypes/types.js";
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import type { Domain } from "../domain.js";
import { memberPath } from "../member-lookup.js";
import type { Value } from "../value.js";
import type { Designator, Expression, Initialiser } from "./syntax.js";

const LARGEST = 2 ** 24;

interface Calculator {
  evaluate(expression: Expression): Value;
  arrayLength(expression: Expression): number;
}

/** Part number `position` of an array or struct. A scalar is its own first part. */
function partAt(object: Value, position: number): Value {
  const type = object.type.resolved;
  const count = type.kind === "array" ? (type.length ?? 0) : type.fields.length || 1;
  if (position >= count) throw new SeicentoError(`There are too many initialisers for ${visible(object.type.name)}`);
  return type.kind === "array"
    ? object.index(position)
    : type.fields.length
      ? object.member(type.fields[position])
      : object;
}

/** The value of `(type){ items }`. Inner arrays and structs need braces of their own. */
export function compoundLiteral(
  domain: Domain,
  written: CType,
  items: readonly Initialiser[],
  calculator: Calculator,
  store: (target: Value, content: Value) => void,
): Value {
  /** Each item's position: where its designator says, or else after the item before. */
  function positions(type: CType, list: readonly Initialiser[]): number[] {
    let position = -1;
    return list.map(({ path: [first] }) => {
      if (!first) return ++position;
      return (position =
        "index" in first ? calculator.arrayLength(first.index) : type.fields.indexOf(memberPath(type, first.text)[0]));
    });
  }

  function step(object: Value, designator: Designator): Value {
    return "index" in designator
      ? partAt(object, calculator.arrayLength(designator.index))
      : object.field(designator.text);
  }

  /** The string in `{"abc"}`, when it is the whole of an array of characters and not the first of some pointers. */
  function wholeString(type: CType, list: readonly Initialiser[]): Value | null {
    const array = type.resolved;
    const [only] = list;
    if (array.kind !== "array" || !integerOf(array.target) || list.length !== 1 || only.path.length > 0) return null;
    return "kind" in only.content && only.content.kind === "strings" ? calculator.evaluate(only.content) : null;
  }

  /** A string may be shorter than its array, or fill it so that there is no room for its NUL. */
  function storeString(array: Value, string: Value): void {
    const unit = string.index(0).type.size;
    if (array.index(0).type.size !== unit)
      throw new SeicentoError(`This kind of string cannot initialise ${visible(array.type.name)}`);
    if (string.type.size - unit > array.type.size)
      throw new SeicentoError(`The string is too long for ${visible(array.type.name)}`);
    const bytes = new Uint8Array(array.type.size);
    bytes.set(string.bytes().subarray(0, bytes.length));
    store(array, domain.held(array.type, bytes));
  }

  function fill(object: Value, list: readonly Initialiser[]): void {
    const string = wholeString(object.type, list);
    if (string) return storeString(object, string);
    positions(object.type, list).forEach((position, index) => {
      const { path, content } = list[index];
      const part = path.length ? path.reduce(step, object) : partAt(object, position);
      if (!("kind" in content)) fill(part, content);
      else if (content.kind === "strings" && part.type.resolved.kind === "array") fill(part, [{ path: [], content }]);
      else store(part, calculator.evaluate(content));
    });
  }

  const open = written.resolved;
  const length = (): number =>
    (wholeString(open, items)?.type as ArrayType | undefined)?.length ??
    positions(open, items).reduce((most, position) => Math.max(most, position + 1), 0);
  const type = open.kind === "array" && open.length === null ? new ArrayType(open.target, length()) : written;
  if (type.size > LARGEST) throw new SeicentoError("A compound literal cannot be larger than 16 MiB");
  const value = domain.held(type, new Uint8Array(type.size), () => undefined);
  fill(value, items);
  return value;
}
