// Signs, encodes and decodes Jupyter messages.
import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";
import type { KernelMessage } from "@jupyterlab/services";
import { SeicentoError } from "../support/errors.js";
import type { Connection } from "./connection.js";

/** The version of the Jupyter messaging protocol that the kernel speaks. */
export const PROTOCOL_VERSION = "5.3";

const DELIMITER = Buffer.from("<IDS|MSG>");

/** Names a message and the session that sent it. */
export type Header = KernelMessage.IHeader;

/** The body of a message, whose fields depend on its type. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- JSON from a peer, narrowed by msg_type where it is used
export type Content = Record<string, any>;

/** A Jupyter message, with the routing frames that came before it. */
export interface Message {
  identities: Buffer[];
  header: Header;
  parent_header: Partial<Header>;
  metadata: Content;
  content: Content;
}

/** Half a surrogate pair becomes U+FFFD, since Python would accept its escape and then fail to save the notebook. */
function encodeJson(value: object): Buffer {
  const json = JSON.stringify(value);
  if (!json.includes("\\ud")) return Buffer.from(json);
  return Buffer.from(json.replace(/\\\\|\\ud[89a-f]../g, (escape) => (escape.length === 2 ? escape : "\ufffd")));
}

function parseObject(frame: Buffer): Content {
  try {
    const value: unknown = JSON.parse(frame.toString());
    if (value && typeof value === "object" && !Array.isArray(value)) return value;
  } catch {
    // Reported below, like any other frame that is not an object.
  }
  throw new SeicentoError("one of its frames is not a JSON object");
}

/** Turns messages into signed ZeroMQ frames and back. An empty key turns signing off. */
export class Wire {
  readonly #session = randomUUID();
  readonly #key: string;
  readonly #hash: string;

  constructor(connection: Pick<Connection, "key" | "signature_scheme">) {
    this.#key = connection.key;
    this.#hash = connection.signature_scheme.replace("hmac-", "");
  }

  /** A new message with a fresh id, routed back to the sender of `parent`. */
  create(type: string, content: object, parent?: Message): Message {
    const header = {
      msg_id: randomUUID(),
      msg_type: type as Header["msg_type"],
      session: this.#session,
      username: "seicento",
      date: new Date().toISOString(),
      version: PROTOCOL_VERSION,
    };
    return { identities: parent?.identities ?? [], header, parent_header: parent?.header ?? {}, metadata: {}, content };
  }

  encode({ identities, header, parent_header, metadata, content }: Message): Buffer[] {
    const parts = [header, parent_header, metadata, content].map((part) => encodeJson(part));
    return [...identities, DELIMITER, this.#sign(parts), ...parts];
  }

  /** Throws a `SeicentoError` if the frames are malformed or wrongly signed. */
  decode(frames: Buffer[]): Message {
    const start = frames.findIndex((frame) => frame.equals(DELIMITER));
    if (start < 0 || frames.length < start + 6) throw new SeicentoError("it lacks the frames of a Jupyter message");
    const parts = frames.slice(start + 2, start + 6);
    const [given, expected] = [frames[start + 1], this.#sign(parts)];
    if (this.#key && !(given.length === expected.length && timingSafeEqual(given, expected))) {
      throw new SeicentoError("its signature is wrong");
    }
    const [header, parent_header, metadata, content] = parts.map(parseObject);
    if (typeof header.msg_type !== "string") throw new SeicentoError("its header has no msg_type");
    return { identities: frames.slice(0, start), header: header as Header, parent_header, metadata, content };
  }

  #sign(parts: Buffer[]): Buffer {
    if (!this.#key) return Buffer.alloc(0);
    const hmac = createHmac(this.#hash, this.#key);
    for (const part of parts) hmac.update(part);
    return Buffer.from(hmac.digest("hex"));
  }
}
