// The kernel's ORC tables, from the search for an entry to the caller's registers.
import { x86_64 } from "../../../dist/arch/x86-64.js";
import { X86_64_KERNEL } from "../../../dist/arch/x86-64-kernel.js";
import { clp64le, memoryOf } from "../../../dist/index.js";
import { orcInMemory } from "../../../dist/program/kernel/orc.js";
import { kernelUnwinders } from "../../../dist/program/kernel/unwinders.js";
import { mutateBytes } from "../mutate.js";

const FLAGS = [0x205, 0x215, 0x214, 0x209, 0x248, 0xb05, 0xc05, 0x100];
const [CODE, STACK] = [0x400, 0x100n];

export function orc({ random, step }) {
  const image = Buffer.alloc(CODE);
  FLAGS.forEach((flags, index) => {
    image.writeInt32LE(CODE + 16 * index - 4 * index, 4 * index);
    image.set(new Uint8Array(Int16Array.of(8, -16, flags).buffer), 4 * FLAGS.length + 6 * index);
  });
  const memory = memoryOf(mutateBytes(random, image, { littleEndian: true }));
  const table = orcInMemory(memory, { addresses: 0n, entries: BigInt(4 * FLAGS.length), count: FLAGS.length }, 6);
  const decode = X86_64_KERNEL.orc.decoderFor(new DataView(Int16Array.of(8, 0, FLAGS[0]).buffer));
  const tables = { entryAt: (_, address) => table(address) && decode(table(address)) };
  const host = { facts: x86_64.registers, abi: clp64le.abi, memory, isCode: () => true };
  for (let pc = BigInt(CODE); pc < CODE + 16 * FLAGS.length; pc += 16n) {
    const registers = { rip: pc, rsp: STACK, rbp: STACK + 32n };
    const callee = { host, registers, pc, instruction: pc, module: {}, row: null, isStopped: true, mode: 0 };
    for (const unwind of kernelUnwinders(X86_64_KERNEL, () => tables)) step(() => unwind(callee));
  }
}
