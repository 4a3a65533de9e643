import type { MessagePort } from "node:worker_threads";
import type { MimeBundle } from "../display/render/output.js";
import type { Reply } from "../explorer/messages.js";
import type { CellError, CellRunner } from "../session/contract.js";

/** One end of the link between the thread that runs cells and the thread that owns the sockets. */
export interface Link {
  /** Carries commands one way and reports the other, in order. */
  port: MessagePort;
  /** Carries answers to `input`, which are read while the event loop is blocked. */
  answers: MessagePort;
  /** Shared memory, indexed by the constants below. */
  counters: Int32Array;
}

/** The counter that holds the serial number of the last output that the socket thread took. */
export const OUTPUTS_TAKEN = 0;
/** The counter that goes up with each answer to `input`. */
export const ANSWERS_SENT = 1;
/** The counter that is set once the sockets are closed. */
export const SOCKETS_CLOSED = 2;
/** How many counters there are. */
export const COUNTERS = 3;

/** What the socket thread starts with. */
export interface ServerData {
  connectionFile: string;
  parentPid: number;
  /** The most bytes that the main thread's JavaScript heap may hold. */
  heapLimit: number;
  link: Link;
}

/** The session's methods that the socket thread can call, and the explorer's. */
export type Method = "execute" | "complete" | "inspect" | "isComplete" | "inputs" | "explore";

type Callee = CellRunner & { explore(request: unknown): Promise<Reply> };

/** The arguments of a session method. */
export type Arguments<M extends Method> = Parameters<Callee[M]>;

/** What a session method resolves with. */
export type Result<M extends Method> = Awaited<ReturnType<Callee[M]>>;

/** From the socket thread to the cell thread. */
export type Command = { kind: "call"; id: number; method: Method; args: unknown[] } | { kind: "abandon"; id: number };

/** Something a cell shows. */
export type Output =
  | { kind: "stream"; name: "stdout" | "stderr"; text: string }
  | { kind: "display"; bundle: MimeBundle; id?: string }
  | { kind: "update"; bundle: MimeBundle; id: string }
  | { kind: "progress"; bundle: MimeBundle | null }
  | { kind: "clear"; wait: boolean };

/** From the cell thread to the socket thread. */
export type Report =
  | { kind: "ready" }
  | { kind: "output"; serial: number; output: Output }
  | { kind: "input"; id: number; prompt: string; password: boolean }
  | { kind: "returned"; id: number; value: unknown }
  | { kind: "threw"; id: number; error: CellError }
  | { kind: "abandoned"; id: number };

/** The line that the user typed, or why there is none. */
export type Answer = { value: string } | { refusal: string };
