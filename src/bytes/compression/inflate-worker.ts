// The worker of an InflatingSource. It says only whether all went well; if not, the main thread finds out why.
import fs from "node:fs";
import { workerData } from "node:worker_threads";
import zlib from "node:zlib";
import { CHECKED, FAILED, type InflateTask } from "./inflate-task.js";

const PIECE_SIZE = 256 * 1024;

/**
 * What Node's own synchronous functions are made of. No public function inflates piece by piece into memory that exists,
 * and a stream spends a third more on copies and hand-overs. If a Node lacks these, the main thread does the work.
 */
interface Internals {
  readonly _handle: {
    writeSync(
      flush: number,
      input: Uint8Array,
      at: number,
      length: number,
      output: Uint8Array,
      to: number,
      room: number,
    ): void;
  };
  /** How much room and how much input the last call left. */
  readonly _writeState: Uint32Array;
}

const { descriptor, start, end, output, progress } = workerData as InflateTask;

function report(value: number): void {
  Atomics.store(progress, 0, value);
  Atomics.notify(progress, 0);
}

function inflate(): boolean {
  const stream = zlib.createInflate().on("error", () => undefined);
  const { _handle: handle, _writeState: left } = stream as unknown as Internals;
  const piece = new Uint8Array(PIECE_SIZE);
  let written = 0;
  for (let at = start; at < end; at += PIECE_SIZE) {
    const length = Math.min(PIECE_SIZE, end - at);
    if (fs.readSync(descriptor, piece, 0, length, at) < length) return false;
    // Finishing a stream that is not whole is an error.
    const flush = at + length === end ? zlib.constants.Z_FINISH : zlib.constants.Z_NO_FLUSH;
    handle.writeSync(flush, piece, 0, length, output, written, output.length - written);
    written = output.length - left[0];
    if (stream.destroyed || written === output.length) return false;
    report(written);
  }
  return written === output.length - 1;
}

try {
  report(inflate() ? CHECKED : FAILED);
} catch {
  report(FAILED);
}
