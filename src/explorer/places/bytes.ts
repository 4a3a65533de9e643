import { HeapBlock } from "../../analysis/heap/block.js";
import type { Depiction } from "../../display/depictions.js";
import { titleLine } from "../../display/render/pieces.js";
import { readWithHoles } from "../../display/values/hexdump.js";
import type { Domain } from "../../domain/domain.js";
import { asDomain } from "../../domain/subject.js";
import { asValue } from "../../domain/value.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { Frame } from "../../program/stack/frame.js";
import { attempt } from "../../support/errors.js";
import { compare, hex, max, min } from "../../support/numbers.js";
import type { BytePage, BytesView } from "../messages.js";
import { codeOnly, addressLiteral, noSuchPart, type Place, SUBJECT } from "../place.js";
import { plainText, textOf } from "../text.js";
import type { NamedDomain } from "./address.js";

const MOST_RANGES = 20_000;
const MOST_FIELDS = 2000;
/** More rows than these bytes fill could not be counted exactly, so only so much of a range is offered. */
const WIDEST_RANGE = 1n << 40n;
const PAGE = 4096n;
const SPACE_END = 1n << 64n;
const USUAL_LENGTH = 256;

type Bounds = [start: bigint, end: bigint];

/** Bytes of memory, with no fields. What a recording lacks is unreadable like any other hole. */
export function domainBytes(memory: AddressSpace, address: bigint, length: number): BytePage {
  const byteAt = (_: unknown, offset: number): number | null =>
    attempt(
      () => memory.read(address + BigInt(offset), 1)[0],
      () => null,
    );
  const bytes = attempt(
    () => readWithHoles(memory, address, length),
    () => Array.from({ length }, byteAt),
  );
  return { bytes, fields: [] };
}

/** What is mapped, joined where it touches, and always with the page of `address` among it. */
function rangesAround(memory: AddressSpace, address: bigint): { ranges: Bounds[]; isWhole: boolean } {
  const listed = attempt(
    () => memory.ranges?.() ?? [],
    () => [],
  );
  const all = listed.map(({ start, length }): Bounds => [BigInt(start), BigInt(start) + BigInt(length)]);
  if (!all.some(([start, end]) => start <= address && address < end)) {
    const page = address - (address % PAGE);
    // A gdb stub may not say what is mapped, and then any address is worth a try.
    all.push(listed.length > 0 ? [page, page + PAGE] : [0n, SPACE_END]);
  }
  const joined: Bounds[] = [];
  for (const [start, end] of all.sort((a, b) => compare(a[0], b[0]))) {
    const last = joined.at(-1);
    if (last && start <= last[1]) last[1] = max(last[1], end);
    else if (end > start) joined.push([start, end]);
  }
  const first = Math.max(0, joined.findIndex(([, end]) => address < end) - MOST_RANGES / 2);
  const ranges = joined.slice(first, first + MOST_RANGES).map(([start, end]): Bounds => {
    const from = max(start, min(address - (address % PAGE) - WIDEST_RANGE / 2n, end - WIDEST_RANGE));
    return [from, min(end, from + WIDEST_RANGE)];
  });
  return { ranges, isWhole: ranges.length === joined.length };
}

/** A step such as `0x1000+16` leads to some of the bytes, for their code alone. */
function selections(codeOf: (address: bigint, length: number) => string): Place["step"] {
  return (step) => {
    const parts = /^(0x[\da-f]{1,16})\+(\d{1,15})$/.exec(step);
    if (!parts) throw noSuchPart();
    return codeOnly(codeOf(BigInt(parts[1]), Number(parts[2])));
  };
}

function wordFacts(domain: Domain | null | undefined): Pick<BytesView, "littleEndian" | "pointerSize"> {
  return { littleEndian: domain?.abi.littleEndian ?? true, pointerSize: domain?.abi.pointerSize ?? null };
}

interface Space {
  readonly memory: AddressSpace;
  readonly domain: Domain | null;
  readonly title: string;
  readonly code: string;
}

function spacePlace({ memory, domain, title, code }: Space, address: bigint, length: number, width = 16): Place {
  const codeOf = (start: bigint, size: number): string =>
    `hexdump(${code}, ${addressLiteral(start)}, ${size || USUAL_LENGTH})`;
  return {
    kind: "bytes",
    code: codeOf(address, length),
    domains: domain ? [domain] : [],
    step: selections(codeOf),
    bytes: (start, size) => domainBytes(memory, start, size),
    view() {
      const { ranges, isWhole } = rangesAround(memory, address);
      return {
        kind: "bytes",
        title: textOf(titleLine(title, "")),
        ranges: ranges.map(([start, end]) => [hex(start), hex(end)]),
        isMemory: true,
        chosen: { address: hex(address), size: length },
        width,
        ...wordFacts(domain),
        notes: isWhole ? [] : ["Only the nearest ranges of memory are here. Go to an address to see others."],
      };
    },
  };
}

/** All of a domain's memory, opened at `address`. */
export function memoryPlace(named: NamedDomain, address: bigint, length: number): Place {
  const { domain } = named;
  return spacePlace({ memory: domain.memory, domain, title: domain.title, code: named.code }, address, length);
}

/** What `hexdump` was given: all of some memory, or else a value, a frame or an array with its fields. */
export function dumpPlace({ of, source, memory, offset, length, width }: Depiction & { view: "hexdump" }): Place {
  const { origin } = source;
  const first = origin + BigInt(offset);
  if (memory) {
    const domain = asDomain(of);
    return spacePlace({ memory, domain, title: domain?.title ?? "Memory", code: SUBJECT }, first, length ?? 0, width);
  }
  const domain = of instanceof Frame ? of.thread.process : asValue(of instanceof HeapBlock ? of.chunk : of)?.domain;
  const size = source.continues ? Math.max(source.size, offset + (length ?? 0)) : source.size;
  const codeOf = (start: bigint, count: number): string =>
    `hexdump(${SUBJECT}, { offset: ${hex(start - origin)}, length: ${count} })`;
  return {
    kind: "bytes",
    code: `hexdump(${SUBJECT})`,
    domains: domain ? [domain] : [],
    step: selections(codeOf),
    bytes(address, count) {
      const start = Number(address - origin);
      if (start < 0 || start + count > size) throw noSuchPart();
      const fields = (source.spans?.(start, start + count) ?? []).slice(0, MOST_FIELDS).map((span) => ({
        address: hex(origin + BigInt(span.offset)),
        size: span.length,
        name: plainText(span.label),
        value: textOf(span.value),
        isPadding: span.isPadding,
      }));
      return { bytes: source.read(start, count), fields };
    },
    view: () => ({
      kind: "bytes",
      title: textOf(source.title),
      ranges: size > 0 ? [[hex(origin), hex(origin + BigInt(size))]] : [],
      isMemory: false,
      chosen: { address: hex(first), size: length ?? 0 },
      width,
      ...wordFacts(domain),
      notes: source.remark ? [plainText(source.remark)] : [],
    }),
  };
}
