import { checkNesting } from "../support/limits.js";
import { hex } from "../support/numbers.js";
import { plural } from "../support/text.js";
import { isDefined } from "./classify.js";
import { discriminantOf, inOffsetOrder, startBit, type Field } from "./members.js";
import { packingOf } from "./packing.js";
import { code, joined, piece, type Piece } from "./pieces.js";
import { byWrittenTag, declarationPieces, isAnonymous, writtenName, writtenPieces } from "./spelling.js";
import { isStruct, type CType, type EnumType, type StructType } from "./types.js";

const MOST_LINES = 2000;
const BODY = piece("body", "");
const UNNAMED_BITS = piece("word", "unsigned char");

const keyword = (text: string): Piece => piece("keyword", text);
const word = (text: string): Piece => piece("word", text);
const declared = (name: string): Piece => piece("name", name);

/** One line of a definition: the name that it declares, the code on either side, and a comment. */
export interface DefinitionLine {
  readonly depth: number;
  readonly before: readonly Piece[];
  readonly name: string;
  readonly after: readonly Piece[];
  readonly comment: string;
}

function numberText(value: number | bigint): string {
  return value > 0xffff ? hex(value) : String(value);
}

function number(value: number): Piece {
  return piece("number", String(value));
}

function constantValue(value: bigint): Piece[] {
  return value < 0n ? [piece("sign", "-"), piece("number", String(-value))] : [piece("number", numberText(value))];
}

function attribute(items: readonly (Piece | Piece[])[]): Piece[] {
  return code`${keyword("__attribute__")}((${joined(items, ", ")}))`;
}

/** The tag that a definition declares and a space, or nothing if the type has none. */
function tagOf(type: StructType | EnumType): Piece[] {
  return isAnonymous(type) || !type.tag ? [] : code`${declared(type.tag)} `;
}

function sizeText(type: CType): string {
  if (type.knownSize !== null) return plural(type.knownSize, "byte");
  const resolved = type.resolved;
  if (isStruct(resolved) && resolved.body) return "size not given";
  return resolved.kind === "function" || resolved.kind === "void" ? "" : "incomplete";
}

function offsetText(field: Field, origin: number | null): string {
  const bit = startBit(field);
  if (bit === null || origin === null) return "no fixed offset";
  return `+${origin + Math.floor(bit / 8)}${field.bitSize === undefined ? "" : `.${bit % 8}`}`;
}

function hasTag(type: CType): type is StructType | EnumType {
  return isStruct(type) || type.kind === "enum";
}

/** The type that a declaration starts with, under its pointers, arrays and qualifiers. */
function specifierOf(type: CType, kinds = ["qualified", "array", "pointer", "function"]): CType {
  for (let depth = 0; kinds.includes(type.kind) && "target" in type; depth++) {
    checkNesting(depth, "A type");
    if (type.kind === "pointer" && type.alias !== null) break;
    type = type.target;
  }
  return type;
}

/** The head of an enum, which says how it is stored unless that is as C would have it. */
function enumHead(type: EnumType): Piece[] {
  const tag = tagOf(type);
  const signed = type.constants.some(({ value }) => value < 0n);
  const narrow = signed ? BigInt.asIntN : BigInt.asUintN;
  const least = [1, 2, 4].find((size) => type.constants.every(({ value }) => narrow(size * 8, value) === value)) ?? 8;
  if (type.size === Math.max(least, 4)) return code`${keyword("enum")} ${tag}`;
  const hasPlainTag = isAnonymous(type) || /^[\w ]*$/.test(type.tag!);
  if (type.size === least && hasPlainTag && / |char|short/.test(type.target.name))
    return code`${keyword("enum")} ${attribute([word("packed")])} ${tag}`;
  return code`${keyword("enum")} ${tag}: ${writtenPieces(type.target)} `;
}

function baseName({ base, type }: Field): Piece[] {
  const name = hasTag(type) && !isAnonymous(type) ? [word(type.tag!)] : writtenPieces(type);
  return base === "virtual" ? code`${keyword("virtual")} ${name}` : name;
}

class Writer {
  readonly lines: DefinitionLine[] = [];
  /** Types whose body must not be written again: structs that are open, and enums, whose constants would clash. */
  readonly #written = new Set<CType>();
  #gaps = 0;

  get isFull(): boolean {
    return this.lines.length > MOST_LINES;
  }

  add(depth: number, line: readonly Piece[], comment = ""): void {
    if (this.isFull) return;
    const at = line.findIndex(({ kind }) => kind === "name");
    if (at < 0) this.lines.push({ depth, before: line, name: "", after: [], comment });
    else this.lines.push({ depth, before: line.slice(0, at), name: line[at].text, after: line.slice(at + 1), comment });
  }

  /** Declares `name`, with an anonymous type written out in place. `frame` adds what goes around the declaration. */
  declare(
    type: CType,
    name: string,
    frame: (declaration: Piece[]) => Piece[],
    depth: number,
    comment: string,
    origin: number | null,
  ): void {
    const core = specifierOf(type);
    const inline = hasTag(core) && isAnonymous(core) && isDefined(core) ? core : null;
    const isRepeat = inline !== null && this.#written.has(inline);
    const line = frame(
      declarationPieces(type, name ? declared(name) : null, (tagged) => {
        if (tagged !== inline) return byWrittenTag(tagged);
        return !isRepeat ? [BODY] : tagged.kind === "enum" ? writtenPieces(tagged.target) : byWrittenTag(tagged);
      }),
    );
    if (!inline || isRepeat) return this.add(depth, line, comment);
    const at = line.indexOf(BODY);
    const isInPlace = specifierOf(type, ["qualified", "array"]) === inline;
    const end = this.body(inline, line.slice(0, at), depth, comment, isInPlace ? origin : 0);
    const rest = line.slice(at + 1).flatMap((one) => (one === BODY ? byWrittenTag(inline) : one));
    this.add(depth, [...end, ...rest]);
  }

  /** Writes a struct, union or enum up to its closing brace, which it returns with any attributes. */
  body(type: StructType | EnumType, prefix: Piece[], depth: number, comment: string, origin: number | null): Piece[] {
    checkNesting(depth, "A type");
    this.#written.add(type);
    if (type.kind === "enum") {
      this.add(depth, code`${prefix}${enumHead(type)}{`, comment);
      for (const { name, value } of type.constants)
        this.add(depth + 1, code`${declared(name)} = ${constantValue(value)},`);
      return code`}`;
    }
    if (type.fields.some((field) => field.variant)) {
      this.add(depth, code`${prefix}${keyword("enum")} ${tagOf(type)}{`, comment);
      this.#variants(type, depth + 1);
    } else {
      const bases = type.fields.filter((field) => field.base).map(baseName);
      const inheritance = bases.length ? code`: ${joined(bases, ", ")} ` : [];
      this.add(depth, code`${prefix}${keyword(type.keyword)} ${tagOf(type)}${inheritance}{`, comment);
      this.#members(type, depth + 1, origin);
    }
    this.#written.delete(type);
    const { packed, aligned, alignment } = packingOf(type);
    const attributes = [];
    if (packed) attributes.push(word("packed"));
    if (aligned) attributes.push(code`${word("aligned")}(${number(alignment!)})`);
    return attributes.length ? code`} ${attribute(attributes)}` : code`}`;
  }

  #members(type: StructType, depth: number, origin: number | null): void {
    const { skips } = packingOf(type);
    for (const field of inOffsetOrder(type.fields)) {
      if (this.isFull) return;
      if (field.base) continue;
      this.#skip(skips.get(field), depth);
      const width = field.bitSize === undefined ? [] : code` : ${number(field.bitSize)}`;
      const frame = (declaration: Piece[]): Piece[] => code`${declaration}${width};`;
      const start = origin === null || field.offset === null ? null : origin + field.offset;
      this.declare(field.type, field.name ?? "", frame, depth, offsetText(field, origin), start);
    }
    this.#skip(skips.get(null), depth);
  }

  #skip([from, to]: readonly [number, number] = [0, 0], depth: number): void {
    const leading = Math.min((8 - (from % 8)) % 8, to - from);
    const rest = to - from - leading;
    if (leading) this.add(depth, code`${UNNAMED_BITS} : ${number(leading)};`, "unused");
    if (rest >= 8) {
      const gap = word(`__gap${this.#gaps++}`);
      this.add(depth, code`${word("char")} ${gap}[${number(Math.floor(rest / 8))}];`, "unused");
    }
    if (rest % 8) this.add(depth, code`${UNNAMED_BITS} : ${number(rest % 8)};`, "unused");
  }

  #variants(type: StructType, depth: number): void {
    const tag = discriminantOf(type);
    if (tag) this.add(depth, [], `tag: ${writtenName(tag.type)} at ${offsetText(tag, 0)}`);
    for (const { name, type: payload, variant } of type.fields) {
      if (!variant || this.isFull) continue;
      const isTuple = payload.fields.every((field) => /^__\d+$/.test(field.name ?? ""));
      const items = payload.fields.map((field) =>
        isTuple ? writtenPieces(field.type) : code`${word(String(field.name))}: ${writtenPieces(field.type)}`,
      );
      const list = joined(items, ", ");
      const held = list.length === 0 ? [] : isTuple ? code`(${list})` : code` { ${list} }`;
      const values = variant.values?.map(numberText).join(", ");
      const comment = !tag ? "" : values ? `tag ${values}` : "any other tag";
      this.add(depth, code`${declared(name ?? "")}${held},`, comment);
    }
  }
}

/** The C definition of a type, line by line. A typedef is followed by the definition of what it names. */
export function definitionLines(subject: CType): DefinitionLine[] {
  const writer = new Writer();
  let type = subject;
  if (type.kind !== "typedef" && !hasTag(type)) {
    writer.declare(type, "", (declaration) => declaration, 0, sizeText(type), 0);
    type = specifierOf(type, ["qualified"]);
  }
  for (let depth = 0; type.kind === "typedef"; depth++) {
    checkNesting(depth, "A chain of typedefs");
    const frame = (declaration: Piece[]): Piece[] => code`${keyword("typedef")} ${declaration};`;
    writer.declare(type.target, type.spelling, frame, 0, depth ? "" : sizeText(type), 0);
    type = specifierOf(type.target, ["qualified", "array"]);
  }
  if (hasTag(type) && (type === subject || !isAnonymous(type))) {
    if (type !== subject) writer.add(0, []);
    const tag = declared(isAnonymous(type) ? "{...}" : type.tag!);
    if (isDefined(type)) writer.add(0, code`${writer.body(type, [], 0, sizeText(type), 0)};`);
    else writer.add(0, code`${keyword(type.keyword)} ${tag};`, "incomplete: declared but not defined");
  }
  if (!writer.isFull) return writer.lines;
  const comment = `The first ${plural(MOST_LINES, "line")}. The rest is in .fields or .constants`;
  return [...writer.lines.slice(0, MOST_LINES), { depth: 0, before: [], name: "", after: [], comment }];
}
