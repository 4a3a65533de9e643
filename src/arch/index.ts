import { aarch64 } from "./aarch64.js";
import { arm } from "./arm.js";
import { i386 } from "./i386.js";
import { m68k } from "./m68k.js";
import { mips } from "./mips.js";
import { ppc } from "./ppc.js";
import { ppc64 } from "./ppc64.js";
import { riscv } from "./riscv.js";
import { s390x } from "./s390x.js";
import { sparc64 } from "./sparc64.js";
import { x86_64 } from "./x86-64.js";
import type { Architecture } from "./architecture.js";
import { Constants } from "./constants.js";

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
];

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
      relocationKinds: {},
      relocations: new Constants("R_", "NONE"),
    }
  );
}
