import type { Readable, Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { messageOf } from "../../support/errors.js";
import { framePacket, PacketReader, type Received } from "./framing.js";

const MOST_RETRIES = 8;
/** OpenOCD sends it with no text, to show that it is still there. */
const CONSOLE_OUTPUT = /^O(?:[\da-fA-F]{2})*$/;

/** The wire to a stub: framing, acknowledgements and time limits. Its user keeps to one packet in flight. */
export class Connection {
  /** Called with what the program prints through the stub. */
  onOutput: (text: string) => void = () => undefined;
  readonly #toStub: Writable;
  readonly #reader = new PacketReader();
  readonly #console = new StringDecoder();
  readonly #watchers = new Set<() => void>();
  #failure: string | null = null;
  #acknowledges = true;
  #retries = 0;
  #sent = "";
  #isExpecting = false;
  #reply: string | null = null;
  #signsOfLife = 0;

  constructor(
    fromStub: Readable,
    toStub: Writable,
    readonly timeout: number,
  ) {
    this.#toStub = toStub;
    fromStub.on("data", (chunk: Buffer) => {
      try {
        for (const received of this.#reader.read(chunk.toString("latin1"))) this.#receive(received);
      } catch (error) {
        this.fail(messageOf(error));
      }
      this.notify();
    });
    fromStub.on("close", () => this.fail("The stub closed the connection"));
    for (const stream of [fromStub, toStub])
      stream.on("error", (error) => this.fail(`The stub closed the connection (${error.message})`));
    toStub.write("+");
  }

  /** Why the conversation has ended; null if it has not. */
  get failure(): string | null {
    return this.#failure;
  }

  /** Sends a packet and gives the reply, which is empty if the stub does not know the request. */
  async ask(packet: string): Promise<string> {
    this.#send(packet);
    // A stub that is busy for long, as with erasing flash, says meanwhile that it is alive.
    for (let heard = -1; heard !== this.#signsOfLife;) {
      heard = this.#signsOfLife;
      if (await this.until(() => this.#reply !== null, this.timeout)) return this.#reply!;
    }
    // A late reply would be taken for the answer to the next request, so the connection cannot be used again.
    throw this.fail(`The stub did not answer within ${this.timeout} ms, so the connection was closed`);
  }

  /** Sends a packet that sets the target running, and gives the reply, however long that takes. */
  async run(packet: string): Promise<string> {
    this.#send(packet);
    await this.until(() => this.#reply !== null, Infinity);
    return this.#reply!;
  }

  /** Sends the byte that asks a running target to stop. */
  sendBreak(): void {
    if (!this.#failure) this.#toStub.write("\x03");
  }

  /** Passes on bytes that the program has printed. */
  print(bytes: Uint8Array): void {
    this.onOutput(this.#console.write(bytes));
  }

  /** Ends the conversation, and gives the error that every later request gets. */
  fail(reason: string): Error {
    this.#failure ??= reason;
    this.#toStub.destroy();
    this.notify();
    return new Error(this.#failure);
  }

  /** Has every waiter look again. */
  notify(): void {
    for (const watcher of this.#watchers) watcher();
  }

  /** True once `holds`, or false after `timeout`. */
  until(holds: () => boolean, timeout: number): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const look = (isLate = false): void => {
        if (!holds() && !this.#failure && !isLate) return;
        clearTimeout(timer);
        this.#watchers.delete(look);
        if (holds() || !this.#failure) resolve(holds());
        else reject(new Error(this.#failure));
      };
      // After a stall of the whole machine, a reply that is already there is read before time is called.
      const timer = timeout === Infinity ? undefined : setTimeout(() => setImmediate(look, true), timeout);
      this.#watchers.add(look);
      look(timeout === 0);
    });
  }

  #send(packet: string): void {
    if (this.#failure) throw new Error(this.#failure);
    [this.#sent, this.#retries] = [packet, 0];
    [this.#isExpecting, this.#reply] = [true, null];
    this.#toStub.write(framePacket(packet), "latin1");
  }

  #receive(received: Received): void {
    if (received.kind === "ack") return;
    if (received.kind === "notification") return void this.#signsOfLife++;
    if (received.kind !== "packet") {
      const canRetry = this.#acknowledges && ++this.#retries <= MOST_RETRIES;
      if (canRetry) this.#toStub.write(received.kind === "nak" ? framePacket(this.#sent) : "-", "latin1");
      else if (this.#acknowledges || received.kind === "corrupt")
        this.fail("Packets to or from the stub fail their checksums");
      return;
    }
    if (this.#acknowledges) this.#toStub.write("+");
    const { body } = received;
    if (CONSOLE_OUTPUT.test(body)) {
      this.#signsOfLife++;
      this.print(Buffer.from(body.slice(1), "hex"));
    } else if (this.#isExpecting && !this.#isUnasked(body)) {
      [this.#isExpecting, this.#reply] = [false, body];
      if (this.#sent === "QStartNoAckMode" && body === "OK") this.#acknowledges = false;
    }
  }

  /** QEMU says that it has stopped the machine as soon as a debugger connects. */
  #isUnasked(body: string): boolean {
    return this.#sent.startsWith("qSupported") && /^[ST][\da-f]{2}(\w+:|$)/.test(body);
  }
}
