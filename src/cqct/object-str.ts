import { integerOf, isText, isTextChar } from "../ctypes/classify.js";
import { enumName } from "../ctypes/enum-names.js";
import type { Field } from "../ctypes/members.js";
import { declaration, byWrittenTag, writtenName } from "../ctypes/spelling.js";
import { isStruct } from "../ctypes/types.js";
import { failureMark, summarise } from "../domain/summary.js";
import { asValue, type Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { decodeText, quote } from "../support/text.js";

const DEEPEST = 64;
const MOST_OBJECTS = 100_000;
const LINE_WIDTH = 80;

function at({ address }: Value): string {
  return address === null ? "" : `@${hex(address)} `;
}

function scalarText(value: Value): string {
  const type = value.type.resolved;
  if (!integerOf(type)) return `${writtenName(type)} = ${summarise(value)}`;
  const number = value.scalar() as bigint;
  const unsigned = hex(BigInt.asUintN(value.bits?.size ?? type.size * 8, number));
  if (value.bits) return `bitfield:[${hex(value.bits.offset)}:${hex(value.bits.size)}] = ${number} [${unsigned}]`;
  const constant = type.kind === "enum" ? enumName(type, number) : null;
  if (constant !== null) return `${writtenName(type)} = ${constant} (${number})`;
  const character = isTextChar(value.type) ? ` ${quote(decodeText(value.bytes()), "'")}` : "";
  return `${writtenName(type)} = ${number}${character} (${unsigned})`;
}

/** Writes out an object and all that it points to, each once. */
class ObjectWriter {
  readonly #seen = new Set<string>();
  #budget = MOST_OBJECTS;

  target(value: Value, indent: string, depth: number): string {
    const key = `${value.address} ${writtenName(value.type.resolved)}`;
    if (value.address !== null && this.#seen.has(key)) return `${at(value)}<shown above>`;
    this.#seen.add(key);
    return this.#object(value, indent, depth);
  }

  #object(value: Value, indent: string, depth: number): string {
    if (depth > DEEPEST || --this.#budget < 0) return `${at(value)}...`;
    return at(value) + attempt(() => this.#content(value, indent, depth + 1), failureMark);
  }

  #content(value: Value, indent: string, depth: number): string {
    const type = value.type.resolved;
    if (type.kind === "pointer") {
      const target = value.deref();
      if (target.address === 0n) return "-> NULL";
      if (!isText(type)) return `-> ${this.target(target, indent, depth)}`;
      return `-> ${at(target)}${attempt(() => `char * = ${quote(value.string())}`, failureMark)}`;
    }
    if (type.kind === "array") {
      if (isText(type) && type.length) return `${writtenName(type)} = ${quote(value.string())}`;
      const items: string[] = [];
      while (items.length < (type.length ?? 0) && this.#budget > 0)
        items.push(this.#object(value.index(items.length), `${indent} `, depth));
      if (items.length !== type.length) items.push("...");
      return `[${items.join(`,\n${indent} `)}]`;
    }
    if (isStruct(type) && type.body) {
      const members = value.liveFields().map((field) => this.#member(value, field, `${indent}  `, depth));
      const size = type.knownSize;
      const end = size === null || value.address === null ? "" : ` // ends at ${hex(value.address + BigInt(size))}`;
      if (size !== null) members.push(`${indent}  @${hex(size)};${end}`);
      return [`${writtenName(type)} {`, ...members, `${indent}}`].join("\n");
    }
    return type.knownSize === null ? writtenName(type) : scalarText(value);
  }

  #member(holder: Value, field: Field, indent: string, depth: number): string {
    const offset = field.offset === null ? "" : `@${hex(field.offset)}  `;
    const head = `${indent}${offset}${declaration(field.type, field.name ?? "", byWrittenTag)} =>`;
    const text = attempt(() => this.#object(holder.member(field), `${indent}  `, depth), failureMark);
    const fits = head.length + text.length < LINE_WIDTH && !text.includes("\n");
    return `${head}${fits ? " " : `\n${indent}  `}${text};`;
  }
}

/** The object that `x` points to as text, following its pointers. A value that is not a pointer is shown itself. */
export function objectStr(x: Value | View): string {
  const value = asValue(x);
  if (!value) throw new SeicentoError('objectStr() needs a pointer, such as domain.eval("&origin")');
  return new ObjectWriter().target(value.type.resolved.kind === "pointer" ? value.deref() : value, "", 0);
}
