import { decodeUnsigned } from "../bytes/integers.js";
import { integerOf, isReference, isScalar } from "../ctypes/classify.js";
import type { Field } from "../ctypes/members.js";
import { shortName } from "../ctypes/short-names.js";
import { isCountedText } from "../ctypes/storage.js";
import { PointerType, type CType, type StructType } from "../ctypes/types.js";
import { toBigInt, toCount } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { isWideText, terminatedText } from "./characters.js";
import type { Domain } from "./domain.js";
import { checkContiguous, countedText, gatheredBytes, settledValue, unusualElement } from "./layouts.js";
import { memberPath, offsetOf } from "./member-lookup.js";
import { movePlace, readPlace, UnavailableValue, writePlace, type Place } from "./place.js";
import { bytesToStore, toPlain, type Storable } from "./plain.js";
import { elementOf, heldBy, ownerOfMember, stringOf } from "./printers/access.js";
import { contentsOf } from "./printers/contents.js";
import { dynamicOf } from "./printers/dynamic.js";
import { isHolder } from "./printers/printer.js";
import { readingOf } from "./printers/registry.js";
import { checkScalar, checkSupported, decodeScalar, insertBits, storageOf, type BitRange } from "./scalars.js";
import { sliceOf } from "./slices.js";
import { summarise } from "./summary.js";
import type { StructView, ValueOf } from "./typed-value.js";
import { valueBehind, viewOf, type View } from "./view.js";

const LONGEST_STRING = 2 ** 24;

/** A typed place in a domain. Making one reads nothing. */
export class Value {
  /** The domain it belongs to. */
  readonly domain: Domain;
  /** Its C type. */
  readonly type: CType;
  /** @internal */
  readonly place: Place;
  /** @internal */
  readonly bits?: BitRange;

  /** @internal */
  constructor(domain: Domain, type: CType, place: Place, bits?: BitRange) {
    this.domain = domain;
    this.type = type;
    this.place = place;
    this.bits = bits;
    const settled = settledValue(this);
    if (settled) ({ type: this.type, place: this.place } = settled);
  }

  /** Where it is, or null if it is not in memory: in a register, say, or the result of arithmetic. */
  get address(): bigint | null {
    return this.place.kind === "memory" ? this.place.address : null;
  }

  /** The value as plain JavaScript that reads memory on demand. A struct's properties are its members. */
  get view(): View {
    return viewOf(this);
  }

  /** As `view`, but a library's strings, sequences, maps, sets and smart pointers are what they hold. */
  get contents(): View {
    return contentsOf(this);
  }

  /** The member called `name`, also through a pointer, a smart pointer, an anonymous member or a base class. */
  field(name: string): Value {
    const holder = this.#referent();
    const object = ownerOfMember(holder.type.resolved.kind === "pointer" ? holder.deref() : holder, name);
    return memberPath(object.type, name).reduce((value, field) => value.member(field), object);
  }

  /**
   * Element `index` of an array, or of the elements a pointer points to; as in C, their bounds are not checked. Those
   * of a library's string or sequence are. A map takes a key.
   */
  index(index: Integer | string): Value {
    const referent = this.#referent();
    const holder = sliceOf(referent)?.elements ?? referent;
    const type = holder.type.resolved;
    const element = type.kind === "array" ? null : elementOf(holder, index);
    if (element) return element;
    if (type.kind !== "array" && type.kind !== "pointer") throw this.#cannot("be indexed");
    const position = toBigInt(index as Integer, "index");
    const unusual = unusualElement(holder, position);
    if (unusual) return unusual;
    const first = type.kind === "pointer" ? holder.deref() : holder;
    const isMoved = position !== 0n && first.place.kind !== "missing";
    return first.moved(isMoved ? position * BigInt(type.target.size) : 0n, type.target);
  }

  /** What a pointer or smart pointer points to, what an optional holds, or the first element of an array. */
  deref(): Value {
    const type = this.type.resolved;
    if (type.kind === "array") return this.index(0);
    if (type.kind !== "pointer") {
      const reading = readingOf(this);
      if (isHolder(reading)) return heldBy(this, reading);
      throw this.#cannot("be dereferenced, as it is not a pointer");
    }
    if (this.place.kind === "synthetic") return this.place.target();
    return new Value(this.domain, type.target, { kind: "memory", address: this.scalar() as bigint });
  }

  /**
   * The same object as its run-time type: a C++ class by its vtable, a Rust trait object, or what a Go interface holds.
   * A pointer gives a pointer. Throws if the type cannot be told.
   */
  dynamic(): Value {
    return dynamicOf(this);
  }

  /** A pointer to this value. */
  addressOf(): Value {
    if (this.bits) throw new SeicentoError("A bit-field has no address of its own");
    if (this.address === null) throw this.#cannot("have its address taken, as it is not in memory");
    return this.domain.scalar(new PointerType(this.type, this.domain.abi.pointerSize), this.address);
  }

  /** Converts a scalar as C does. To a struct or array, or from a struct, it looks at the same bytes in a new way. */
  cast(type: CType | string): Value {
    const target = this.domain.type(type);
    if (isScalar(target)) checkSupported(this.type);
    const from = this.type.resolved.kind;
    if (target.resolved.kind === "pointer" && (from === "array" || from === "function"))
      return this.addressOf().cast(target);
    if (isScalar(target) && isScalar(this.type)) return this.domain.scalar(target, this.scalar());
    if (this.bits) throw this.#cannot(`be cast to ${visible(target.name)}, as it is a bit-field`);
    return new Value(this.domain, target, this.place);
  }

  /** The `type` that holds this value as its `member`. Given a pointer to the member, it gives a pointer. */
  containerOf(type: CType | string, member: string): Value {
    const container = this.domain.type(type);
    const offset = BigInt(offsetOf(container, member));
    if (this.type.resolved.kind !== "pointer") return this.moved(-offset, container);
    return this.deref().moved(-offset, container).addressOf();
  }

  /** A `number` for floats and for integers and enums of up to 32 bits; a `bigint` for wider ones and pointers. */
  read(): View {
    const value = this.scalar();
    return (integerOf(this.type)?.size ?? Infinity) <= 4 ? Number(value) : value;
  }

  /** Stores a number, an enum's name, text, bytes, an array, an object of members, or another value. */
  write(content: Storable): void {
    checkContiguous(this.type, "be written whole");
    const { memory, abi } = this.domain;
    let bytes = bytesToStore(this, content, asValue);
    const littleEndian = storageOf(this.type)?.littleEndian ?? abi.littleEndian;
    if (this.bits) bytes = insertBits(this.bytes(), this.bits, decodeUnsigned(bytes, littleEndian), littleEndian);
    writePlace(this.place, memory, bytes);
  }

  /**
   * The text in an array or behind a pointer, up to its NUL, or the whole of a library's string. `maxLength` counts
   * bytes, or characters if they are wide.
   */
  string(maxLength?: number): string {
    const most = maxLength === undefined ? null : toCount(maxLength, "length");
    if (isCountedText(this.type)) return countedText(this, most ?? LONGEST_STRING);
    const type = this.type.resolved;
    const text = type.kind === "array" ? null : stringOf(this, most ?? Infinity);
    if (text !== null) return text;
    if (type.kind !== "array" && type.kind !== "pointer") throw this.#cannot("be read as a string");
    const width = isWideText(type) ? type.target.size : 1;
    const room = (type.kind === "array" && type.knownSize) || Infinity;
    return terminatedText(this.deref(), width, Math.min(most ?? LONGEST_STRING, room / width));
  }

  /** A copy of its bytes. For a bit-field, the bytes that hold it. */
  bytes(): Uint8Array {
    if (this.place.kind === "missing") throw new UnavailableValue(this.place.reason);
    const gathered = gatheredBytes(this);
    if (gathered) return gathered;
    const length = this.bits ? Math.ceil((this.bits.offset + this.bits.size) / 8) : this.type.size;
    return readPlace(this.place, this.domain.memory, length);
  }

  /** A deep copy in plain objects, arrays, strings and numbers. Only `char` pointers are followed. */
  toJS(): View {
    return toPlain(this);
  }

  /** The value on one line, as in `{x = 1, y = 2}`. */
  toString(): string {
    return summarise(this);
  }

  /** @internal Lets `Number(value)` and `BigInt(value)` work. */
  valueOf(): unknown {
    return isScalar(this.type) ? this.read() : this;
  }

  /** @internal The value of a scalar: a `number` for a float, a `bigint` for all else. */
  scalar(): number | bigint {
    checkScalar(this.type);
    return decodeScalar(this.type, this.bytes(), this.domain.abi.littleEndian, this.bits);
  }

  /** @internal The fields that are live: all of them, except for the unchosen variants of a Rust enum. */
  liveFields(): readonly Field[] {
    const fields = this.type.fields;
    const discriminant = fields.find((field) => field.variant)?.variant?.discriminant;
    if (!discriminant) return fields;
    const tag = this.member(discriminant);
    const width = tag.bits?.size ?? tag.type.size * 8;
    const held = BigInt.asUintN(width, BigInt(tag.scalar()));
    const chosen =
      fields.find((field) => field.variant?.values?.some((value) => BigInt.asUintN(width, value) === held)) ??
      fields.find((field) => field.variant?.values === null);
    return fields.filter((field) => !field.variant || field === chosen);
  }

  /** @internal One of this value's own fields. */
  member(field: Field): Value {
    const position = field.dependsOnContent ? this.type.fields.indexOf(field) : -1;
    if (position >= 0) return this.member((this.type.resolved as StructType).body!.sizedFor!(this).fields[position]);
    if (field.bitSize !== undefined && field.bitOffset !== undefined) {
      const { place } = this.moved(BigInt(Math.floor(field.bitOffset / 8)), field.type);
      return new Value(this.domain, field.type, place, { offset: field.bitOffset & 7, size: field.bitSize });
    }
    if (field.offset !== null) return this.moved(BigInt(field.offset), field.type);
    if (!field.locate || this.address === null) {
      throw new SeicentoError(
        `The member ${visible(field.name ?? field.type.name)} of ${visible(this.type.name)} has no offset`,
      );
    }
    const address = field.locate(this.address, (at, length) => this.domain.memory.read(at, length));
    return new Value(this.domain, field.type, { kind: "memory", address });
  }

  /** @internal A `type` that lies `offset` bytes from this value. */
  moved(offset: bigint, type: CType): Value {
    return new Value(this.domain, type, movePlace(this.place, offset, this.domain.abi.pointerSize * 8));
  }

  #referent(): Value {
    return isReference(this.type) ? this.deref() : this;
  }

  #cannot(what: string): SeicentoError {
    checkSupported(this.type);
    return new SeicentoError(`A value of type ${visible(shortName(this.type.name))} cannot ${what}`);
  }
}

/** The `Value` behind a view. A view made from a pointer gives the struct it points to. */
export function valueOf<Seen extends StructView | StructView[]>(view: Seen): ValueOf<Seen>;
export function valueOf(view: View): Value;
export function valueOf(view: View): Value {
  const value = view instanceof Value ? view : valueBehind(view);
  if (value) return value;
  throw new SeicentoError("valueOf() needs a view of a struct or array; numbers, strings and null have no way back");
}

/** The `Value` that `subject` is or is a view of; null for anything else. */
export function asValue(subject: unknown): Value | null {
  return subject instanceof Value ? subject : valueBehind(subject);
}
