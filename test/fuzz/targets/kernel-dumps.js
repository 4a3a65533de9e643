// The formats of a kernel dump, its page tables, and the codings of its pages.
import { ArraySource } from "../../../dist/bytes/source.js";
import { ElfReader } from "../../../dist/elf/reader.js";
import { readPrefix } from "../../../dist/memory/reading.js";
import { isElfDump } from "../../../dist/targets/vmcore/formats/elf-dump.js";
import { readDump } from "../../../dist/targets/vmcore/formats/open-dump.js";
import { kernelMachine } from "../../../dist/targets/vmcore/kernel-machine.js";
import { AT, builtMachine, CODINGS, DIRECT, elfDump, flattened, kdump, PAGE } from "../../support/built-dump.js";
import { mutateBytes } from "../mutate.js";

/** The parts of a compressed dump that are not padding: the headers, the notes, the bitmaps, and all that follows. */
const kdumpRegions = ({ length }) => [
  { start: 0, length: 16 },
  { start: 424, length: 40 },
  { start: PAGE, length: 104 },
  { start: PAGE + 104, length: 1100 },
  { start: 3 * PAGE, length: 16 },
  { start: 4 * PAGE, length: 264 },
  { start: 4 * PAGE, length: length - 4 * PAGE },
];

function damagedDump(random, machine) {
  const options = {
    hasInfo: random.chance(0.6),
    coding: random.pick(Object.keys(CODINGS)),
    split: random.chance(0.1) ? [0, 0x34] : undefined,
  };
  const isElf = random.chance(0.3);
  const whole = isElf ? elfDump(machine, options) : kdump(machine, options);
  const regions = isElf ? [{ start: 0, length: 1900 }] : kdumpRegions(whole);
  const dump = random.chance(0.75) ? mutateBytes(random, whole, { regions }) : whole;
  if (random.chance(0.7)) return dump;
  const records = [16, PAGE, PAGE + 5016].map((start) => ({ start, length: 16 }));
  return random.chance(0.5)
    ? flattened(dump)
    : mutateBytes(random, flattened(dump), { regions: records, littleEndian: false });
}

export function kernelDump({ random, step }) {
  const machine = builtMachine({ levels: random.pick([4, 5]) });
  const tables = [...machine.pages.keys()].filter((address) => address === AT.root || address > AT.tables);
  for (let edits = random.pick([0, 0, 1, 4, 600]); edits > 0; edits--) {
    const entry = random.chance(0.7) ? BigInt(random.pick(tables) + random.pick([3, 0x83, 0x100])) : random.bigint(64);
    machine.page(random.pick(tables)).writeBigUInt64LE(entry, 8 * random.pick([0, 510, 511, random.below(512)]));
  }
  const source = new ArraySource(damagedDump(random, machine), "vmcore");
  step(() => isElfDump(new ElfReader(source)));
  const dump = step(() => readDump(source));
  if (!dump) return;
  step(() => dump.warnings());
  step(() => dump.cpus().map((cpu) => cpu.registers()));
  for (const address of machine.pages.keys()) step(() => dump.physical.read(address, PAGE));
  const kernel = step(() => kernelMachine(dump, random.pick([undefined, machine.linkAddress])));
  for (const memory of kernel ? [kernel.memory, step(() => kernel.memoryUnder(DIRECT + BigInt(tables[1])))] : [])
    for (const { start } of step(() => memory?.ranges().slice(0, 20)) ?? [])
      step(() => readPrefix(memory, start, 9000));
  dump.close();
}
