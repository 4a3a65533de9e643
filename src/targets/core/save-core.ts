// Writes an ELF core of a stopped target, laid out as Linux would dump it.
import { encodeInteger } from "../../bytes/integers.js";
import { ET, PF, PT } from "../../elf/constants.js";
import { readPrefix } from "../../memory/reading.js";
import { isDeleted } from "../../program/modules/module-files.js";
import { Process } from "../../program/process.js";
import type { Mapping } from "../../program/target.js";
import { checkString, wrongArgument } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { writePrivately } from "../../support/files.js";
import { alignUp, min, partitionPoint } from "../../support/numbers.js";
import { GdbTarget } from "../gdb/gdb-target.js";
import type { Remote } from "../gdb/remote.js";
import { notesOf } from "./written-notes.js";

const PAGE = 4096;
const CHUNK = 2 ** 20;
/** The largest count that the header's own field can hold. */
const MOST_SEGMENTS = 0xfffe;

/** What `smaps` says of each mapping, by its first address. */
function usageByStart(smaps: string): Map<bigint, string> {
  const entries = smaps.split(/^(?=[\da-f]+-[\da-f]+ )/m).filter((entry) => /^[\da-f]+-/.test(entry));
  return new Map(entries.map((entry) => [BigInt(`0x${entry.slice(0, entry.indexOf("-"))}`), entry]));
}

/** How much of a mapping a core needs: none of what its file still has, except the page that identifies the file. */
function wantedSize({ size, path, offset, permissions }: Mapping, usage = ""): bigint {
  const isEmpty = (...counters: string[]): boolean =>
    counters.every((name) => new RegExp(`^${name}:\\s+0 kB`, "m").test(usage));
  if (/^VmFlags:.* (dd|io|pf)\b/m.test(usage) && path !== "[vdso]") return 0n;
  if (path?.startsWith("[v")) return path === "[vdso]" ? size : 0n;
  if (!path?.startsWith("/")) return isEmpty("Rss", "Swap") || (!usage && permissions === "---") ? 0n : size;
  if (permissions === "---") return 0n;
  const isAsInFile =
    permissions!.includes("x") && !usage ? true : isEmpty("Anonymous", "Swap") && !permissions!.includes("w");
  if (!isAsInFile || isDeleted(path)) return size;
  return offset === 0n ? BigInt(PAGE) : 0n;
}

/** A mapping of a file can reach past its end, where nothing can be read. */
function readableSize({ memory }: Remote, start: bigint, size: bigint): bigint {
  const isReadable = (page: number): boolean => readPrefix(memory, start + BigInt(page * PAGE), 1).length > 0;
  const pages = Math.ceil(Number(size) / PAGE);
  if (pages === 0 || !isReadable(0)) return 0n;
  return isReadable(pages - 1) ? size : BigInt(partitionPoint(pages, isReadable) * PAGE);
}

function* contentOf(remote: Remote, start: bigint, size: bigint): Iterable<Uint8Array> {
  for (let done = 0n; done < size; done += BigInt(CHUNK)) {
    const length = Number(min(size - done, BigInt(CHUNK)));
    yield remote.readDirectly(start + done, length) ?? remote.memory.read(start + done, length);
  }
}

function flagsOf({ permissions }: Mapping): number {
  return (
    (permissions!.includes("r") ? PF.R : 0) |
    (permissions!.includes("w") ? PF.W : 0) |
    (permissions!.includes("x") ? PF.X : 0)
  );
}

function* coreOf(target: GdbTarget, remote: Remote, mappings: readonly Mapping[]): Iterable<Uint8Array> {
  const { pointerSize: word, littleEndian } = remote.abi;
  const field = (size: number, value: number | bigint): Uint8Array => encodeInteger(BigInt(value), size, littleEndian);
  const [headerSize, entrySize] = word === 8 ? [64, 56] : [52, 32];
  const segment = (type: number, flags: number, words: (number | bigint)[], alignment: number): Uint8Array[] => {
    const rest = words.map((value) => field(word, value));
    // The two classes keep the flags in different places.
    const middle = word === 8 ? [field(4, flags), ...rest] : [...rest, field(4, flags)];
    return [field(4, type), ...middle, field(word, alignment)];
  };
  const usage = usageByStart(remote.procFile("smaps") ?? "");
  const sizes = mappings.map((mapping) =>
    readableSize(remote, mapping.start, wantedSize(mapping, usage.get(mapping.start))),
  );
  const notes = notesOf(target, remote, mappings);
  const notesAt = headerSize + entrySize * (mappings.length + 1);
  const contentAt = alignUp(notesAt + notes.length, PAGE);

  const identity = Buffer.alloc(16);
  identity.write(`\x7fELF${word === 8 ? "\x02" : "\x01"}${littleEndian ? "\x01" : "\x02"}\x01`, "latin1");
  const head = [
    identity,
    ...[field(2, ET.CORE), field(2, remote.architecture.machine), field(4, 1)],
    ...[0, headerSize, 0].map((value) => field(word, value)),
    field(4, remote.modules()[0]?.elf?.header.flags ?? 0),
    ...[headerSize, entrySize, mappings.length + 1, 0, 0, 0].map((value) => field(2, value)),
    ...segment(PT.NOTE, 0, [notesAt, 0, 0, notes.length, 0], 4),
  ];
  let offset = BigInt(contentAt);
  mappings.forEach((mapping, index) => {
    head.push(...segment(PT.LOAD, flagsOf(mapping), [offset, mapping.start, 0, sizes[index], mapping.size], PAGE));
    offset += sizes[index];
  });
  yield Buffer.concat([...head, notes], contentAt);
  for (const [index, { start }] of mappings.entries()) yield* contentOf(remote, start, sizes[index]);
}

/** Writes an ELF core of a stopped process from `launch`, `attach` or `connectGdb`, which only its owner may read. */
export function saveCore(process: Process, path: string): void {
  if (!(process instanceof Process)) throw wrongArgument("saveCore", "a stopped process first", process);
  checkString("saveCore", path, "a path");
  if (process.target.kernel)
    throw new SeicentoError("saveCore() writes the cores of programs. To keep part of a kernel, use record()");
  if (!(process instanceof GdbTarget))
    throw new SeicentoError(
      "saveCore() needs a stopped process, from launch(), connectGdb() or attach(pid, { stop: true })",
    );
  const remote = process.target as Remote;
  remote.checkStopped();
  const mappings = remote.mappings().filter(({ permissions }) => permissions);
  if (mappings.length === 0)
    throw new SeicentoError(
      "saveCore() needs a Linux process, and this stub does not list its mappings; try saveMemory()",
    );
  if (mappings.length >= MOST_SEGMENTS)
    throw new SeicentoError(
      `The process has ${mappings.length} mappings, over the limit of ${MOST_SEGMENTS - 1} for a core`,
    );
  writePrivately(path, coreOf(process, remote, mappings));
}
