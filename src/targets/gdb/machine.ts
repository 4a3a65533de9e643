// Works out which architecture a stub's program is for.
import type { Architecture } from "../../arch/architecture.js";
import { ARCHITECTURES } from "../../arch/index.js";
import type { Abi } from "../../ctypes/abi.js";
import { openElfSource } from "../../elf/open-source.js";
import { ElfReader } from "../../elf/reader.js";
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import { architectureNamed, type Description } from "./description.js";

/** The kind of machine that a stub is attached to. */
interface RemoteMachine {
  readonly architecture: Architecture;
  readonly abi: Abi;
}

interface MachineOptions {
  readonly executable?: string;
  readonly architecture?: string;
}

function machineOfFile(path: string): RemoteMachine {
  const source = openElfSource(path);
  try {
    const { architecture, abi } = new ElfReader(source);
    return { architecture, abi };
  } finally {
    source.close();
  }
}

/** The machine, in the variant that the stub's registers show it to be. */
export function identifyMachine(description: Description, options: MachineOptions): RemoteMachine {
  const { architecture, abi } = machineFamily(description, options);
  const names = new Set(description.registers.map(({ name }) => name));
  const registers = architecture.remote?.variant?.(names, abi.pointerSize);
  return { architecture: registers ? { ...architecture, registers } : architecture, abi };
}

/** Takes the machine from the executable, which also has its byte order, or else from what the user or the stub calls it. */
function machineFamily(description: Description, options: MachineOptions): RemoteMachine {
  const name = options.architecture ?? description.architecture;
  const named = name === null ? undefined : architectureNamed(name);
  if (options.executable !== undefined) {
    const machine = machineOfFile(options.executable);
    // A 32-bit program or boot code may run on a machine that its stub describes as 64-bit.
    const isKin = [named, machine.architecture].every((known) => /86/.test(known?.name ?? ""));
    if (!named || named === machine.architecture || isKin) return machine;
    throw new SeicentoError(
      `${visible(options.executable)} is for ${machine.architecture.name}, but the target is ${named.name}`,
    );
  }
  if (!named?.remote || !named.registers) {
    const known = ARCHITECTURES.filter(({ remote }) => remote).map((architecture) => architecture.name);
    const problem =
      name === null ? "The stub does not say what machine it is" : `The architecture ${visible(name)} is not known`;
    throw new SeicentoError(`${problem}; give the executable, or architecture as one of ${known.join(", ")}`);
  }
  const { charSigned, maxAlignment, longDouble, registers, remote } = named;
  const pointerSize =
    description.registers.find((register) => register.name === registers.pc)?.size ?? registers.wordSize;
  if (pointerSize !== 4 && pointerSize !== 8)
    throw new SeicentoError(`The stub's target description gives ${registers.pc} an impossible size`);
  return {
    architecture: named,
    abi: { littleEndian: !remote.bigEndian, pointerSize, longSize: pointerSize, charSigned, maxAlignment, longDouble },
  };
}
