import type { Architecture } from "../arch/architecture.js";
import { Constants } from "../arch/constants.js";
import { ARCHITECTURES } from "../arch/index.js";
import { Cursor, stringAt } from "../bytes/cursor.js";
import { hexDigits } from "../bytes/integers.js";
import { attempt } from "../support/errors.js";
import { alignUp, hex } from "../support/numbers.js";
import type { Header } from "./header.js";
import type { Note } from "./notes.js";

const CORE_TYPES = new Constants(
  "NT_",
  "1=PRSTATUS FPREGSET PRPSINFO TASKSTRUCT 6=AUXV 0x46494c45=FILE 0x53494749=SIGINFO",
).with(ARCHITECTURES.map(({ elf }) => elf?.coreNoteTypes ?? "").join(" "));

const TYPES_BY_OWNER = new Map([
  ["GNU", new Constants("NT_GNU_", "1=ABI_TAG HWCAP BUILD_ID GOLD_VERSION PROPERTY_TYPE_0")],
  ["CORE", CORE_TYPES],
  ["LINUX", CORE_TYPES],
  ["GDB", new Constants("NT_GDB_", "0xff000000=TDESC")],
  ["stapsdt", new Constants("NT_", "3=STAPSDT")],
  ["Go", new Constants("NT_GO_", "4=BUILDID")],
  ["FDO", new Constants("FDO_", "0xcafe1a7e=PACKAGING_METADATA 0x407c0c0a=DLOPEN_METADATA")],
  ["FreeBSD", new Constants("NT_FREEBSD_", "1=ABI_TAG NOINIT_TAG ARCH_TAG FEATURE_CTL")],
]);

const SYSTEMS = new Constants("", "Linux Hurd Solaris FreeBSD NetBSD");

function describeProperties(cursor: Cursor, { wordSize }: Header, architecture: Architecture): string {
  const known = architecture.elf?.properties;
  const parts: string[] = [];
  while (cursor.remaining > 0) {
    const [type, size] = [cursor.u32(), cursor.u32()];
    const bits = size === 4 ? known?.get(type) : undefined;
    parts.push(
      bits
        ? `${bits.prefix}: ${bits.flagNames(cursor.word(4)).join(", ")}`
        : `${hex(type)}: ${hexDigits(cursor.take(size))}`,
    );
    cursor.position = alignUp(cursor.position, wordSize);
  }
  return parts.join("; ");
}

function describeProbe(cursor: Cursor, { wordSize }: Header): string {
  const address = cursor.word(wordSize);
  cursor.skip(2 * wordSize); // The base and the semaphore.
  return `${cursor.string()}:${cursor.string()} at ${hex(address)}`;
}

const asText = (cursor: Cursor): string => stringAt(cursor.bytes, 0);

const DESCRIBERS: Record<string, (cursor: Cursor, header: Header, architecture: Architecture) => string> = {
  NT_GNU_ABI_TAG: (cursor) => `${SYSTEMS.shortName(cursor.u32())} ${cursor.u32()}.${cursor.u32()}.${cursor.u32()}`,
  NT_GNU_BUILD_ID: (cursor) => hexDigits(cursor.bytes),
  NT_GNU_GOLD_VERSION: asText,
  NT_GNU_PROPERTY_TYPE_0: describeProperties,
  NT_STAPSDT: describeProbe,
  NT_GO_BUILDID: asText,
  FDO_PACKAGING_METADATA: asText,
  FDO_DLOPEN_METADATA: asText,
};

/** The name of a note's type under its owner, or the number in hex. */
export function noteTypeName(note: Note): string {
  return TYPES_BY_OWNER.get(note.owner)?.fullName(note.type) ?? hex(note.type);
}

/** What a note says, or null if its type is not one that is decoded. */
export function describeNote(note: Note, header: Header, architecture: Architecture): string | null {
  const cursor = new Cursor(note.data, header.littleEndian, "The note");
  return attempt(
    () => DESCRIBERS[noteTypeName(note)]?.(cursor, header, architecture) ?? null,
    (error) => error.message,
  );
}
