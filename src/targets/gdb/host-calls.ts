// The File-I/O packets, through which a program with no system of its own uses the debugger's, as in semihosting.
// It may print, and nothing more: it gets no files and runs no commands on this machine.
import type { Connection } from "./connection.js";

const [EPERM, EBADF, EFAULT] = ["1", "9", "e"];
const READ_SIZE = 128n;
const LONGEST_WRITE = 2n ** 20n;

async function write(wire: Connection, address: bigint, length: bigint): Promise<string> {
  let done = 0n;
  while (done < length && done < LONGEST_WRITE) {
    const count = length - done < READ_SIZE ? length - done : READ_SIZE;
    const digits = await wire.ask(`m${(address + done).toString(16)},${count.toString(16)}`);
    if (!/^([\da-f]{2})+$/i.test(digits)) return done > 0n ? `F${done.toString(16)}` : `F-1,${EFAULT}`;
    wire.print(Buffer.from(digits, "hex"));
    done += BigInt(digits.length / 2);
  }
  return `F${done.toString(16)}`;
}

/** Does what an `F` packet asks, and gives the answer, which also sets the program running again. */
export async function answerHostCall(wire: Connection, packet: string): Promise<string> {
  const [name, ...words] = packet.slice(1).split(",");
  if (!["write", "read", "isatty", "close"].includes(name)) return `F-1,${EPERM}`;
  const [descriptor, address, length] = words.map((word) =>
    /^[\da-f]{1,16}$/i.test(word) ? BigInt(`0x${word}`) : -1n,
  );
  if (!(descriptor >= 0n && descriptor <= 2n)) return `F-1,${EBADF}`;
  if (name !== "write") return name === "isatty" ? "F1" : "F0";
  return address >= 0n && length >= 0n ? write(wire, address, length) : `F-1,${EFAULT}`;
}
