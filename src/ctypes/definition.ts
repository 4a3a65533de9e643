import { checkNesting } from "../support/limits.js";
import { hex } from "../support/numbers.js";
import { plural } from "../support/text.js";
import { isDefined } from "./classify.js";
import { discriminantOf, inOffsetOrder, startBit, type Field } from "./members.js";
import { packingOf } from "./packing.js";
import { byWrittenTag, declaration, isAnonymous, writtenName } from "./spelling.js";
import { isStruct, type CType, type EnumType, type StructType } from "./types.js";

const MOST_LINES = 2000;
// These hold places in a declaration. No name can contain a NUL.
const NAME = "\0name\0";
const BODY = "\0body\0";

/** One line of a definition: the name that it declares, the code on either side, and a comment. */
export interface DefinitionLine {
  readonly depth: number;
  readonly before: string;
  readonly name: string;
  readonly after: string;
  readonly comment: string;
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
function enumHead(type: EnumType, tag: string): string {
  const signed = type.constants.some(({ value }) => value < 0n);
  const narrow = signed ? BigInt.asIntN : BigInt.asUintN;
  const least = [1, 2, 4].find((size) => type.constants.every(({ value }) => narrow(size * 8, value) === value)) ?? 8;
  if (type.size === Math.max(least, 4)) return `enum ${tag}`;
  const couldBeC = type.size === least && /^[\w ]*$/.test(tag) && / |char|short/.test(type.target.name);
  return couldBeC ? `enum __attribute__((packed)) ${tag}` : `enum ${tag}: ${writtenName(type.target)} `;
}

function baseName({ base, type }: Field): string {
  const name = hasTag(type) && !isAnonymous(type) ? type.tag : writtenName(type);
  return `${base === "virtual" ? "virtual " : ""}${name}`;
}

class Writer {
  readonly lines: DefinitionLine[] = [];
  /** Types whose body must not be written again: structs that are open, and enums, whose constants would clash. */
  readonly #written = new Set<CType>();
  #gaps = 0;

  get isFull(): boolean {
    return this.lines.length > MOST_LINES;
  }

  add(depth: number, code: string, comment = "", name = ""): void {
    const [before, after = ""] = code.split(NAME);
    if (!this.isFull) this.lines.push({ depth, before, name, after, comment });
  }

  /** Declares `name`, with an anonymous type written out in place. `frame` adds what goes around the declaration. */
  declare(
    type: CType,
    name: string,
    frame: (code: string) => string,
    depth: number,
    comment: string,
    origin: number | null,
  ): void {
    const core = specifierOf(type);
    const inline = hasTag(core) && isAnonymous(core) && isDefined(core) ? core : null;
    const isRepeat = inline !== null && this.#written.has(inline);
    const code = frame(
      declaration(type, name && NAME, (tagged) => {
        if (tagged !== inline) return byWrittenTag(tagged);
        return !isRepeat ? BODY : tagged.kind === "enum" ? writtenName(tagged.target) : byWrittenTag(tagged);
      }),
    );
    if (!inline || isRepeat) return this.add(depth, code, comment, name);
    const [before, ...after] = code.split(BODY);
    const isInPlace = specifierOf(type, ["qualified", "array"]) === inline;
    const end = this.body(inline, before, depth, comment, isInPlace ? origin : 0);
    this.add(depth, end + after.join(byWrittenTag(inline)), "", name);
  }

  /** Writes a struct, union or enum up to its closing brace, which it returns with any attributes. */
  body(type: StructType | EnumType, prefix: string, depth: number, comment: string, origin: number | null): string {
    checkNesting(depth, "A type");
    const name = isAnonymous(type) ? "" : type.tag!;
    const tag = name && `${NAME} `;
    this.#written.add(type);
    if (type.kind === "enum") {
      const head = enumHead(type, name && `${name} `);
      const at = head.startsWith("enum __attribute__") ? head.length - name.length - 1 : "enum ".length;
      this.add(
        depth,
        `${prefix}${name ? head.slice(0, at) + NAME + head.slice(at + name.length) : head}{`,
        comment,
        name,
      );
      for (const { name, value } of type.constants)
        this.add(depth + 1, `${NAME} = ${value > 0xffff ? hex(value) : value},`, "", name);
      return "}";
    }
    if (type.fields.some((field) => field.variant)) {
      this.add(depth, `${prefix}enum ${tag}{`, comment, name);
      this.#variants(type, depth + 1);
    } else {
      const bases = type.fields.filter((field) => field.base).map(baseName);
      this.add(depth, `${prefix}${type.keyword} ${tag}${bases.length ? `: ${bases.join(", ")} ` : ""}{`, comment, name);
      this.#members(type, depth + 1, origin);
    }
    this.#written.delete(type);
    const { packed, aligned, alignment } = packingOf(type);
    const attributes = [packed && "packed", aligned && `aligned(${alignment})`].filter(Boolean).join(", ");
    return attributes ? `} __attribute__((${attributes}))` : "}";
  }

  #members(type: StructType, depth: number, origin: number | null): void {
    const { skips } = packingOf(type);
    for (const field of inOffsetOrder(type.fields)) {
      if (this.isFull) return;
      if (field.base) continue;
      this.#skip(skips.get(field), depth);
      const frame = (code: string): string => `${code}${field.bitSize === undefined ? "" : ` : ${field.bitSize}`};`;
      const start = origin === null || field.offset === null ? null : origin + field.offset;
      this.declare(field.type, field.name ?? "", frame, depth, offsetText(field, origin), start);
    }
    this.#skip(skips.get(null), depth);
  }

  #skip([from, to]: readonly [number, number] = [0, 0], depth: number): void {
    const leading = Math.min((8 - (from % 8)) % 8, to - from);
    const rest = to - from - leading;
    if (leading) this.add(depth, `unsigned char : ${leading};`, "unused");
    if (rest >= 8) this.add(depth, `char __gap${this.#gaps++}[${Math.floor(rest / 8)}];`, "unused");
    if (rest % 8) this.add(depth, `unsigned char : ${rest % 8};`, "unused");
  }

  #variants(type: StructType, depth: number): void {
    const tag = discriminantOf(type);
    if (tag) this.add(depth, "", `tag: ${writtenName(tag.type)} at ${offsetText(tag, 0)}`);
    for (const { name, type: payload, variant } of type.fields) {
      if (!variant || this.isFull) continue;
      const isTuple = payload.fields.every((field) => /^__\d+$/.test(field.name ?? ""));
      const list = payload.fields
        .map((field) => (isTuple ? "" : `${field.name}: `) + writtenName(field.type))
        .join(", ");
      const values = variant.values?.map((value) => (value > 0xffff ? hex(value) : value)).join(", ");
      const comment = !tag ? "" : values ? `tag ${values}` : "any other tag";
      this.add(depth, `${NAME}${!list ? "" : isTuple ? `(${list})` : ` { ${list} }`},`, comment, name ?? "");
    }
  }
}

/** The C definition of a type, line by line. A typedef is followed by the definition of what it names. */
export function definitionLines(subject: CType): DefinitionLine[] {
  const writer = new Writer();
  let type = subject;
  if (type.kind !== "typedef" && !hasTag(type)) {
    writer.declare(type, "", (code) => code, 0, sizeText(type), 0);
    type = specifierOf(type, ["qualified"]);
  }
  for (let depth = 0; type.kind === "typedef"; depth++) {
    checkNesting(depth, "A chain of typedefs");
    writer.declare(type.target, type.spelling, (code) => `typedef ${code};`, 0, depth ? "" : sizeText(type), 0);
    type = specifierOf(type.target, ["qualified", "array"]);
  }
  if (hasTag(type) && (type === subject || !isAnonymous(type))) {
    if (type !== subject) writer.add(0, "");
    if (isDefined(type)) writer.add(0, `${writer.body(type, "", 0, sizeText(type), 0)};`);
    else
      writer.add(
        0,
        `${type.keyword} ${NAME};`,
        "incomplete: declared but not defined",
        isAnonymous(type) ? "{...}" : type.tag!,
      );
  }
  if (!writer.isFull) return writer.lines;
  const comment = `The first ${plural(MOST_LINES, "line")}. The rest is in .fields or .constants`;
  return [...writer.lines.slice(0, MOST_LINES), { depth: 0, before: "", name: "", after: "", comment }];
}
