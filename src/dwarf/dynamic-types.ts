// Fills in the quantities of layouts: first those that a frame knows, and then, for each value, those of its object.
import type { Abi } from "../ctypes/abi.js";
import { VOID } from "../ctypes/base-types.js";
import type { DynamicLayout } from "../ctypes/storage.js";
import { isStruct, StructType, type CType } from "../ctypes/types.js";
import { ABSENT, readPlace, UnavailableValue } from "../domain/place.js";
import type { Value } from "../domain/value.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { AT } from "./constants.js";
import { optimisedOut } from "./expression.js";
import { arrayOf, bodyOf, fieldOf, liveVariants, membersOf, withTarget } from "./layouts.js";
import type { ArrayLayout, Dimension, Layout, Part, StructLayout } from "./layouts.js";
import { numberIn, type VariableContext } from "./places.js";
import { evaluate, isOfObject, type Formula, type Quantity } from "./quantities.js";
import { attributeName } from "./vocabulary.js";

const HIGHEST_RANK = 64n;
const MOST_SHAPES_KEPT = 256;
/** An object that is not in memory is taken to be in this many bytes at the top of the address space. */
const STAND_IN_SIZE = 2n ** 12n;

/** Gives a formula's number, or the formula again if that is not known yet. */
type Solver = (formula: Formula) => Quantity;

/** How far a solver reaches. A struct's members may point to structs, but those are other objects. */
type Reach = "everything" | "members" | "no structs";

function solved<Holder extends object>(holder: Holder, names: readonly (keyof Holder)[], solve: Solver): Holder {
  const copy = { ...holder };
  for (const name of names) {
    const quantity = holder[name] as Quantity | undefined;
    if (typeof quantity === "object") Object.assign(copy, { [name]: solve(quantity) });
  }
  return copy;
}

function solvedDimension(dimension: Dimension, solve: Solver): Dimension {
  return solved(dimension, ["lower", "upper", "count", "byteStride", "bitStride"], solve);
}

/** `layout` with its own quantities solved, but not those of its elements. */
function solvedArray(layout: ArrayLayout, solve: Solver): ArrayLayout {
  const own = solved(layout, ["allocated", "associated", "rank", "dataLocation", "byteStride", "bitStride"], solve);
  return { ...own, dimensions: layout.dimensions.map((dimension) => solvedDimension(dimension, solve)) };
}

function solvedParts(parts: readonly Part[], solve: Solver, typeFor: (type: CType) => CType): Part[] {
  return parts.map((part) => {
    if ("field" in part)
      return { ...solved(part, ["offset"], solve), field: { ...part.field, type: typeFor(part.field.type) } };
    const variants = part.variants.map((variant) => ({
      ...variant,
      parts: solvedParts(variant.parts, solve, typeFor),
    }));
    return { ...solved(part, ["discriminant"], solve), variants };
  });
}

/** Whether anything in a layout is left for an object to say. */
export function isOpen(layout: Layout, abi: Abi): boolean {
  let isFound = false;
  const note: Solver = (formula) => ((isFound = true), formula);
  if (layout.kind === "array") {
    solvedArray(layout, note);
    const { dataLocation, rank, allocated, associated } = layout;
    return isFound || [dataLocation, rank, allocated, associated].some((quantity) => quantity !== undefined);
  }
  // A member with a descriptor of its own settles itself.
  const noteOuter: Solver = (formula) => (isOfObject(formula) ? formula : note(formula));
  solvedParts(layout.parts, note, (type) => bind(type, noteOuter, abi, "no structs"));
  return isFound || typeof layout.size === "object";
}

function plainTypeOf(layout: Layout, abi: Abi): CType {
  if (layout.kind === "array") return arrayOf(layout);
  return new StructType(layout.keyword, layout.tag, () => bodyOf(layout, abi));
}

/** The type that a layout describes. It is dynamic if anything is left for an object to say. */
export function typeOfLayout(layout: Layout, abi: Abi): CType {
  const type = plainTypeOf(layout, abi);
  if (!isOpen(layout, abi)) return type;
  const open = new OpenLayout(layout);
  return Object.assign(type, { dynamicLayout: () => open });
}

/** `type` with the formulas that `solve` knows replaced by their numbers. It is the same object if there are none. */
function bind(type: CType, solve: Solver, abi: Abi, reach: Reach, depth = 0): CType {
  checkNesting(depth, "A type");
  if (isStruct(type) && reach === "no structs") return type;
  const open = type.dynamicLayout?.();
  if (!(open instanceof OpenLayout)) {
    if (!("target" in type) || type.kind === "function" || type.kind === "enum") return type;
    const further = type.kind === "pointer" && reach === "members" ? "no structs" : reach;
    const target = bind(type.target, solve, abi, further, depth + 1);
    return target === type.target ? type : withTarget(type, target);
  }
  let isChanged = false;
  const noting: Solver = (formula) => {
    const quantity = solve(formula);
    isChanged ||= quantity !== formula;
    return quantity;
  };
  const { layout } = open;
  const inner = (part: CType): CType => bind(part, noting, abi, layout.kind === "array" ? reach : "members", depth + 1);
  const bound: Layout =
    layout.kind === "array"
      ? { ...solvedArray(layout, noting), element: inner(lazy(layout.element)()) }
      : { ...solved(layout, ["size"], noting), parts: solvedParts(layout.parts, noting, inner) };
  return isChanged ? Object.assign(typeOfLayout(bound, abi), { origin: type.origin }) : type;
}

/** `type` with the bounds, sizes and offsets that a frame's variables give it. */
export function typeInFrame(type: CType, frame: VariableContext): CType {
  const solve: Solver = (formula) => {
    // A member's place is worked out from its struct's, so starting from 0 gives an offset.
    const initial = formula.attribute === AT.data_member_location ? 0n : undefined;
    return attempt(
      () => evaluate(formula, frame, undefined, initial),
      () => formula,
    );
  };
  return bind(type, solve, frame.abi, "everything");
}

/** Works out formulas for one object. */
class ObjectSolver {
  readonly #object: Value;
  readonly #address: bigint;
  readonly #addressBits: number;

  constructor(object: Value) {
    this.#object = object;
    this.#addressBits = object.domain.abi.pointerSize * 8;
    this.#address = object.address ?? BigInt.asUintN(this.#addressBits, -STAND_IN_SIZE);
  }

  /** Throws, naming the attribute, if the number cannot be found. */
  number(quantity: Quantity, initial?: bigint): bigint {
    if (typeof quantity === "bigint") return quantity;
    const { abi, memory } = this.#object.domain;
    const context: VariableContext = {
      abi,
      bias: quantity.bias,
      read: (address, length) => readPlace(this.at(address, VOID).place, memory, length),
      variable: (entry) => numberIn(entry, { ...context, variable: undefined }),
    };
    const isOffset = quantity.attribute === AT.data_member_location;
    return attempt(
      () => {
        const number = evaluate(quantity, context, this.#address, isOffset ? this.#address : initial);
        return isOffset ? BigInt.asIntN(quantity.bits, number - this.#address) : number;
      },
      (error) => {
        const problem = error instanceof UnavailableValue ? `is ${error.reason}` : `cannot be read. ${error.message}`;
        throw new UnavailableValue(`its ${attributeName(quantity.attribute)} ${problem}`);
      },
    );
  }

  /** As `number`, but gives the formula back if it cannot be worked out. */
  ifKnown(formula: Formula): Quantity {
    return attempt(
      () => this.number(formula),
      () => formula,
    );
  }

  /** The `type` at an address that a formula gave. */
  at(address: bigint, type: CType): Value {
    const wrapped = BigInt.asUintN(this.#addressBits, address);
    const isWithin = this.#object.address === null && wrapped >= this.#address;
    return isWithin ? this.#object.moved(wrapped - this.#address, type) : this.#object.domain.at(wrapped, type);
  }
}

/** `settled` under the typedefs and qualifiers that `declared` has. */
function renamed(declared: CType, settled: CType): CType {
  if (declared.kind === "typedef" || declared.kind === "qualified")
    return withTarget(declared, renamed(declared.target, settled));
  return settled.origin ? settled : Object.assign(settled, { origin: declared.origin });
}

function settleArray(layout: ArrayLayout, object: Value): Value {
  const solver = new ObjectSolver(object);
  for (const state of ["allocated", "associated"] as const) {
    const quantity = layout[state];
    if (quantity !== undefined && solver.number(quantity) === 0n) throw new UnavailableValue(ABSENT[state]);
  }
  const rank = layout.rank === undefined ? null : solver.number(layout.rank);
  if (rank !== null && (rank < 0n || rank > HIGHEST_RANK)) throw new UnavailableValue(`its DW_AT_rank is ${rank}`);
  const dimensions =
    rank === null
      ? layout.dimensions
      : Array.from({ length: Number(rank) }, (_, index) =>
          solvedDimension(layout.dimensions[0], (formula) => solver.number(formula, BigInt(index))),
        );
  const isCount = ({ attribute }: Formula): boolean => attribute === AT.upper_bound || attribute === AT.count;
  const { dataLocation, size, ...shape } = solvedArray({ ...layout, dimensions }, (formula) =>
    layout.isLikeC && isCount(formula) ? solver.ifKnown(formula) : solver.number(formula),
  );
  const array = arrayOf({ ...shape, rank: undefined, size: dataLocation === undefined ? size : undefined });
  const type = rank === 0n ? array : renamed(object.type, array);
  return dataLocation === undefined ? object.moved(0n, type) : solver.at(solver.number(dataLocation), type);
}

/** A layout with quantities that are left for each object to say. */
export class OpenLayout implements DynamicLayout {
  /** Views make a class for each struct type, so objects of one shape share theirs. */
  readonly #structsByShape = new Map<string, CType>();

  constructor(readonly layout: Layout) {}

  /** What goes wrong makes this one value unavailable, with the reason. */
  settle(subject: unknown): Value {
    const object = subject as Value;
    const { layout } = this;
    return attempt(
      () => (layout.kind === "array" ? settleArray(layout, object) : this.#settleStruct(layout, object)),
      (error) =>
        object.domain.unavailable(object.type, error instanceof UnavailableValue ? error.reason : error.message),
    );
  }

  #settleStruct(layout: StructLayout, object: Value): Value {
    const { abi } = object.domain;
    const solver = new ObjectSolver(object);
    const members = membersOf(layout.parts);
    const shape: unknown[] = [];
    const noted = (quantity: Quantity): Quantity => (
      shape.push(typeof quantity === "bigint" ? quantity : "?"),
      quantity
    );
    const fromMember = (formula: Formula): Quantity => {
      const member = members.find(({ id }) => id === formula.member);
      if (!member) return formula;
      const field = fieldOf(solved(member, ["offset"], (offset) => solver.number(offset)));
      if (field.type.resolved.dynamicLayout) throw new SeicentoError("A discriminant is not a number");
      return noted(BigInt(object.member(field).scalar()));
    };
    const solve: Solver = (formula) => {
      if (formula.member === undefined) return noted(solver.ifKnown(formula));
      const number = fromMember(formula);
      if (typeof number === "bigint") return number;
      throw new UnavailableValue(`its ${attributeName(formula.attribute)} is in an object around it`);
    };
    // Only the variants that are live are looked into, since the others' discriminants may be anything.
    const live = (parts: readonly Part[]): Part[] =>
      parts.flatMap((part) => {
        if ("field" in part) return solvedParts([part], solve, (type) => bind(type, fromMember, abi, "members"));
        const { discriminant, variants } = solved(part, ["discriminant"], solve);
        if (typeof discriminant === "object") throw optimisedOut();
        return liveVariants({ discriminant, variants }).flatMap((variant) => live(variant.parts));
      });
    const settled = { ...solved(layout, ["size"], solve), parts: live(layout.parts) };
    if (this.#structsByShape.size >= MOST_SHAPES_KEPT) this.#structsByShape.clear();
    const type = cached(this.#structsByShape, shape.join(), () => plainTypeOf(settled, abi));
    return object.moved(0n, renamed(object.type, type));
  }
}
