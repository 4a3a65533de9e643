import { readPrefix } from "../../memory/reading.js";
import { decodeInstructions } from "../../program/machine-code/instructions.js";
import type { Remote } from "./remote.js";

const LONGEST_INSTRUCTION = 16;

/** The addresses that may come after the instruction at `pc`; null if they cannot be told from the code. */
export function successorsOf({ architecture, abi, memory }: Remote, pc: bigint): bigint[] | null {
  const { name: machine, remote, disassembly } = architecture;
  if (!remote?.indirectFlow || !disassembly) return null;
  const code = readPrefix(memory, pc, LONGEST_INSTRUCTION);
  const [instruction] = decodeInstructions({ machine, abi, thumb: false, syntax: "att" }, code, pc, 1);
  if (!instruction) return null;
  const { mnemonic, operands, target, bytes } = instruction;
  if (mnemonic.startsWith(".") || remote.indirectFlow.test(`${mnemonic} ${operands}`) || target === pc) return null;
  const branches = target !== null && disassembly.branches.test(mnemonic);
  return [...new Set([pc + BigInt(bytes.length), ...(branches ? [target] : [])])];
}
