import { decodeUnsigned } from "../bytes/integers.js";
import { isScalar } from "../ctypes/classify.js";
import type { Field } from "../ctypes/members.js";
import { isCountedText } from "../ctypes/storage.js";
import type { CType, StructType } from "../ctypes/types.js";
import { isUntyped } from "../ctypes/untyped.js";
import { toCount } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { BankPlace } from "./bank.js";
import { isWideText, terminatedText } from "./characters.js";
import type { Domain } from "./domain.js";
import { anyElement, anyField, anyNumber, anyScalar, anyTarget, cannot } from "./general-access.js";
import { checkContiguous, countedText, gatheredBytes, settledValue } from "./layouts.js";
import { offsetOf } from "./member-lookup.js";
import { movePlace, readPlace, UnavailableValue, writePlace, type Place } from "./place.js";
import { bytesToStore, toPlain, type Storable } from "./plain.js";
import { stringOf } from "./printers/access.js";
import { contentsOf } from "./printers/contents.js";
import { dynamicOf } from "./printers/dynamic.js";
import { quickNumber, quickTarget } from "./quick-reads.js";
import { checkSupported, insertBits, storageOf, type BitRange } from "./scalars.js";
import { shortcutsOf, type Shortcuts } from "./shortcuts.js";
import { summarise } from "./summary.js";
import type { StructView, ValueOf } from "./typed-value.js";
import { valueBehind, viewOf, type View } from "./view.js";

const LONGEST_STRING = 2 ** 24;
const LAST_ADDRESS = 2n ** 64n - 1n;

/** `place`, in a bank if it is in memory. Damaged debug info can give an address that no bank has. */
function banked(domain: Domain, place: Place): Place {
  if (place instanceof BankPlace) return place;
  const isAddress = place.kind === "memory" && place.address >= 0n && place.address <= LAST_ADDRESS;
  return isAddress ? domain.bank.locate(place.address) : place;
}

/** A typed place in a domain. Making one reads nothing. */
export class Value {
  /** The domain it belongs to. */
  declare readonly domain: Domain;
  /** Its C type. */
  declare readonly type: CType;
  /** @internal */
  declare readonly place: Place;
  /** @internal */
  declare readonly bits?: BitRange;
  #shortcuts: Shortcuts | undefined;

  /** @internal Given the `shortcuts` of a static type, there is nothing to settle. */
  constructor(domain: Domain, type: CType, place: Place, bits?: BitRange, shortcuts?: Shortcuts) {
    this.domain = domain;
    this.type = type;
    this.place = place;
    this.bits = bits;
    this.#shortcuts = shortcuts;
    if (shortcuts) return;
    const settled = settledValue(this);
    if (settled) this.type = settled.type;
    this.place = settled ? settled.place : banked(domain, place);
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
    const own = (this.#shortcuts ??= shortcutsOf(this.type));
    const step = (own.isStruct ? own : own.pointerSize > 0 ? own.target : null)?.step(name);
    const start = step && (own.isStruct ? this.place : quickTarget(this, own));
    const place = start instanceof BankPlace && start.moved(step!.offset);
    return place ? new Value(this.domain, step!.to.type, place, step!.bits, step!.to) : anyField(this, name);
  }

  /**
   * Element `index` of an array, or of the elements a pointer points to; as in C, their bounds are not checked. Those
   * of a library's string or sequence are. A map takes a key.
   */
  index(index: Integer | string): Value {
    const own = (this.#shortcuts ??= shortcutsOf(this.type));
    const position = typeof index === "bigint" ? Number(index) : (index as number);
    const element = Number.isSafeInteger(position) && own.isIndexedAsInC && own.target;
    const first = element && (own.isArray ? this.place : quickTarget(this, own));
    const place = first instanceof BankPlace && first.moved(position === 0 ? 0 : position * own.stride);
    if (!element || !place) return anyElement(this, index);
    return new Value(this.domain, element.type, place, undefined, element);
  }

  /** What a pointer or smart pointer points to, what an optional holds, or the first element of an array. */
  deref(): Value {
    const own = (this.#shortcuts ??= shortcutsOf(this.type));
    const place = quickTarget(this, own);
    const target = place && own.target;
    return target ? new Value(this.domain, target.type, place, undefined, target) : anyTarget(this);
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
    const { address, domain } = this;
    if (address === null) throw cannot(this, "have its address taken, as it is not in memory");
    return domain.scalar(shortcutsOf(this.type).pointer(domain.abi.pointerSize), address);
  }

  /** Converts a scalar as C does. To a struct or array, or from a struct, it looks at the same bytes in a new way. */
  cast(type: CType | string): Value {
    const target = this.domain.type(type);
    if (this.type.kind === "undefined" && isUntyped(this.type)) return new Value(this.domain, target, this.place);
    if (isScalar(target)) checkSupported(this.type);
    const from = this.type.resolved.kind;
    if (target.resolved.kind === "pointer" && (from === "array" || from === "function"))
      return this.addressOf().cast(target);
    if (isScalar(target) && isScalar(this.type)) return this.domain.scalar(target, this.scalar());
    if (this.bits) throw cannot(this, `be cast to ${visible(target.name)}, as it is a bit-field`);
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
    return quickNumber(this, (this.#shortcuts ??= shortcutsOf(this.type))) ?? anyNumber(this);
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
    if (type.kind !== "array" && type.kind !== "pointer") throw cannot(this, "be read as a string");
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
    const own = (this.#shortcuts ??= shortcutsOf(this.type));
    const number = quickNumber(this, own) ?? anyScalar(this);
    return typeof number === "number" && own.isNarrowInteger ? BigInt(number) : number;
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
