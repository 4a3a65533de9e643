import type { Readable, Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { messageOf } from "../../support/errors.js";
import { framePacket, PacketReader, type Received } from "./framing.js";

const MOST_RETRIES = 8;
const CONSOLE_OUTPUT = /^O(?:[\da-fA-F]{2})+$/;

/** A request that will have to be taken back before leaving, such as a breakpoint; a null `packet` says it has been. */
export interface Undo {
  readonly key: string;
  readonly packet: string | null;
}

/** One conversation with a stub, with one request in flight. It runs in a worker, where nothing interrupts it. */
export class Connection {
  /** Called with what the program prints through the stub. */
  onOutput: (text: string) => void = () => undefined;
  readonly #toStub: Writable;
  readonly #timeout: number;
  readonly #reader = new PacketReader();
  readonly #console = new StringDecoder();
  readonly #undo = new Map<string, string>();
  readonly #watchers = new Set<() => void>();
  #queue: Promise<unknown> = Promise.resolve();
  #failure: string | null = null;
  #acknowledges = true;
  #retries = 0;
  #sent = "";
  #isExpecting = false;
  #reply: string | null = null;
  #isRunning = false;
  #stopReply: string | null = null;

  constructor(fromStub: Readable, toStub: Writable, timeout: number) {
    this.#toStub = toStub;
    this.#timeout = timeout;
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

  /** Sends a packet and gives the reply, which is empty if the stub does not know the request. */
  request(packet: string, undo?: Undo): Promise<string> {
    return this.#inTurn(async () => {
      this.#send(packet);
      [this.#isExpecting, this.#reply] = [true, null];
      const answered = await this.until(() => this.#reply !== null, this.#timeout);
      // A late reply would be taken for the answer to the next request, so the connection cannot be used again.
      if (!answered)
        throw this.fail(`The stub did not answer within ${this.#timeout} ms, so the connection was closed`);
      const reply = this.#reply!;
      if (undo?.packet === null) this.#undo.delete(undo.key);
      else if (undo && reply === "OK") this.#undo.set(undo.key, undo.packet);
      return reply;
    });
  }

  /** Sends a packet whose only reply is that the target has stopped again. */
  resume(packet: string): Promise<void> {
    return this.#inTurn(async () => {
      this.#send(packet);
      [this.#isRunning, this.#stopReply] = [true, null];
    });
  }

  /** The reply to the last resume, or null if there is none within `timeout` or before `orUntil`. Asking does not use it up. */
  async stopReply(timeout: number, orUntil: () => boolean = () => false): Promise<string | null> {
    await this.#queue;
    await this.until(() => !this.#isRunning || orUntil(), timeout);
    return this.#stopReply;
  }

  /** Stops the target if it is running, and gives its stop reply. */
  async interrupt(): Promise<string | null> {
    await this.#queue;
    if (this.#isRunning && !this.#failure) this.#toStub.write("\x03");
    if (await this.until(() => !this.#isRunning, this.#timeout)) return this.#stopReply;
    throw new Error(
      `The target did not stop within ${this.#timeout} ms. It may be blocking SIGINT, or the stub may have hung`,
    );
  }

  /** Takes back every breakpoint and sends `farewell`, unless the program has gone. */
  async leave(farewell: string): Promise<void> {
    const stop = await this.interrupt();
    if (stop !== null && /^[WX]/.test(stop)) return;
    for (const [key, packet] of this.#undo) await this.request(packet, { key, packet: null });
    // A stub may exit rather than answer.
    await this.request(farewell).catch(() => undefined);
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
      const timer = setTimeout(look, timeout, true);
      this.#watchers.add(look);
      look();
    });
  }

  #inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(action);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  #send(packet: string): void {
    if (this.#failure) throw new Error(this.#failure);
    if (this.#isRunning) throw new Error("The target is running; wait() for it or stop() it first");
    [this.#sent, this.#retries] = [packet, 0];
    this.#toStub.write(framePacket(packet), "latin1");
  }

  #receive(received: Received): void {
    if (received.kind === "ack") return;
    if (received.kind !== "packet") {
      const canRetry = this.#acknowledges && ++this.#retries <= MOST_RETRIES;
      if (canRetry) this.#toStub.write(received.kind === "nak" ? framePacket(this.#sent) : "-", "latin1");
      else if (this.#acknowledges || received.kind === "corrupt")
        this.fail("Packets to or from the stub fail their checksums");
      return;
    }
    if (this.#acknowledges) this.#toStub.write("+");
    const { body } = received;
    if (CONSOLE_OUTPUT.test(body)) this.onOutput(this.#console.write(Buffer.from(body.slice(1), "hex")));
    else if (this.#isRunning) [this.#isRunning, this.#stopReply] = [false, body];
    else if (this.#isExpecting && !this.#isUnasked(body)) {
      [this.#isExpecting, this.#reply] = [false, body];
      if (this.#sent === "QStartNoAckMode" && body === "OK") this.#acknowledges = false;
    }
  }

  /** QEMU says that it has stopped the machine as soon as a debugger connects. */
  #isUnasked(body: string): boolean {
    return this.#sent.startsWith("qSupported") && /^[ST][\da-f]{2}(\w+:|$)/.test(body);
  }
}
