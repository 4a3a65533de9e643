import { decodeUnsigned, encodeInteger, hexDigits } from "../../bytes/integers.js";
import { SeicentoError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { visible } from "../../support/text.js";
import type { RemoteRegister } from "./description.js";
import { isError, oddReply, type Stub } from "./stub.js";

/** Reads and writes the registers of whichever thread the stub has selected. */
export class RegisterFile {
  /** `essential` registers are worth a request each when the stub leaves them out of its `g` reply. */
  constructor(
    private readonly stub: Stub,
    private readonly layout: readonly RemoteRegister[],
    private readonly littleEndian: boolean,
    private readonly essential: ReadonlySet<string>,
  ) {}

  /** Every register that is available. The stub marks others with `xx`. */
  readAll(): Record<string, bigint> {
    const all = this.#readBlock();
    const values: Record<string, bigint> = {};
    for (const { name, number, size, offset } of this.layout) {
      const isIncluded = 2 * (offset + size) <= all.length;
      const digits = isIncluded
        ? all.slice(2 * offset, 2 * (offset + size))
        : this.essential.has(name)
          ? this.stub.ask("p", number.toString(16))
          : "";
      const isAvailable = !name.startsWith("_") && digits.length === 2 * size && /^[\da-fA-F]+$/.test(digits);
      if (isAvailable) values[name] = decodeUnsigned(Buffer.from(digits, "hex"), this.littleEndian);
    }
    return values;
  }

  /** Stores a register, and gives the value as it now stands. */
  write(name: string, value: bigint): bigint {
    const register = this.layout.find((candidate) => candidate.name === name);
    if (!register)
      throw new SeicentoError(
        `There is no register called ${visible(String(name))}.${didYouMean(
          String(name),
          this.layout.map((known) => known.name),
        )}`,
      );
    const { number, size, offset } = register;
    const digits = hexDigits(encodeInteger(value, size, this.littleEndian));
    let reply = this.stub.ask("P", `${number.toString(16)}=${digits}`);
    if (reply === "") {
      const all = this.#readBlock().replaceAll("x", "0");
      if (2 * (offset + size) <= all.length)
        reply = this.stub.ask("G", all.slice(0, 2 * offset) + digits + all.slice(2 * (offset + size)));
    }
    if (reply !== "OK") throw oddReply(reply, `a write to ${name}`);
    return BigInt.asUintN(8 * size, value);
  }

  #readBlock(): string {
    const reply = this.stub.ask("g");
    if (isError(reply) || !/^[\da-fA-Fx]*$/.test(reply)) throw oddReply(reply, "a request for registers");
    return reply;
  }
}
