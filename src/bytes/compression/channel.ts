// What the worker that unpacks a file shares with the thread that waits for it.
import type { MessagePort } from "node:worker_threads";
import type { Format } from "./formats.js";

/** Content is handed over in slots of shared memory, which are used in turn. */
export const SLOTS = { count: 8, size: 512 * 1024 } as const;

/** The indexes of the shared counters. Each side sleeps on the one that the other advances. */
export const COUNTER = { reports: 0, slotsInUse: 1 } as const;

/** The worker's data. */
export interface Channel {
  readonly port: MessagePort;
  readonly counters: Int32Array;
  readonly slots: Uint8Array;
}

/** A file to unpack. The worker only ever reads it. */
export interface Job {
  readonly descriptor: number;
  readonly size: number;
}

/** Why unpacking stopped before the end of the file. */
export interface Failure {
  readonly kind: "cut short" | "damaged" | "trailing bytes" | "unsupported";
  readonly reason: string;
  readonly format: Format | null;
  /** Where in the file it stopped. */
  readonly position: number;
  /** How many bytes of the content had passed their checks by then. */
  readonly vouched: number;
}

/** The worker has filled a slot, having read the file up to `position`; or it has finished. */
export type Report = { slot: number; length: number; position: number } | { failure: Failure | null };
