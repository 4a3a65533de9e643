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
  /** Less than `size` where the program is narrower than the machine that runs it. */
  readonly usedSize: number;
}

/** A register as a description has it. Only lldb-server gives offsets. */
interface DescribedRegister extends Pick<RemoteRegister, "name" | "number" | "size"> {
  readonly offset?: number;
  /** Set for one that only names part of another. */
  readonly isPart?: boolean;
}

/** What a stub says of its machine. */
export interface Description {
  readonly architecture: string | null;
  readonly registers: readonly DescribedRegister[];
}

/** Reads `target.xml` and what it includes. A stub with none gives an empty description. */
export function readDescription(stub: Stub): Description {
  const registers: DescribedRegister[] = [];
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
      const offset = attributes.offset === undefined ? undefined : Number(attributes.offset);
      const isPlaced = Number.isSafeInteger(number) && Number.isSafeInteger(offset ?? 0) && (offset ?? 0) >= 0;
      if (!isPlaced || !Number.isInteger(size) || size < 0 || size > WIDEST_REGISTER) {
        throw new SeicentoError(
          `The stub's target description is damaged at the register ${visible(attributes.name ?? "")}`,
        );
      }
      const isPart = attributes.value_regnums !== undefined;
      registers.push({ name: (attributes.name ?? `_${number}`).toLowerCase(), number, size, offset, isPart });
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
  const registers: readonly DescribedRegister[] = description.registers.length
    ? description.registers
    : assumed.map((register, number) => ({ ...register, number }));
  const { aliases, widerNames } = architecture.remote ?? {};
  let end = 0;
  return registers
    .filter(({ isPart }) => !isPart)
    .sort((a, b) => a.number - b.number)
    .map(({ name, number, size, offset = end }) => {
      const narrow = widerNames?.get(name);
      const usedSize = narrow ? architecture.registers!.wordSize : size;
      end = offset + size;
      return { name: narrow ?? aliases?.get(name) ?? name, number, size, usedSize, offset };
    });
}
