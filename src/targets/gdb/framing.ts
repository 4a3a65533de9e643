// Packets are held as strings with one character for each byte.
import { SeicentoError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";

const RUN_LENGTH_BIAS = 29;

/** Something that a stub sent. A `corrupt` packet failed its checksum, and a `notification` needs no answer. */
export type Received =
  { readonly kind: "ack" | "nak" | "corrupt" | "notification" } | { readonly kind: "packet"; readonly body: string };

function checksumOf(body: string): number {
  let sum = 0;
  for (let at = 0; at < body.length; at++) sum += body.charCodeAt(at);
  return sum & 0xff;
}

function tooLong(): SeicentoError {
  return new SeicentoError("The stub sent a packet over the limit of 64 MiB");
}

/** A packet as it goes on the wire. */
export function framePacket(body: string): string {
  return `$${body}#${checksumOf(body).toString(16).padStart(2, "0")}`;
}

/** Undoes run-length encoding, in which `*` and a count repeat the character before. */
function expandRuns(body: string): string {
  if (!body.includes("*", 1)) return body;
  const isRun = (at: number): boolean => at > 0 && at + 1 < body.length && body[at] === "*";
  const countAt = (at: number): number => Math.max(0, body.charCodeAt(at) - RUN_LENGTH_BIAS);
  let size = 0;
  for (let at = 0; at < body.length; at++) size += isRun(at) ? countAt(++at) : 1;
  if (size > LIMITS.messageBytes) throw tooLong();
  const bytes = Buffer.allocUnsafe(size);
  for (let at = 0, end = 0; at < body.length; at++) {
    if (!isRun(at)) bytes[end++] = body.charCodeAt(at);
    // A Buffer's own `fill` is slow for short runs.
    else Uint8Array.prototype.fill.call(bytes, bytes[end - 1], end, (end += countAt(++at)));
  }
  return bytes.toString("latin1");
}

/** The bytes of binary data in a reply, in which `}` escapes the next. */
export function unescapeBinary(text: string): Uint8Array {
  return Buffer.from(
    text.replace(/\}(.)/gs, (_, escaped: string) => String.fromCharCode(escaped.charCodeAt(0) ^ 0x20)),
    "latin1",
  );
}

/** Finds packets in a stream of bytes, however it is cut up. Noise between packets is dropped. */
export class PacketReader {
  #opener: string | null = null;
  #body = "";
  #checksum: string | null = null;

  *read(chunk: string): Iterable<Received> {
    for (let at = 0; at < chunk.length;) {
      if (this.#opener === null) {
        const character = chunk[at++];
        if (character === "+" || character === "-") yield { kind: character === "+" ? "ack" : "nak" };
        else if (character === "$" || character === "%") this.#opener = character;
      } else if (this.#checksum === null) {
        const end = chunk.indexOf("#", at);
        this.#body += chunk.slice(at, end < 0 ? undefined : end);
        if (this.#body.length > LIMITS.messageBytes) throw tooLong();
        if (end < 0) return;
        [at, this.#checksum] = [end + 1, ""];
      } else if ((this.#checksum += chunk[at++]).length === 2) {
        const [opener, body, checksum] = [this.#opener, this.#body, parseInt(this.#checksum, 16)];
        [this.#opener, this.#body, this.#checksum] = [null, "", null];
        if (opener === "%") yield { kind: "notification" };
        else yield checksum === checksumOf(body) ? { kind: "packet", body: expandRuns(body) } : { kind: "corrupt" };
      }
    }
  }
}
