import { ARCHITECTURES } from "../../arch/index.js";
import { concatBytes, hexDigits } from "../../bytes/integers.js";
import { SeicentoError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { decodeText, encodeText, quote } from "../../support/text.js";
import type { Undo } from "./changes.js";
import { unescapeBinary } from "./framing.js";
import type { GdbLink } from "./link.js";

/** The offer is made before the machine is known, so it has what any of them needs. */
const XML_REGISTERS = new Set(ARCHITECTURES.flatMap(({ remote }) => remote?.xmlRegisters ?? []));
// lldb-server 14 overlooks the first feature, so that is one that it does not have.
const FEATURES = "swbreak+;hwbreak+;multiprocess+;fork-events+;vfork-events+;exec-events+;no-resumed+;vContSupported+";
const OFFER = `qSupported:${FEATURES};xmlRegisters=${[...XML_REGISTERS].join(",")}`;
const SMALL_PACKET = 400;
const LARGEST_PACKET = 2 ** 20;
/** Room for a packet's command, address and framing. */
const PACKET_OVERHEAD = 48;

/** Whether a reply reports an error. Memory comes in pairs of digits, so it cannot look like one. */
export function isError(reply: string): boolean {
  return /^E([\da-fA-F]{2}$|\.|[\da-fA-F]{2};)/.test(reply);
}

/** The error for a reply that makes no sense. */
export function oddReply(reply: string, what: string): SeicentoError {
  const problem =
    reply === ""
      ? "does not support"
      : isError(reply)
        ? `refused (${quote(reply.slice(0, 80))})`
        : `gave the odd reply ${quote(reply.slice(0, 40))} to`;
  return new SeicentoError(`The stub ${problem} ${what}`);
}

/** A stub whose features have been negotiated. */
export class Stub {
  /** The most bytes of data that fit in a packet. */
  readonly payloadSize: number;
  readonly #features: ReadonlySet<string>;
  readonly #unknown = new Set<string>();
  #actions: readonly string[] | null = null;

  /** `offer` is the `qSupported` packet, which says what the client understands. */
  constructor(
    readonly link: GdbLink,
    offer = OFFER,
  ) {
    const reply = link.request(offer);
    this.#features = new Set(reply.split(";"));
    const packetSize = parseInt(/(?:^|;)PacketSize=([\da-fA-F]+)/.exec(reply)?.[1] ?? "", 16) || SMALL_PACKET;
    this.payloadSize = Math.max(2, Math.min(packetSize, LARGEST_PACKET) - PACKET_OVERHEAD);
    if (this.supports("QStartNoAckMode")) link.request("QStartNoAckMode");
  }

  supports(feature: string): boolean {
    return this.#features.has(`${feature}+`);
  }

  /** Whether it gave a value for a feature. */
  mentions(feature: string): boolean {
    return [...this.#features].some((offered) => offered.startsWith(`${feature}=`));
  }

  /** Whether it takes each of these actions in a `vCont` packet. */
  resumesWith(...actions: string[]): boolean {
    this.#actions ??= this.ask("vCont?").split(";");
    return actions.every((action) => this.#actions!.includes(action));
  }

  /** The reply to an optional request. A stub that does not know its `kind` gives "", and is not asked again. */
  ask(kind: string, rest = "", undo?: Undo): string {
    const reply = this.#unknown.has(kind) ? "" : this.link.request(kind + rest, undo);
    if (reply === "") this.#unknown.add(kind);
    return reply;
  }

  /** All of a `qXfer` object; null if the stub does not have it. */
  transfer(object: string, annex = ""): Uint8Array | null {
    if (!this.supports(`qXfer:${object}:read`)) return null;
    return this.#gather(object, (offset) => {
      const reply = this.ask(
        `qXfer:${object}:read`,
        `:${annex}:${offset.toString(16)},${this.payloadSize.toString(16)}`,
      );
      return /^[ml]/.test(reply) ? { bytes: unescapeBinary(reply.slice(1)), isLast: reply[0] === "l" } : null;
    });
  }

  transferText(object: string, annex = ""): string | null {
    const bytes = this.transfer(object, annex);
    return bytes && decodeText(bytes);
  }

  /** A file on the stub's machine; null if it cannot be had. */
  readFile(path: string): Uint8Array | null {
    const descriptor = /^F([\da-f]+)/.exec(this.ask("vFile:open", `:${hexDigits(encodeText(path))},0,0`))?.[1];
    if (descriptor === undefined) return null;
    const content = this.#gather(path, (offset) => {
      const reply = this.ask("vFile:pread", `:${descriptor},${this.payloadSize.toString(16)},${offset.toString(16)}`);
      const [, data] = /^F[\da-f]+;?(.*)$/s.exec(reply) ?? [];
      return data === undefined ? null : { bytes: unescapeBinary(data), isLast: false };
    });
    this.ask("vFile:close", `:${descriptor}`);
    return content;
  }

  #gather(what: string, next: (offset: number) => { bytes: Uint8Array; isLast: boolean } | null): Uint8Array | null {
    const chunks: Uint8Array[] = [];
    for (let offset = 0; offset <= LIMITS.messageBytes;) {
      const part = next(offset);
      if (!part) return null;
      chunks.push(part.bytes);
      if (part.isLast || part.bytes.length === 0) return concatBytes(chunks);
      offset += part.bytes.length;
    }
    throw new SeicentoError(`The stub's ${what} is over the limit of 64 MiB`);
  }
}
