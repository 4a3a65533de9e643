// Worker threads that scan units for the name index while the main thread does too.
import type { MessagePort } from "node:worker_threads";
import { FileSource } from "../../bytes/file-source.js";
import { SliceSource, type ByteSource } from "../../bytes/source.js";
import { builtin } from "../../support/builtins.js";
import { compiledFile } from "../../support/package-files.js";
import type { InfoSection } from "../info.js";
import type { UnitNames } from "./name-scan.js";

const MOST_HELPERS = 3;
/** The main thread needs one core and the JIT another: on two cores, a helper made indexing slower. */
const CORES_TAKEN = 2;

/** The slots of `HelperTask.progress`. */
export const [UNITS_CLAIMED, MAIN_KIB] = [0, 1];

/** What a helper thread is given. Sections are extents of an open file. */
export interface HelperTask {
  readonly descriptor: number;
  readonly littleEndian: boolean;
  readonly sections: Record<"info" | "abbrev" | "str" | "str_offsets", readonly [start: number, size: number]>;
  readonly progress: Int32Array;
  readonly port: MessagePort;
}

function isStoredPlainly(source: ByteSource): source is SliceSource & { whole: FileSource } {
  return source instanceof SliceSource && source.whole instanceof FileSource;
}

/**
 * Threads that scan a big section's units from the last backwards, while the main thread goes forwards. It never waits
 * for them: a unit that has not arrived when it is needed is simply scanned again.
 */
export class ScanHelpers {
  readonly #progress = new Int32Array(new SharedArrayBuffer(8));
  readonly #ports: MessagePort[] = [];
  readonly #arrived = new Map<number, UnitNames>();

  /** Starts none for a compressed section, which only this thread has, or without a spare core. */
  constructor({ file, source }: InfoSection) {
    const named = (["abbrev", "str", "str_offsets"] as const).map(
      (name) => [name, file.has(name) ? file.source(name) : null] as const,
    );
    if (!isStoredPlainly(source) || named.some(([, part]) => part && !isStoredPlainly(part))) return;
    const extents = [["info", source] as const, ...named].map(([name, part]) => [
      name,
      [(part as SliceSource | null)?.start ?? 0, part?.size ?? 0],
    ]);
    const { MessageChannel, Worker } = builtin("worker_threads");
    for (let count = Math.min(MOST_HELPERS, builtin("os").availableParallelism() - CORES_TAKEN); count > 0; count--) {
      const { port1, port2: port } = new MessageChannel();
      const workerData: HelperTask = {
        descriptor: source.whole.descriptor,
        littleEndian: file.littleEndian,
        sections: Object.fromEntries(extents),
        progress: this.#progress,
        port,
      };
      const worker = new Worker(compiledFile("bundle/scan-worker.js"), {
        workerData,
        transferList: [port],
        execArgv: [],
        // An interrupt while Node copies an environment would abort the process.
        env: builtin("worker_threads").SHARE_ENV,
        trackUnmanagedFds: false,
      });
      worker.on("error", () => undefined).unref();
      this.#ports.push(port1);
    }
  }

  /** The names of the unit at `start`, if a helper has found them. Helpers leave earlier units alone from now on. */
  take(start: number): UnitNames | undefined {
    Atomics.store(this.#progress, MAIN_KIB, start / 1024);
    const { receiveMessageOnPort } = builtin("worker_threads");
    for (const port of this.#arrived.has(start) ? [] : this.#ports) {
      for (let batch = receiveMessageOnPort(port); batch; batch = receiveMessageOnPort(port)) {
        for (const [at, names] of batch.message as [number, UnitNames][]) this.#arrived.set(at, names);
      }
    }
    const names = this.#arrived.get(start);
    this.#arrived.delete(start);
    return names;
  }
}
