// Reads a stub's XML target description, which lists its registers.
import type { Architecture } from "../../arch/architecture.js";
import { ARCHITECTURES } from "../../arch/index.js";
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import type { Stub } from "./stub.js";
import { elementsOf } from "./xml.js";

const MOST_DOCUMENTS = 64;
const WIDEST_REGISTER = 2 ** 16;

/** One register as the protocol numbers it. `offset` is its place among the bytes of a `g` reply. */
export interface RemoteRegister {
  readonly name: string;
  readonly number: number;
  readonly size: number;
  readonly offset: number;
}

/** What a stub says of its machine. */
export interface Description {
  readonly architecture: string | null;
  readonly registers: readonly Omit<RemoteRegister, "offset">[];
}

/** Reads `target.xml` and what it includes. A stub with none gives an empty description. */
export function readDescription(stub: Stub): Description {
  const registers: Description["registers"][number][] = [];
  let architecture: string | null = null;
  let documents = 0;
  function read(annex: string): void {
    if (++documents > MOST_DOCUMENTS)
      throw new SeicentoError(`The stub's target description has more than ${MOST_DOCUMENTS} parts`);
    for (const { name, attributes, text } of elementsOf(stub.transferText("features", annex) ?? "")) {
      if (name === "architecture") architecture = text;
      if (name === "xi:include" && /^[\w./+-]+$/.test(attributes.href ?? "")) read(attributes.href!);
      if (name !== "reg") continue;
      const number = Number(attributes.regnum ?? (registers.at(-1)?.number ?? -1) + 1);
      const size = Number(attributes.bitsize) / 8;
      if (!Number.isSafeInteger(number) || !Number.isInteger(size) || size < 0 || size > WIDEST_REGISTER) {
        throw new SeicentoError(
          `The stub's target description is damaged at the register ${visible(attributes.name ?? "")}`,
        );
      }
      registers.push({ name: (attributes.name ?? `_${number}`).toLowerCase(), number, size });
    }
  }
  read("target.xml");
  return { architecture, registers };
}

/** The architecture that gdb, or we, call `name`. */
export function architectureNamed(name: string): Architecture | undefined {
  return ARCHITECTURES.find(
    (known) => known.name.toLowerCase() === name.toLowerCase() || known.remote?.name.test(name),
  );
}

/** The registers in the order of a `g` reply: as described, or else as gdb assumes for the architecture. */
export function registerLayout(description: Description, architecture: Architecture): RemoteRegister[] {
  const assumed = architecture.remote?.layout.flatMap(({ names, size }) => names.map((name) => ({ name, size }))) ?? [];
  const registers = description.registers.length
    ? description.registers
    : assumed.map((register, number) => ({ ...register, number }));
  let end = 0;
  return registers
    .toSorted((a, b) => a.number - b.number)
    .map(({ name, number, size }) => {
      const alias = architecture.remote?.aliases?.get(name);
      return {
        name: alias ?? name,
        number,
        size,
        offset: (end += size) - size,
      };
    });
}
