import type { Field, StructBody } from "../../ctypes/members.js";
import { ArrayType, isStruct, StructType, type CType } from "../../ctypes/types.js";
import { visible } from "../../support/text.js";
import type { Value } from "../value.js";
import { fail } from "../c/source.js";
import type { Expression, MemberSyntax } from "../c/syntax.js";
import { isHeader } from "./dialect.js";

/** Places members whose types are settled, given in order from the first. */
export type Placer = (types: readonly CType[]) => StructBody;

/** Evaluates a length with an object's members in scope. */
export type LengthReader = (expression: Expression, object: Value) => number;

function mentions(expression: Expression, names: ReadonlySet<string | null>): boolean {
  for (const pending = [expression]; pending.length > 0;) {
    const node = pending.pop()!;
    if (node.kind === "name" && names.has(node.name)) return true;
    if ("operand" in node) pending.push(node.operand);
    if ("left" in node) pending.push(node.left, node.right);
    if ("test" in node) pending.push(node.test, node.yes, node.no);
  }
  return false;
}

/** For each member, its length if that is worked out from earlier members, as in `int data[size]`. */
export function dynamicLengths(
  members: readonly MemberSyntax[],
  isConstant: (name: string) => boolean,
): (Expression | null)[] {
  const earlier = new Set<string | null>();
  return members.map(({ name, type, token }) => {
    const length = type.kind === "array" && type.length && mentions(type.length, earlier) ? type.length : null;
    // In C, a member does not hide a constant of its name.
    if (name !== null && !(isHeader(token) && isConstant(name))) earlier.add(name);
    return length;
  });
}

/** Whether `type` is a struct whose size depends on its content. */
export function isSizedByContent(type: CType): boolean {
  const resolved = type.resolved;
  return isStruct(resolved) && resolved.body?.sizedFor !== undefined;
}

/** Refuses an array whose elements would each have a size of their own. */
export function checkElements(member: MemberSyntax, type: CType): void {
  const array = type.resolved;
  if (array.kind !== "array" || !isSizedByContent(array.target)) return;
  fail(
    member.token,
    `${visible(array.target.name)} varies in size, so it cannot be in an array; step through them with refine()`,
  );
}

/** How to find a struct's body for one object. Each length sees the members before it already in their real places. */
export function contentSizer(
  types: readonly CType[],
  lengths: readonly (Expression | null)[],
  place: Placer,
  readLength: LengthReader,
): (object: unknown) => StructBody {
  return function sizedFor(subject) {
    const object = subject as Value;
    const settled: CType[] = [];
    types.forEach((type, index) => {
      const length = lengths[index];
      if (length) {
        const sofar = object.moved(0n, new StructType("struct", null, place(settled)));
        const array = new ArrayType((type as ArrayType).target, readLength(length, sofar));
        if (array.knownSize === null) fail(length.token, `A length of ${array.length} is too large`);
        settled.push(array);
      } else if (isSizedByContent(type)) {
        const { keyword, tag, body } = type.resolved as StructType;
        const field: Field = place([...settled, type]).fields.at(-1)!;
        settled.push(
          field.offset === null ? type : new StructType(keyword, tag, body!.sizedFor!(object.member(field))),
        );
      } else settled.push(type);
    });
    return { ...place(settled), sizedFor };
  };
}
