// Reads `struct module`: where a loadable module and each of its sections are.
import { Cursor } from "../../bytes/cursor.js";
import { hexDigits } from "../../bytes/integers.js";
import type { Domain } from "../../domain/domain.js";
import type { Value } from "../../domain/value.js";
import { SeicentoError } from "../../support/errors.js";
import { alignUp } from "../../support/numbers.js";
import { warn } from "../../support/warn.js";
import type { KernelGlobals } from "./globals.js";
import { hasMember, numberIn, structsOn, type Report } from "./structs.js";

const MOST_SECTIONS = 65536;
const LONGEST_SECTION_NAME = 512;
const LONGEST_NOTE = 84;
/** The members of `module.mem` that hold code: `MOD_TEXT` and `MOD_INIT_TEXT`. */
const CODE_MEMORY = [0, 4];

/** Some of a module's memory. */
export interface ModuleRange {
  readonly start: bigint;
  readonly end: bigint;
  readonly kind: "code" | "data";
}

/** Every loadable module, the latest first. `head` is the address of the list `modules`. */
export function moduleStructs(
  kernel: Domain,
  head: bigint = kernel.namespace.symbol("modules").address!,
  report: Report = warn,
): Value[] {
  return structsOn(kernel.at(head, "struct list_head"), "struct module", "list", (problem) =>
    report(`The list of modules is damaged, so some may be missing. ${problem}`),
  );
}

/** A block that starts with its code, as all were before Linux 6.4. */
function codeAndData(start: bigint, codeSize: bigint, size: bigint): ModuleRange[] {
  return [
    { start, end: start + codeSize, kind: "code" },
    { start: start + codeSize, end: start + size, kind: "data" },
  ];
}

function allRanges(module: Value): ModuleRange[] {
  if (hasMember(module, "mem")) {
    const memory = module.field("mem");
    return Array.from({ length: memory.type.size / memory.index(0).type.size }, (_, index) => {
      const start = numberIn(memory.index(index), "base");
      const end = start + numberIn(memory.index(index), "size");
      return { start, end, kind: CODE_MEMORY.includes(index) ? "code" : "data" };
    });
  }
  return ["core_layout", "init_layout"].flatMap((name) => {
    const layout = module.field(name);
    return codeAndData(numberIn(layout, "base"), numberIn(layout, "text_size"), numberIn(layout, "size"));
  });
}

/** The memory that a module has now, its main code first. Its init sections are freed once it has started. */
export function moduleRanges(module: Value): ModuleRange[] {
  return allRanges(module).filter(({ start, end }) => start !== 0n && end > start);
}

/** The per-CPU pointers to a module's per-CPU variables; null if it has none. */
export function modulePerCpuRange(module: Value): { start: bigint; end: bigint } | null {
  const size = hasMember(module, "percpu_size") ? numberIn(module, "percpu_size") : 0n;
  const start = size && numberIn(module, "percpu");
  return size ? { start, end: start + size } : null;
}

/** Each file of `/sys/module/NAME/sections`. Since Linux 6.14 they are plain attributes, in a list that ends in null. */
function* sectionAttributes(all: Value): Iterable<[name: Value, address: bigint]> {
  if (hasMember(all, "nsections")) {
    const count = Math.min(Number(numberIn(all, "nsections")), MOST_SECTIONS);
    for (let index = 0; index < count; index++) {
      const section = all.field("attrs").index(index);
      const named = hasMember(section, "battr") ? section.field("battr").field("attr") : section;
      yield [named.field("name"), numberIn(section, "address")];
    }
    return;
  }
  const list = all.field("grp").field("bin_attrs");
  for (let index = 0; index < MOST_SECTIONS && list.index(index).scalar() !== 0n; index++)
    yield [list.index(index).field("attr").field("name"), numberIn(list.index(index), "private")];
}

/** Where each section that a module still has is, by name. */
export function moduleSections(module: Value, globals: KernelGlobals): Map<string, bigint> {
  if (!hasMember(module, "sect_attrs") || numberIn(module, "sect_attrs") === 0n)
    throw new SeicentoError("the kernel has not noted where the module's sections are");
  const ranges = moduleRanges(module);
  const sections = new Map<string, bigint>();
  const type = globals.struct("module_sect_attrs", "module_sect_read");
  for (const [name, address] of sectionAttributes(module.domain.at(numberIn(module, "sect_attrs"), type))) {
    // A freed section keeps its old address here, where another module may be by now.
    if (ranges.some(({ start, end }) => start <= address && address < end))
      sections.set(name.string(LONGEST_SECTION_NAME), address);
  }
  const perCpu = modulePerCpuRange(module);
  if (perCpu) sections.set(".data..percpu", perCpu.start);
  return sections;
}

/** The build ID in a module's memory, in hex, or null. */
export function moduleBuildId({ memory, abi }: Domain, sections: ReadonlyMap<string, bigint>): string | null {
  const address = sections.get(".note.gnu.build-id");
  if (address === undefined) return null;
  const header = new Cursor(memory.read(address, 12), abi.littleEndian, "A module's build ID");
  const [start, size] = [12 + alignUp(header.u32(), 4), header.u32()];
  return size > 0 && start + size <= LONGEST_NOTE ? hexDigits(memory.read(address + BigInt(start), size)) : null;
}
