import { HeapBlock } from "../../analysis/heap/block.js";
import { readPlace, movePlace } from "../../domain/place.js";
import { asDomain, type DomainOrFile } from "../../domain/subject.js";
import { asValue, type Value } from "../../domain/value.js";
import type { AddressSpace, Range } from "../../memory/address-space.js";
import { readPrefix } from "../../memory/reading.js";
import { Frame } from "../../program/stack/frame.js";
import { toAddress, toCount } from "../../support/arguments.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { hex, type Integer } from "../../support/numbers.js";
import { checkOptions } from "../../support/options.js";
import { plural } from "../../support/text.js";
import { fieldSpans } from "./field-spans.js";
import { sectionBytesOf } from "../files/section-bytes.js";
import { frameBytes } from "../process/frame-spans.js";
import { depicting } from "../depictions.js";
import type { ByteSource } from "./byte-source.js";
import { renderDump } from "./hex-view.js";
import { Picture } from "../render/picture.js";
import { lines, note, stack, titleLine } from "../render/pieces.js";
import { variableName } from "./tree-model.js";
import { refineForDisplay } from "./tree-model.js";
import { valueTitle } from "./tree.js";

const USUAL_MOST_BYTES = 1024;
const MOST_BYTES = 16_384;
const BYTES_OF_OPEN_MEMORY = 256;
const WIDEST_ROW = 256;
const LONGEST_HOLE_STEP = 4096;
const ADDRESS_SPACE_END = 1n << 64n;

/** Which bytes `hexdump` shows, and how. */
export interface HexdumpOptions {
  /** Bytes in a row; 16 by default. */
  readonly width?: number;
  /** Bytes to skip. */
  readonly offset?: Integer;
  /** Bytes to show, up to 16,384; by default, up to 1,024. */
  readonly length?: Integer;
}

/** Whether `subject` has the methods of an address space. */
export function isAddressSpace(subject: unknown): subject is AddressSpace {
  const space = subject as Partial<AddressSpace> | null | undefined;
  return typeof space?.read === "function" && typeof space.ranges === "function";
}

/** How far a hole at `at` goes, up to `most`. A fault for every byte is too slow, so only its far end is tried. */
function holeLength(memory: AddressSpace, ranges: readonly Range[], at: bigint, most: number): number {
  let length = Math.min(most, LONGEST_HOLE_STEP);
  for (const { start } of ranges) if (start > at && start - at < length) length = Number(start - at);
  while (length > 1 && readPrefix(memory, at + BigInt(length - 1), 1).length > 0) length >>= 1;
  return length;
}

/** `length` bytes of memory, with null for each that cannot be read. */
export function readWithHoles(memory: AddressSpace, address: bigint, length: number): (number | null)[] {
  const bytes: (number | null)[] = [];
  const ranges = lazy(() => memory.ranges());
  while (bytes.length < length) {
    const at = address + BigInt(bytes.length);
    const wanted = Math.min(length - bytes.length, Number(ADDRESS_SPACE_END - at));
    const readable = wanted > 0 ? readPrefix(memory, at, wanted) : [];
    for (const byte of readable) bytes.push(byte);
    if (readable.length > 0) continue;
    const hole = wanted > 0 ? holeLength(memory, ranges(), at, wanted) : length - bytes.length;
    for (let count = 0; count < hole; count++) bytes.push(null);
  }
  return bytes;
}

function memorySource(memory: AddressSpace, origin: bigint, size: number): ByteSource {
  const read: ByteSource["read"] = (offset, length) => readWithHoles(memory, origin + BigInt(offset), length);
  return { origin, size, continues: true, read };
}

function frameSource(frame: Frame): ByteSource {
  const { start, size, spans, elsewhere, stackPointer } = frameBytes(frame);
  return {
    ...memorySource(frame.thread.process.memory, start, size),
    title: titleLine(String(frame), `${plural(size, "byte")} of stack, stack pointer ${hex(stackPointer)}`),
    remark: elsewhere.length > 0 ? `Not on the stack here: ${elsewhere.join(", ")}.` : undefined,
    spans: () => spans,
  };
}

/** The bytes of a value, wherever it is kept. */
export function valueSource(value: Value): ByteSource {
  const { address, domain, place, bits } = value;
  const size = bits ? Math.ceil((bits.offset + bits.size) / 8) : value.type.knownSize;
  const described = {
    title: valueTitle(value),
    spans: (start: number, end: number) => fieldSpans(value, variableName(value), start, end),
  };
  if (address !== null) return { ...memorySource(domain.memory, address, size ?? BYTES_OF_OPEN_MEMORY), ...described };
  const byteAt = (offset: number): number | null =>
    attempt(
      () => readPlace(movePlace(place, BigInt(offset), 64), domain.memory, 1)[0],
      () => null,
    );
  // An error for each byte of a large value that is nowhere would take seconds.
  const isNowhere = place.kind === "missing" || place.kind === "synthetic";
  const read: ByteSource["read"] = (offset, length) =>
    Array.from({ length }, (_, index) => (isNowhere ? null : byteAt(offset + index)));
  return { origin: 0n, size: size ?? 0, read, ...described };
}

function arraySource(view: ArrayBufferView): ByteSource {
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  return { origin: 0n, size: bytes.length, read: (offset, length) => [...bytes.subarray(offset, offset + length)] };
}

function sourceOf(subject: unknown, address: Integer | undefined): ByteSource {
  const value = subject instanceof HeapBlock ? subject.chunk : asValue(subject);
  const whole = value
    ? valueSource(refineForDisplay(value))
    : ArrayBuffer.isView(subject)
      ? arraySource(subject)
      : subject instanceof Frame
        ? frameSource(subject)
        : sectionBytesOf(subject);
  if (whole && address === undefined) return whole;
  if (whole) throw new SeicentoError("To show part of a value or of bytes, write hexdump(subject, { offset, length })");
  const memory = asDomain(subject)?.memory ?? subject;
  if (!isAddressSpace(memory)) {
    throw new SeicentoError(
      "hexdump() needs a Value, a view, a frame, a section, a Uint8Array, or a domain, ELF file or address space with an address",
    );
  }
  if (address !== undefined) return memorySource(memory, toAddress(address), BYTES_OF_OPEN_MEMORY);
  const ranges = memory.ranges();
  const start = ranges[0]?.start ?? 0n;
  const last = ranges.at(-1);
  const span = last ? Number(last.start + last.length - start) : BYTES_OF_OPEN_MEMORY;
  return memorySource(memory, start, Math.min(span, BYTES_OF_OPEN_MEMORY));
}

function draw(subject: unknown, source: ByteSource, options: HexdumpOptions): Picture {
  const width = toCount(options.width ?? 16, "width");
  if (width < 1 || width > WIDEST_ROW)
    throw new SeicentoError(`The width must be from 1 to ${WIDEST_ROW}, not ${width}`);
  const offset = toCount(options.offset ?? 0, "offset");
  const asked = options.length === undefined ? null : toCount(options.length, "length");
  const rest = source.continues && !source.spans ? source.size : Math.max(0, source.size - offset);
  const wanted = asked === null ? rest : source.continues ? asked : Math.min(asked, rest);
  const length = Math.min(wanted, asked === null ? USUAL_MOST_BYTES : MOST_BYTES);
  const spans = source.spans?.(offset, offset + length) ?? [];
  const more = `The first ${plural(length, "byte")} of ${plural(wanted, "byte")}. See more with { offset: ${hex(offset + length)}, length: 4096 }.`;
  const picture = new Picture(
    stack(
      source.title ? lines([source.title]) : null,
      renderDump({ origin: source.origin, offset, bytes: source.read(offset, length), spans, width }),
      source.remark ? note(source.remark) : null,
      length < wanted && note(more),
    ),
  );
  const space = asDomain(subject)?.memory ?? subject;
  const memory = !source.spans && isAddressSpace(space) ? space : undefined;
  return depicting(picture, { view: "hexdump", of: subject, source, memory, offset, length: asked, width });
}

/** Shows the bytes of a value, a view, a frame or a heap block, coloured by field, or those of a section, an array or an address space. */
export function hexdump(subject: Value | Frame | HeapBlock | Uint8Array | object, options?: HexdumpOptions): Picture;
/** Shows `length` bytes of memory, 256 by default. */
export function hexdump(
  memory: DomainOrFile | AddressSpace,
  address: Integer,
  length?: Integer,
  options?: HexdumpOptions,
): Picture;
export function hexdump(
  subject: unknown,
  second?: Integer | HexdumpOptions,
  length?: Integer | HexdumpOptions,
  last?: HexdumpOptions,
): Picture {
  const hasAddress = second !== undefined && typeof second !== "object";
  const hasLength = length !== undefined && typeof length !== "object";
  const options = (hasAddress ? (last ?? (hasLength ? {} : length)) : second) ?? {};
  checkOptions("hexdump", options, ["width", "offset", "length"]);
  return draw(subject, sourceOf(subject, hasAddress ? second : undefined), {
    ...options,
    ...(hasLength && { length }),
  });
}
