// BTF, kallsyms, the kernel's log and its containers.
import { clp64le, Domain, memoryOf, names, openElf, toBundle } from "../../../dist/index.js";
import { walkMapleTree, walkRbTree, walkXarray } from "../../../dist/linux/index.js";
import { kernelImage } from "../../../dist/program/kallsyms/kernel-image.js";
import { ModuleNamespace } from "../../../dist/program/modules/module-namespace.js";
import { logLine, readLog } from "../../../dist/program/printk/log.js";
import { ADDED, btfOf, EVERY_KIND } from "../../support/btf.js";
import { BASE, CONTAINER_TYPES, containerImage } from "../../support/kernel-containers.js";
import {
  KALLSYMS_LAYOUTS,
  kallsymsImage,
  recordBufferImage,
  ringbufferImage,
  TEXT,
} from "../../support/kernel-tables.js";
import { some, useDomain, useValue } from "../exercise.js";
import { mutateBytes } from "../mutate.js";

const KALLSYMS = Object.values(KALLSYMS_LAYOUTS).map(kallsymsImage);
const containerTypes = names(clp64le, CONTAINER_TYPES);

/** Damage to bytes seldom gives a valid id, so this points one record at another. */
function rewired(random, records) {
  const copy = structuredClone(records);
  for (let edits = random.below(4); edits > 0; edits--) {
    const [record, id] = [random.pick(copy), random.below(EVERY_KIND.length + 3)];
    if (Array.isArray(record[3]?.[0])) random.pick(record[3])[1] = id;
    else if (record[0] === "ARRAY") record[3] = [id, 1, random.pick([0, 1, 2 ** 32 - 1])];
    else record[2] = id;
  }
  return copy;
}

export function btf(trial) {
  const { random, step, open, write } = trial;
  const littleEndian = random.chance(0.7);
  const base = btfOf(rewired(random, EVERY_KIND), { littleEndian });
  const isSplit = random.chance(0.2);
  const { bytes } = isSplit ? btfOf(rewired(random, ADDED), { littleEndian, base }) : base;
  if (isSplit) write("vmlinux", base.bytes);
  const path = write("types.btf", random.chance(0.5) ? bytes : mutateBytes(random, bytes, { littleEndian }));
  const file = open(() => openElf(path));
  if (!file) return;
  step(() => toBundle(file));
  useDomain(trial, file.domain);
  const overBytes = new Domain(file.domain.namespace, memoryOf(random.bytes(64)));
  for (const type of some(trial, () => file.domain.namespace.types(), 3)) useValue(trial, () => overBytes.at(0, type));
}

export function kallsyms(trial) {
  const { random, step } = trial;
  const { bytes, vmcoreinfo, tables } = random.pick(KALLSYMS);
  const memory = memoryOf(mutateBytes(random, bytes, { regions: [tables] }), TEXT);
  const noted = new Map([...vmcoreinfo].filter((_, index) => index === 0 || random.chance(0.9)));
  const image = step(() => kernelImage(memory, noted));
  if (image) useDomain(trial, new Domain(new ModuleNamespace(image, { name: "vmlinux" }), memory), 1);
}

export function kernelLog({ random, step }) {
  const { bytes, vmcoreinfo } = random.pick([ringbufferImage, recordBufferImage])(1 + random.below(40));
  const regions = [
    { start: 0, length: 64 },
    { start: 0x100, length: bytes.length - 0x100 },
  ];
  const kernel = new Domain(clp64le, memoryOf(mutateBytes(random, bytes, { regions }), TEXT));
  if (random.chance(0.2)) vmcoreinfo.set(random.pick([...vmcoreinfo.keys()]), random.pick(["", "0", "3", "9999"]));
  step(() => readLog(kernel, vmcoreinfo).records.map(logLine));
}

export function kernelContainers({ random, step }) {
  const { bytes, put } = containerImage();
  const anywhere = (alignment) => BASE + alignment * random.below(bytes.length / alignment);
  for (let edits = random.below(40); edits > 0; edits--)
    put(anywhere(8), anywhere(random.pick([8, 256])) + random.pick([0, 2, 12, 30]));
  const domain = new Domain(containerTypes, memoryOf(mutateBytes(random, bytes), BASE));
  const options = { type: "struct item" };
  step(() => toBundle(walkRbTree(domain.variable("tree"), "node", options)));
  step(() => toBundle(walkXarray(domain.variable("ids"), options)));
  step(() => toBundle(walkMapleTree(domain.variable("ranges"), options)));
}
