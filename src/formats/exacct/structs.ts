import type { Namespace } from "../../ctypes/namespace.js";
import { clp64be } from "../../ctypes/roots.js";
import { names } from "../../domain/names/names.js";
import { Domain } from "../../domain/domain.js";
import type { Value } from "../../domain/value.js";
import { memoryOf } from "../../memory/array-memory.js";
import { lazy } from "../../support/lazy.js";
import type { Catalog } from "./catalog.js";
import { IDS, TYPES } from "./constants.js";
import { GROUP_HEAD, SIZED_HEAD, WORD } from "./framing.js";

/** What the layout of an object depends on. */
interface Shape {
  readonly catalog: Catalog;
  readonly kind: string;
  readonly size: number;
  readonly children: readonly Shape[];
}

const BODIES = {
  none: "",
  uint8: "uint8 value;",
  uint16: "uint16 value;",
  uint32: "uint32 value;",
  uint64: "uint64 value;",
  double: "double value;",
  string: "uint64 size; char value[size - 4];",
  raw: "uint64 size; uint8 value[size - 4];",
};

/** Only the default catalog's ids are `EXD_` constants, so other catalogs have structs of their own. */
function itemStructs(prefix: string, id: string): string {
  const items = Object.entries(BODIES).map(
    ([name, body]) =>
      `struct ${prefix}_${name} { struct ${prefix}_tag tag; ${body} uint32 backskip; } __attribute__((packed));`,
  );
  return `struct ${prefix}_tag { enum ea_type type : 4; enum ea_catalog catalog : 4; ${id} id : 24; }; ${items.join("\n")}`;
}

function constants(values: Readonly<Record<string, number>>, shift: number): string {
  return Object.entries(values)
    .map(([name, value]) => `${name} = ${value >>> shift}`)
    .join(", ");
}

const items: () => Namespace = lazy(() =>
  names(
    clp64be,
    `enum ea_type : uint32 { ${constants(TYPES, 28)} };
     enum ea_catalog : uint32 { EXC_DEFAULT, EXC_LOCAL };
     enum ea_id : uint32 { ${constants(IDS, 0)} };
     ${itemStructs("ea", "enum ea_id")}
     ${itemStructs("ea_local", "uint32")}`,
  ),
);

/** Gives each of `objects` a different name: its kind, with `_2`, `_3` and so on after a repeat. */
export function distinctNames(objects: readonly { kind: string }[], reserved: readonly string[] = []): string[] {
  const repeats = new Map(reserved.map((name) => [name, 1]));
  return objects.map(({ kind }) => {
    let name = kind;
    while (repeats.has(name)) name = `${kind}_${repeats.set(kind, repeats.get(kind)! + 1).get(kind)}`;
    repeats.set(name, 1);
    return name;
  });
}

/** A registered name may be a word of C's, or start with a digit. */
const NOT_A_MEMBER_NAME =
  /^(\d.*|auto|bool|char|const|double|enum|extern|float|inline|int|long|register|restrict|short|signed|sizeof|static|struct|typedef|union|unsigned|void|volatile)$/;

/** The type of `shape`. No array can hold a group's members, so each group adds its own struct to `declarations`. */
function declare(shape: Shape, declarations: string[]): string {
  const { catalog, children, size } = shape;
  const prefix = catalog.catalog() ? "ea_local" : "ea";
  if (catalog.type_str() in BODIES) return `struct ${prefix}_${catalog.type_str()}`;
  const isGroup = catalog.type() === TYPES.EXT_GROUP;
  const fields = [`@0 struct ${prefix}_tag tag;`, `@${WORD} uint64 size;`];
  if (isGroup) fields.push(`@${SIZED_HEAD} uint32 count;`, `@${SIZED_HEAD + WORD} uint32 head_backskip;`);
  const kinds = children.map(({ kind }) => ({ kind: isGroup ? kind.replace(NOT_A_MEMBER_NAME, "_$1") : "value" }));
  let at = isGroup ? GROUP_HEAD : SIZED_HEAD;
  distinctNames(kinds, ["tag", "size", "count", "head_backskip", "backskip"]).forEach((name, index) => {
    fields.push(`@${at} ${declare(children[index], declarations)} ${name};`);
    at += children[index].size;
  });
  const type = `struct ea_${isGroup ? "group" : "object"}_${declarations.length + 1}`;
  declarations.push(`${type} { ${fields.join(" ")} @${at} uint32 backskip; @${size}; };`);
  return type;
}

/** The packed `bytes` of an object as a C value at `address`. */
export function structOf(shape: Shape, bytes: Uint8Array, address: number): Value {
  const declarations: string[] = [];
  const type = declare(shape, declarations);
  return new Domain(names(items(), declarations.join("\n")), memoryOf(bytes, address)).at(address, type);
}
