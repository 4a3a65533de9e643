// Reads an ordinary number or pointer where it lies, without copying its bytes or working on a `bigint`.
import { BankPlace } from "./bank.js";
import type { Place } from "./place.js";
import { Load, type Shortcuts } from "./shortcuts.js";
import type { Value } from "./value.js";

/** Held bytes are copied here to be read, since making a `DataView` of them would take much longer. */
const heldWord = new DataView(new ArrayBuffer(8));

/** The first `size` bytes of a place, if they are held and all known. The next call overwrites them. */
function heldData(place: Place, size: number): DataView | null {
  if (place.kind !== "held" || place.known || place.bytes.length < size) return null;
  for (let at = 0; at < size; at++) heldWord.setUint8(at, place.bytes[at]);
  return heldWord;
}

/** The number at `at`, as `Value.read` gives it. */
function load(how: Load, data: DataView, at: number, littleEndian: boolean): number | bigint {
  switch (how) {
    case Load.Int32:
      return data.getInt32(at, littleEndian);
    case Load.Uint64:
      return data.getBigUint64(at, littleEndian);
    case Load.Uint32:
      return data.getUint32(at, littleEndian);
    case Load.Int64:
      return data.getBigInt64(at, littleEndian);
    default:
      return loadRare(how, data, at, littleEndian);
  }
}

/** Apart from `load`, so that that is short enough for V8 to inline. */
function loadRare(how: Load, data: DataView, at: number, littleEndian: boolean): number | bigint {
  switch (how) {
    case Load.Int8:
      return data.getInt8(at);
    case Load.Uint8:
      return data.getUint8(at);
    case Load.Int16:
      return data.getInt16(at, littleEndian);
    case Load.Uint16:
      return data.getUint16(at, littleEndian);
    case Load.Float32:
      return data.getFloat32(at, littleEndian);
    case Load.Float64:
      return data.getFloat64(at, littleEndian);
    default:
      return BigInt(data.getUint32(at, littleEndian));
  }
}

/** What `read` gives, or null if there is no shortcut to it. */
export function quickNumber({ domain, place, bits }: Value, shortcuts: Shortcuts): number | bigint | null {
  const how = shortcuts.load;
  if (how === Load.None || bits) return null;
  if (place instanceof BankPlace) {
    const { bank, at } = place;
    const span = bank.borrow(at, shortcuts.size);
    return span && load(how, span.data, at - span.start, bank.littleEndian);
  }
  const held = heldData(place, shortcuts.size);
  return held && load(how, held, 0, domain.bank.littleEndian);
}

/** Where a pointer points, or null if there is no shortcut to that. */
export function quickTarget({ domain, place, bits }: Value, { pointerSize }: Shortcuts): BankPlace | null {
  if (pointerSize === 0 || bits) return null;
  if (place instanceof BankPlace) {
    const { bank, at } = place;
    const span = bank.borrow(at, pointerSize);
    return span && bank.pointedTo(span.data, at - span.start, pointerSize);
  }
  const held = heldData(place, pointerSize);
  return held && domain.bank.pointedTo(held, 0, pointerSize);
}
