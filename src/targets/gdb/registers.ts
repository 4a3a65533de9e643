import type { WholeRegisters } from "../../arch/registers.js";
import { joinRegisters, splitRegister } from "../../arch/whole-registers.js";
import { encodeInteger, hexDigits } from "../../bytes/integers.js";
import { SeicentoError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { visible } from "../../support/text.js";
import type { RemoteRegister } from "./description.js";
import { isError, oddReply, type Stub } from "./stub.js";

/** What the registers need to be told of their machine. */
interface RegisterFileFacts {
  readonly layout: readonly RemoteRegister[];
  readonly littleEndian: boolean;
  /** Whether a register is worth a request of its own when the stub leaves it out of its `g` reply. */
  isEssential(name: string): boolean;
  readonly wholes?: WholeRegisters;
}

/** Reads and writes the registers of whichever thread the stub has selected. */
export class RegisterFile {
  /** Few registers change from one stop to the next, so each one's last digits are kept with their value. */
  readonly #last: { digits: string; value: bigint | undefined }[];

  constructor(
    private readonly stub: Stub,
    private readonly facts: RegisterFileFacts,
  ) {
    this.#last = facts.layout.map(() => ({ digits: "", value: undefined }));
  }

  /** Every register that is available. The stub marks others with `xx`. */
  readAll(): Record<string, bigint> {
    return this.decode(this.#readBlock(), ({ name, number }) =>
      this.facts.isEssential(name) ? this.stub.ask("p", number.toString(16)) : "",
    );
  }

  /** The stub's number for a register. */
  numberOf(name: string): number | undefined {
    return this.facts.layout.find((register) => register.name === name)?.number;
  }

  /** Whether a `g` reply has all that `readAll` would give. */
  isComplete(block: string): boolean {
    const isMissing = ({ name, offset, size }: RemoteRegister): boolean =>
      2 * (offset + size) > block.length && this.facts.isEssential(name);
    return !isError(block) && !this.facts.layout.some(isMissing);
  }

  /** The registers in a `g` reply. `missing` gives the digits of one that is past its end. */
  decode(block: string, missing: (register: RemoteRegister) => string = () => ""): Record<string, bigint> {
    const values: Record<string, bigint> = {};
    this.facts.layout.forEach((register, index) => {
      const { name, size, offset } = register;
      const end = 2 * (offset + size);
      const digits = end <= block.length ? block.slice(2 * offset, end) : missing(register);
      if (digits !== this.#last[index].digits) this.#last[index] = { digits, value: this.#valueOf(register, digits) };
      const { value } = this.#last[index];
      if (value !== undefined) values[name] = value;
    });
    joinRegisters(this.facts.wholes, values);
    return values;
  }

  /** Stores a register, and changes `values` to match. */
  write(name: string, value: bigint, values: Record<string, bigint>): void {
    const { layout, wholes } = this.facts;
    const isWhole = name in values && !layout.some((register) => register.name === name);
    for (const [part, bits] of isWhole ? splitRegister(wholes, name, value) : [[name, value] as const]) {
      const register = layout.find((candidate) => candidate.name === part);
      if (register) values[part] = this.#store(register, bits);
      else
        throw new SeicentoError(
          `There is no register called ${visible(part)}.${didYouMean(part, Object.keys(values))}`,
        );
    }
    joinRegisters(wholes, values);
  }

  #valueOf({ name, size, usedSize }: RemoteRegister, digits: string): bigint | undefined {
    if (name.startsWith("_") || digits.length !== 2 * size || !/^[\da-fA-F]+$/.test(digits)) return undefined;
    const highFirst = this.facts.littleEndian ? Buffer.from(digits, "hex").reverse().toString("hex") : digits;
    return BigInt.asUintN(8 * usedSize, BigInt(`0x${highFirst}`));
  }

  #store({ name, number, size, usedSize, offset }: RemoteRegister, value: bigint): bigint {
    const stored = BigInt.asUintN(8 * usedSize, value);
    const digits = hexDigits(encodeInteger(stored, size, this.facts.littleEndian));
    let reply = this.stub.ask("P", `${number.toString(16)}=${digits}`);
    if (reply === "") {
      const all = this.#readBlock().replaceAll("x", "0");
      if (2 * (offset + size) <= all.length)
        reply = this.stub.ask("G", all.slice(0, 2 * offset) + digits + all.slice(2 * (offset + size)));
    }
    if (reply !== "OK") throw oddReply(reply, `a write to ${name}`);
    return stored;
  }

  #readBlock(): string {
    const reply = this.stub.ask("g");
    if (isError(reply) || !/^[\da-fA-Fx]*$/.test(reply)) throw oddReply(reply, "a request for registers");
    return reply;
  }
}
