// Worker threads that scan units for the name index while the main thread does too.
import type { MessagePort } from "node:worker_threads";
import { FileSource } from "../../bytes/file-source.js";
import { startHelper } from "../../bytes/helper-thread.js";
import { SliceSource, type ByteSource } from "../../bytes/source.js";
import { builtin } from "../../support/builtins.js";
import type { InfoSection } from "../info.js";
import type { RunNames } from "./name-scan.js";
import { skimmerModule } from "./skimmer.js";

const MOST_HELPERS = 3;
/** About how much the main thread scans while a helper is starting. */
const HEAD_START = 24 * 2 ** 20;

/** What a helper thread is given. Sections are extents of an open file. */
export interface HelperTask {
  readonly descriptor: number;
  readonly littleEndian: boolean;
  readonly hasAddresses: boolean;
  readonly sections: Record<"info" | "abbrev" | "str" | "str_offsets", readonly [start: number, size: number]>;
  /** It scans the units that start in this part of `.debug_info`. */
  readonly share: readonly [start: number, end: number];
  /** How many KiB into the section the main thread is. */
  readonly progress: Int32Array;
  /** The skimmer's compiled module. */
  readonly compiled: object;
  readonly port: MessagePort;
}

function isStoredPlainly(source: ByteSource): source is SliceSource & { whole: FileSource } {
  return source instanceof SliceSource && source.whole instanceof FileSource;
}

/**
 * Threads that each scan a share of a big section, while the main thread scans the first share. It never waits
 * for them: a run that has not arrived when it is needed is simply scanned again.
 */
export class ScanHelpers {
  readonly #progress = new Int32Array(new SharedArrayBuffer(4));
  readonly #ports: MessagePort[] = [];
  readonly #arrived = new Map<number, RunNames>();

  /** Starts none for a compressed section, which only this thread has, or without a spare core. `from` is where this thread is. */
  constructor({ file, source }: InfoSection, from: number) {
    const named = (["abbrev", "str", "str_offsets"] as const).map(
      (name) => [name, file.has(name) ? file.source(name) : null] as const,
    );
    if (!isStoredPlainly(source) || named.some(([, part]) => part && !isStoredPlainly(part))) return;
    const extents = [["info", source] as const, ...named].map(([name, part]) => [
      name,
      [(part as SliceSource | null)?.start ?? 0, part?.size ?? 0],
    ]);
    const { MessageChannel } = builtin("worker_threads");
    const count = Math.min(MOST_HELPERS, builtin("os").availableParallelism() - 1);
    const shareSize = Math.ceil((source.size - from - HEAD_START) / (count + 1));
    for (let end = source.size; shareSize > 0 && this.#ports.length < count; end -= shareSize) {
      const { port1, port2: port } = new MessageChannel();
      const workerData: HelperTask = {
        descriptor: source.whole.descriptor,
        littleEndian: file.littleEndian,
        hasAddresses: file.has("addr"),
        sections: Object.fromEntries(extents),
        share: [end - shareSize, end],
        progress: this.#progress,
        compiled: skimmerModule().compiled,
        port,
      };
      startHelper("scan-worker", workerData, [port]);
      this.#ports.push(port1);
    }
  }

  /** The names of the run at `start`, if a helper has found them. Helpers leave earlier units alone from now on. */
  take(start: number): RunNames | undefined {
    Atomics.store(this.#progress, 0, start / 1024);
    const { receiveMessageOnPort } = builtin("worker_threads");
    for (const port of this.#arrived.has(start) ? [] : this.#ports) {
      for (let mail = receiveMessageOnPort(port); mail; mail = receiveMessageOnPort(port)) {
        const names = mail.message as RunNames;
        this.#arrived.set(names.starts[0], names);
      }
    }
    const names = this.#arrived.get(start);
    this.#arrived.delete(start);
    return names;
  }
}
