import { parseEndpoint } from "../../bytes/endpoint.js";
import type { GdbTarget } from "./gdb-target.js";
import { GdbLink } from "./link.js";
import { checkGdbOptions, openTarget } from "./open-target.js";
import type { GdbOptions } from "./remote.js";

/**
 * Connects to a gdb stub, such as gdbserver's or QEMU's, at `host:port`. With vmlinux as the executable, a QEMU guest is
 * its Linux kernel. Closing the target detaches.
 */
export function connectGdb(address: string, options: GdbOptions = {}): GdbTarget {
  checkGdbOptions(options);
  const endpoint = parseEndpoint(address);
  return openTarget(address, new GdbLink("detach", options.timeout), endpoint, options);
}
