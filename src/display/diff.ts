import { namedTypes, typeChange, typeChanges, typesUnder } from "../ctypes/changes.js";
import { Namespace } from "../ctypes/namespace.js";
import { writtenName } from "../ctypes/spelling.js";
import { isType, type CType } from "../ctypes/types.js";
import { Domain } from "../domain/domain.js";
import { SeicentoError } from "../support/errors.js";
import { ElfFile } from "../targets/elf-file.js";
import type { Picture } from "./picture.js";
import { TypeDiff } from "./type-diff.js";

type Comparison = (before: unknown, after: unknown) => Picture | null;

/** Applies `compare` when `accept` makes something of both sides. */
function comparison<T>(accept: (subject: unknown) => T | null, compare: (a: T, b: T) => Picture): Comparison {
  return (before, after) => {
    const [a, b] = [accept(before), accept(after)];
    return a === null || b === null ? null : compare(a, b);
  };
}

function namespaceIn(subject: unknown): Namespace | null {
  if (subject instanceof ElfFile) return subject.domain.namespace;
  if (subject instanceof Domain) return subject.namespace;
  return subject instanceof Namespace ? subject : null;
}

function diffTypes(before: CType, after: CType): TypeDiff {
  const [a, b] = before.name === after.name ? [before, after] : [before.resolved, after.resolved];
  const own = typeChange([...new Set([before, after].map(writtenName))].join(" → "), a, b);
  const under = typeChanges(typesUnder(a), typesUnder(b));
  return new TypeDiff({ ...under, changed: own ? [own, ...under.changed] : under.changed });
}

/** The first that accepts both sides is used. */
const COMPARISONS: readonly Comparison[] = [
  comparison((subject) => (isType(subject) ? subject : null), diffTypes),
  comparison(namespaceIn, (a, b) => new TypeDiff(typeChanges(namedTypes(a), namedTypes(b)))),
];

/** Shows which structs, unions, enums and typedefs changed from `before` to `after`, member by member. */
export function diff(before: CType, after: CType): TypeDiff;
export function diff(before: Namespace | Domain | ElfFile, after: Namespace | Domain | ElfFile): TypeDiff;
export function diff(before: unknown, after: unknown): Picture {
  for (const compare of COMPARISONS) {
    const picture = compare(before, after);
    if (picture) return picture;
  }
  throw new SeicentoError("diff() compares two types, or two namespaces, domains or ELF files");
}
