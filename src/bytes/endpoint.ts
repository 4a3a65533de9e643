import { describeArgument } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { isConvertible, visible } from "../support/text.js";

/** Where a server listens. */
export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Reads `host:port`, `[::1]:port` or `:port`, which is on this machine. */
export function parseEndpoint(address: string): Endpoint {
  const text = isConvertible(address) ? String(address) : describeArgument(address);
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:\s]*)):(\d{1,5})$/.exec(text.trim()) ?? [];
  if (!(Number(port) > 0 && Number(port) < 65536)) {
    throw new SeicentoError(`${visible(text)} is not an address; write it as "host:port", such as "localhost:1234"`);
  }
  return { host: bracketed ?? (plain || "localhost"), port: Number(port) };
}
