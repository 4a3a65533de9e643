// What the type checker is told of a target's values. Nothing here exists at run time.
import type { Integer } from "../support/numbers.js";
import type { Value } from "./value.js";
import type { View } from "./view.js";

declare const cName: unique symbol;

/** The base of the declarations that are generated for structs. `Name` is the struct's name in C. */
export interface StructView<Name extends string = string> {
  readonly [cName]: Name;
}

/** Whether `Seen` is `any`, as the view of a value is when nothing is known of its type. */
export type IsUnknown<Seen> = 0 extends 1 & Seen ? true : false;

/** A `Value` whose view is `Seen`, or a plain one if that is not known. */
export type ValueOf<Seen> = IsUnknown<Seen> extends true ? Value : TypedValue<Seen>;

/** A struct says nothing here, since it may be a smart pointer or a container. */
type Element<Seen> = Seen extends (infer Item)[] ? Item : View;

/** A `Value` whose C type is known to the type checker. `Seen` is the type of its `view`. */
export interface TypedValue<Seen, Contents = View> extends Value {
  /** Like `view`, but library types read as their language means them: strings, arrays, maps and sets. */
  readonly contents: Contents;
  /** The value as plain JavaScript that reads memory on demand. A struct's properties are its members. */
  readonly view: Seen;
  /** A `number` for floats and for integers and enums of up to 32 bits; a `bigint` for wider ones and pointers. */
  read(): Seen extends number ? number : bigint;
  /** The member called `name`, also through a pointer, an anonymous member or a base class. */
  field<Name extends keyof Seen & string>(name: Name): ValueOf<Seen[Name]>;
  field(name: string): Value;
  /** Element `index` of an array, of the elements a pointer points to, or of a container. A map takes a key. */
  index(index: Integer | string): ValueOf<Element<Seen>>;
  /** What a pointer or smart pointer points to, or the first element of an array. */
  deref(): ValueOf<Element<Seen>>;
}
