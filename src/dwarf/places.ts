// Evaluates a variable's location, to find where its bytes are.
import { decodeUnsigned, encodeInteger } from "../bytes/integers.js";
import { isDynamic } from "../ctypes/storage.js";
import type { CType } from "../ctypes/types.js";
import { UnavailableValue, type Place } from "../domain/place.js";
import { decodeScalar, storageOf } from "../domain/scalars.js";
import type { Value } from "../domain/value.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { encodeText } from "../support/text.js";
import { readBaseType } from "./base-types.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { locate, optimisedOut, type ExpressionContext, type Piece } from "./expression.js";
import { expressionAt } from "./loclists.js";
import { chainOf } from "./subranges.js";

const LARGEST_HELD = 2 ** 16;

/** What finding a variable may ask of the program, beyond what any expression may. */
export interface VariableContext extends ExpressionContext {
  /** Where the program is, without the load bias, for location lists. */
  readonly pc?: bigint;
  setRegister?(number: number, bits: bigint): void;
  /** The `type` at `offset` in another variable, for a pointer that was optimised away. */
  pointee?(variable: Entry, offset: number, type: CType): Value;
}

/** The bits of one piece as an integer, or null if it is optimised out. */
function bitsOf(piece: Piece, bitSize: number, context: VariableContext, type?: CType): bigint | null {
  const { littleEndian } = context.abi;
  const offset = piece.bitOffset ?? 0;
  if (piece.kind === "memory" || piece.kind === "bytes") {
    const length = Math.ceil((offset + bitSize) / 8);
    const bytes = piece.kind === "memory" ? context.read(piece.address, length) : piece.bytes.subarray(0, length);
    return decodeUnsigned(bytes, littleEndian) >> BigInt(littleEndian ? offset : bytes.length * 8 - offset - bitSize);
  }
  // An offset already says where in the register the value is.
  const held = offset ? undefined : type;
  const bits =
    piece.kind === "number" ? piece.bits : piece.kind === "register" ? context.register?.(piece.number, held) : null;
  return bits === null || bits === undefined ? null : bits >> BigInt(offset);
}

function assemble(pieces: readonly Piece[], type: CType, context: VariableContext): Place {
  const { littleEndian } = context.abi;
  // A descriptor is as large as its pieces, whatever it describes.
  const size = isDynamic(type)
    ? Math.ceil(pieces.reduce((bits, piece) => bits + (piece.bitSize ?? 64), 0) / 8)
    : type.size;
  if (size > LARGEST_HELD) throw optimisedOut();
  let [bits, mask, used] = [0n, 0n, 0];
  for (const piece of pieces) {
    const bitSize = Math.min(piece.bitSize ?? Infinity, size * 8 - used);
    if ((piece.bitOffset ?? 0) > 8 * LARGEST_HELD)
      throw new SeicentoError("A DWARF expression is damaged: a piece is too far into its place");
    const part = bitsOf(piece, bitSize, context, bitSize === size * 8 ? type : undefined);
    const shift = BigInt(littleEndian ? used : size * 8 - used - bitSize);
    used += bitSize;
    if (part === null) continue;
    bits |= BigInt.asUintN(bitSize, part) << shift;
    mask |= BigInt.asUintN(bitSize, -1n) << shift;
  }
  if (mask === 0n && size > 0) throw optimisedOut();
  const bytes = encodeInteger(bits, size, littleEndian);
  const [first] = pieces;
  const store =
    pieces.length === 1 && first.kind === "register" && context.setRegister
      ? (offset: number, changed: Uint8Array): void => {
          const whole = bytes.slice();
          whole.set(changed, offset);
          context.setRegister!(first.number, decodeUnsigned(whole, littleEndian));
        }
      : undefined;
  // A byte of bit-fields counts as known if any of it is, since its padding never is.
  return { kind: "held", bytes, known: encodeInteger(mask, size, littleEndian), store };
}

function constantPlace(entry: Entry, type: CType, context: VariableContext): Place {
  const number = entry.constant(AT.const_value);
  const text = entry.string(AT.const_value);
  const stored = entry.block(AT.const_value) ?? encodeText(text ?? "");
  const size = type.knownSize ?? stored.length + 1;
  if (size > LARGEST_HELD && size > stored.length) throw optimisedOut();
  // A constant is given as it is stored, without its bias or scale.
  const bytes = encodeInteger(number ?? 0n, size, storageOf(type)?.littleEndian ?? context.abi.littleEndian);
  bytes.set(stored.subarray(0, size));
  return { kind: "held", bytes };
}

function findPlace(entry: Entry, type: () => CType, context: VariableContext): Place {
  const located = entry.has(AT.const_value) ? entry : entry.holderOf(AT.location);
  const expression = expressionAt(located, context.pc ?? null);
  if (!expression) {
    const constant = entry.holderOf(AT.const_value);
    if (constant.has(AT.const_value)) return constantPlace(constant, type(), context);
    throw optimisedOut();
  }
  const pieces = locate(expression, context, located.unit);
  const [first] = pieces;
  if (first.kind === "memory" && first.bitSize === undefined) return { kind: "memory", address: first.address };
  const pointer = type().resolved;
  if (pieces.length === 1 && first.kind === "pointer" && pointer.kind === "pointer" && context.pointee) {
    return { kind: "synthetic", target: () => context.pointee!(first.target, first.offset, pointer.target) };
  }
  return assemble(pieces, type(), context);
}

/** The integer in a variable of a base type that is in memory, or null. */
export function numberIn(variable: Entry, context: VariableContext): bigint | null {
  const base = variable.type && chainOf(variable.type).at(-1)!;
  const type = base?.tag === TAG.base_type ? readBaseType(base, context.abi) : null;
  if (type?.kind !== "int") return null;
  const place = findPlace(variable, () => type, context);
  if (place.kind !== "memory") return null;
  return BigInt(decodeScalar(type, context.read(place.address, type.size), context.abi.littleEndian));
}

/** Where a variable is. Whatever goes wrong makes this one value unavailable, with the reason. */
export function placeOf(entry: Entry, type: () => CType, context: VariableContext): Place {
  return attempt(
    () => findPlace(entry, type, context),
    (error): Place => ({ kind: "missing", reason: error instanceof UnavailableValue ? error.reason : error.message }),
  );
}
