// JSON has no bigint, bytes, types or values, so each is an object with one key that says which it is.
import { isType, type CType } from "../../ctypes/types.js";
import type { Domain } from "../../domain/domain.js";
import type { Place } from "../../domain/place.js";
import { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { cached, lazy } from "../../support/lazy.js";
import { checkNesting } from "../../support/limits.js";
import {
  address,
  anything,
  instanceOf,
  integer,
  malformed,
  oneOf,
  optional,
  shape,
  text,
  upTo,
} from "../../program/journal/schema.js";
import { bytes, cType, typeFrom, typeNote } from "./type-notes.js";

const LONGEST_SYNTHETIC_CHAIN = 8;

function placeNote(place: Place, depth: number): object {
  if (place.kind === "held") return { kind: place.kind, bytes: place.bytes, known: place.known };
  if (place.kind === "memory") return { kind: place.kind, address: place.address };
  if (place.kind !== "synthetic") return place;
  const target = depth < 2 * LONGEST_SYNTHETIC_CHAIN ? attempt(place.target, () => null) : null;
  return target ? { kind: place.kind, target } : { kind: "missing", reason: "synthetic pointer" };
}

/** Turns answers into JSON, gathering the types that they mention. */
export class Encoder {
  readonly #typeNumbers = new Map<CType, number>();

  encode(data: unknown, depth = 0): unknown {
    const inner = (part: unknown): unknown => this.encode(part, depth + 1);
    if (typeof data === "bigint") return { n: String(data) };
    if (typeof data !== "object" || data === null) return data;
    if (Array.isArray(data)) return data.map(inner);
    if (data instanceof Uint8Array) return { b: Buffer.from(data).toString("base64") };
    if (isType(data)) return { t: cached(this.#typeNumbers, data, () => this.#typeNumbers.size) };
    if (data instanceof Value)
      return { v: inner({ type: data.type, place: placeNote(data.place, depth), bits: data.bits }) };
    return { o: Object.fromEntries(Object.entries(data).map(([name, part]) => [name, inner(part)])) };
  }

  /** Every type mentioned so far, and all that those mention, by number. */
  types(): unknown[] {
    const notes: unknown[] = [];
    for (const type of this.#typeNumbers.keys()) {
      const { head, rest } = typeNote(type);
      notes.push([this.encode(head), this.encode(rest)]);
    }
    return notes;
  }
}

/** Turns JSON back into answers. Values belong to `domain`, which is asked for only when one is decoded. */
export class Decoder {
  readonly #types = new Map<number, CType>();

  constructor(
    private readonly typeNotes: readonly unknown[],
    private readonly domain: (() => Domain) | null,
  ) {}

  decode(data: unknown, depth = 0): unknown {
    checkNesting(depth, "A recording");
    const inner = (part: unknown): unknown => this.decode(part, depth + 1);
    if (typeof data !== "object" || data === null) return data;
    if (Array.isArray(data)) return data.map(inner);
    const [[tag, content] = []] = Object.entries(data);
    if (tag === "n" && /^-?\d{1,4000}$/.test(text(content))) return BigInt(content);
    if (tag === "b") return new Uint8Array(Buffer.from(text(content), "base64"));
    if (tag === "t") return this.#type(integer(content), depth);
    if (tag === "v") return this.#value(inner(content));
    if (tag !== "o" || typeof content !== "object" || content === null) throw malformed();
    return Object.fromEntries(Object.entries(content).map(([name, part]) => [name, inner(part)]));
  }

  #type(number: number, depth: number): CType {
    const note = this.typeNotes[number];
    if (!Array.isArray(note)) throw malformed();
    return cached(this.#types, number, () =>
      typeFrom(
        this.decode(note[0], depth + 1),
        lazy(() => this.decode(note[1])),
        this.domain!().abi,
      ),
    );
  }

  #value(data: unknown): Value {
    const { type, place, bits } = shape({
      type: cType,
      place: anything,
      bits: optional(shape({ offset: upTo(7), size: upTo(8192) })),
    })(data);
    const { kind } = shape({ kind: oneOf("memory", "held", "missing", "synthetic") })(place);
    const at = (checked: Place): Value => new Value(this.domain!(), type, checked, bits);
    if (kind === "memory") return at({ kind, ...shape({ address })(place) });
    if (kind === "held") return at({ kind, ...shape({ bytes, known: optional(bytes) })(place) });
    if (kind === "missing") return at({ kind, ...shape({ reason: text })(place) });
    const { target } = shape({ target: instanceOf((given): given is Value => given instanceof Value) })(place);
    return at({ kind, target: () => target });
  }
}
