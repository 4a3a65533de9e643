import { Constants } from "../arch/constants.js";
import { Cursor, stringAt } from "../bytes/cursor.js";
import { hexDigits } from "../bytes/integers.js";
import { attempt } from "../support/errors.js";
import { alignUp, hex } from "../support/numbers.js";
import { EM } from "./constants.js";
import type { Header } from "./header.js";
import type { Note } from "./notes.js";

const CORE_TYPES = new Constants(
  "NT_",
  `1=PRSTATUS FPREGSET PRPSINFO TASKSTRUCT 6=AUXV 0x100=PPC_VMX 0x102=PPC_VSX 0x200=386_TLS 386_IOPERM X86_XSTATE
    0x204=X86_SHSTK X86_XSAVE_LAYOUT 0x300=S390_HIGH_GPRS S390_TIMER S390_TODCMP S390_TODPREG S390_CTRS S390_PREFIX
    S390_LAST_BREAK S390_SYSTEM_CALL 0x400=ARM_VFP ARM_TLS ARM_HW_BREAK ARM_HW_WATCH ARM_SYSTEM_CALL ARM_SVE
    ARM_PAC_MASK 0x409=ARM_TAGGED_ADDR_CTRL 0x900=RISCV_CSR 0x46494c45=FILE 0x46e62b7f=PRXFPREG 0x53494749=SIGINFO`,
);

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

/** The GNU properties that are sets of bits. Their numbers belong to the machine. */
const X86_PROPERTIES = new Map([
  [0xc0000002, new Constants("x86 feature", "1=IBT 2=SHSTK")],
  [0xc0008002, new Constants("x86 ISA needed", "1=x86-64-baseline 2=x86-64-v2 4=x86-64-v3 8=x86-64-v4")],
]);
const AARCH64_PROPERTIES = new Map([[0xc0000000, new Constants("AArch64 feature", "1=BTI 2=PAC 4=GCS")]]);

function describeProperties(cursor: Cursor, { machine, wordSize }: Header): string {
  const known =
    machine === EM.AARCH64 ? AARCH64_PROPERTIES : machine === EM.X86_64 || machine === EM.I386 ? X86_PROPERTIES : null;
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

const DESCRIBERS: Record<string, (cursor: Cursor, header: Header) => string> = {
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
export function describeNote(note: Note, header: Header): string | null {
  const cursor = new Cursor(note.data, header.littleEndian, "The note");
  return attempt(
    () => DESCRIBERS[noteTypeName(note)]?.(cursor, header) ?? null,
    (error) => error.message,
  );
}
