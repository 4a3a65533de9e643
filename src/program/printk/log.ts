import type { Domain } from "../../domain/domain.js";
import { SeicentoError } from "../../support/errors.js";
import { LogLayout } from "./layout.js";
import type { Log } from "./record.js";
import { readRecordBuffer } from "./record-buffer.js";
import { readRingbuffer } from "./ringbuffer.js";

export { logLine, type LogRecord } from "./record.js";

/** The kernel's log. With `vmcoreinfo` it needs neither symbols nor types. Throws if the log cannot be found. */
export function readLog(kernel: Domain, vmcoreinfo: ReadonlyMap<string, string> = new Map()): Log {
  const layout = new LogLayout(kernel, vmcoreinfo);
  if (layout.findSymbol("prb") !== null) return readRingbuffer(layout);
  if (layout.findSymbol("log_first_idx") !== null) return readRecordBuffer(layout);
  throw new SeicentoError("The kernel's log cannot be found, as neither prb nor log_first_idx has a known address");
}
