import { getHashes } from "node:crypto";
import { messageOf, SeicentoError } from "../support/errors.js";
import { readTextFile } from "../support/files.js";

const Z85_KEY = /^[0-9a-zA-Z.\-:+=^!/*?&<>()[\]{}@%$#]{40}$/;

/** The five sockets of a kernel. */
export const CHANNELS = ["shell", "control", "iopub", "stdin", "hb"] as const;

/** One of a kernel's sockets. */
export type Channel = (typeof CHANNELS)[number];

/** The contents of a Jupyter connection file. */
export interface Connection extends Record<`${Channel}_port`, number> {
  transport: "tcp" | "ipc";
  ip: string;
  key: string;
  signature_scheme: string;
  /** The kernel's CurveZMQ keys in Z85, if the front end wants its messages encrypted. */
  curve_publickey?: string;
  curve_secretkey?: string;
}

/** The ZeroMQ address of a channel. */
export function endpoint(connection: Connection, channel: Channel): string {
  const { transport, ip } = connection;
  const port = connection[`${channel}_port`];
  if (transport === "ipc") return `ipc://${ip}-${port}`;
  return `tcp://${ip === "localhost" ? "127.0.0.1" : ip}:${port}`;
}

/** Reads and checks a connection file. */
export function readConnection(file: string): Connection {
  const refuse = (cause: string): never => {
    throw new SeicentoError(`${file} is not a Jupyter connection file: ${cause}`);
  };
  const text = readTextFile(file);
  let fields: object;
  try {
    fields = JSON.parse(text);
  } catch (error) {
    return refuse(messageOf(error));
  }
  const connection = { transport: "tcp", signature_scheme: "hmac-sha256", ...fields } as Connection;
  if (!["tcp", "ipc"].includes(connection.transport)) refuse('"transport" must be "tcp" or "ipc"');
  for (const name of ["ip", "key"] as const) {
    if (typeof connection[name] !== "string") refuse(`"${name}" must be a string`);
  }
  for (const channel of CHANNELS) {
    const port = connection[`${channel}_port`];
    if (!Number.isInteger(port) || port < 1 || port > 65535) refuse(`"${channel}_port" must be from 1 to 65535`);
  }
  if (!getHashes().some((hash) => `hmac-${hash}` === connection.signature_scheme)) {
    refuse('"signature_scheme" must name an HMAC, such as "hmac-sha256"');
  }
  // Half a pair must not be taken to mean no encryption.
  const keys = [connection.curve_publickey, connection.curve_secretkey];
  if (
    keys.some((key) => (key ?? null) !== null) &&
    !keys.every((key) => typeof key === "string" && Z85_KEY.test(key))
  ) {
    refuse('"curve_publickey" and "curve_secretkey" must both be 40 characters of Z85');
  }
  return connection;
}
