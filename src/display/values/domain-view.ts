// Draws the summaries of domains, namespaces and address spaces.
import type { Abi } from "../../ctypes/abi.js";
import type { Namespace } from "../../ctypes/namespace.js";
import type { Domain } from "../../domain/domain.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { styled } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, grid, lines, note, shorten, stack, titleLine, warning } from "../render/pieces.js";

const MOST_RANGES = 16;
const MOST_WARNINGS = 20;
const MOST_NAMES = 6;
const LONGEST_NAME = 24;

/** The first few of `problems`, for a subject whose `warnings` has them all. */
export function warnings(problems: readonly string[]): Rendering[] {
  const unlisted = problems.length - MOST_WARNINGS;
  const rest = unlisted > 0 ? [note(`${plural(unlisted, "more warning")} in .warnings`)] : [];
  return [...problems.slice(0, MOST_WARNINGS).map(warning), ...rest];
}

function abiText({ pointerSize, longSize, littleEndian }: Abi): string {
  return `${littleEndian ? "little" : "big"}-endian, ${pointerSize * 8}-bit pointers, ${longSize * 8}-bit long`;
}

function extentText(memory: AddressSpace): string {
  const ranges = memory.ranges();
  const total = ranges.reduce((sum, range) => sum + BigInt(range.length), 0n);
  return `${plural(total, "byte")} in ${plural(ranges.length, "range")}`;
}

/** Only the first names are asked for: to count them could mean reading all of a program's debug info. */
function someNames(names: Iterable<string>): string {
  const first: string[] = [];
  for (const name of names) {
    if (first.length === MOST_NAMES) return `${first.join(", ")}, …`;
    first.push(shorten(name, LONGEST_NAME));
  }
  return first.join(", ") || "none";
}

/** Draws a namespace: its ABI and the first of its names. */
export function renderNamespace(namespace: Namespace): Rendering {
  const sheet = factSheet(titleLine("Namespace", abiText(namespace.abi)), [
    [".types()", styled(INK.type, someNames(namespace.typeNames()))],
    [".symbols()", someNames(namespace.symbolNames())],
  ]);
  return stack(sheet, ...warnings(namespace.warnings));
}

/** Draws a domain: what it is, and how much memory it has. */
export function renderDomain(domain: Domain): Rendering {
  const sheet = factSheet(titleLine(domain.title, abiText(domain.abi)), [
    [".memory", isListable(domain.memory) && extentText(domain.memory)],
    [".symbols", someNames(domain.namespace.symbolNames())],
  ]);
  return stack(sheet, ...warnings(domain.namespace.warnings));
}

/** A domain accepts memory that can only `read`. */
function isListable(memory: AddressSpace): boolean {
  return typeof memory.ranges === "function";
}

/** Draws an address space: the first of its ranges. */
export function renderAddressSpace(memory: AddressSpace): Rendering {
  const ranges = memory.ranges();
  const rows = ranges
    .slice(0, MOST_RANGES)
    .map(({ start, length }) => [
      styled(INK.address, hex(start)),
      styled(INK.address, hex(start + length)),
      plural(length, "byte"),
    ]);
  return stack(
    lines([titleLine("Address space", extentText(memory))]),
    rows.length > 0 &&
      grid(
        ["start", "end", "size"].map((title) => ({ title, align: "right" })),
        rows,
      ),
    ranges.length > rows.length && note(`The first ${rows.length}. See them all with table(memory.ranges()).`),
  );
}
