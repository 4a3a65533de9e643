import { aarch64 } from "./aarch64.js";
import { arm } from "./arm.js";
import { avr } from "./avr.js";
import { bpf } from "./bpf.js";
import { i386 } from "./i386.js";
import { loongarch } from "./loongarch.js";
import { m68k } from "./m68k.js";
import { mips } from "./mips.js";
import { msp430 } from "./msp430.js";
import { ppc } from "./ppc.js";
import { ppc64 } from "./ppc64.js";
import { riscv } from "./riscv.js";
import { s390x } from "./s390x.js";
import { sparc64 } from "./sparc64.js";
import { x86_64 } from "./x86-64.js";
import { xtensa } from "./xtensa.js";
import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";
import { USUAL_LINUX, type LinuxFacts } from "./linux.js";

/** The architectures that have a file of facts. */
export const ARCHITECTURES: readonly Architecture[] = [
  x86_64,
  i386,
  aarch64,
  arm,
  riscv,
  ppc64,
  s390x,
  ppc,
  sparc64,
  m68k,
  mips,
  loongarch,
  xtensa,
  avr,
  msp430,
  bpf,
];

/** Linux's numbers on the machines that have no file, by `e_machine`. */
const OTHER_PORTS: Readonly<Record<number, Architecture["linux"]>> = {
  2: sparc64.linux, // SPARC
  15: { isUnlisted: true }, // PA-RISC
  18: sparc64.linux, // SPARC V8+
  0x9026: { isUnlisted: true }, // Alpha
};

/** The facts for an ELF machine number. Any other machine gets the commonest choices, under `fallbackName`. */
export function architectureOf(machine: number, fallbackName: string): Architecture {
  const known = ARCHITECTURES.find((architecture) => architecture.machine === machine);
  return (
    known ?? {
      name: fallbackName,
      machine,
      charSigned: true,
      maxAlignment: 16,
      longDouble: null,
      linux: OTHER_PORTS[machine],
      relocationKinds: {},
      relocations: new Constants("R_", "NONE"),
    }
  );
}

/** The numbers that Linux uses on the machine with an ELF machine number. */
export function linuxFactsOf(machine: number): LinuxFacts {
  return { ...USUAL_LINUX, ...architectureOf(machine, "").linux };
}
