// The declarations of the language, Node and the library, as the build parsed and bound them. Making their objects
// again takes a fraction of the time that TypeScript would, and a session's first cells wait for it.
import { createHash } from "node:crypto";
import fs from "node:fs";
import type TS from "typescript";
import { writeAtomically } from "../../support/files.js";
import { lazy } from "../../support/lazy.js";
import { distFolder } from "./globals.js";
import { internals } from "./internals.js";
import { type Classes, restoreGraph, storeGraph } from "./object-graph.js";
import { ts } from "./typescript.js";

/** Holds the length of an index, the index as JSON, and then for each file its graph's JSON and its words. */
const ARCHIVE = `${distFolder}/session/compiler/bound-files.bin`;
const WORD_BYTES = Int32Array.BYTES_PER_ELEMENT;

/** Where each file's two parts are, counting from the end of the index. */
type Index = Record<string, [start: number, wordsStart: number, end: number]>;

const classes = lazy((): Classes => {
  const getters = Object.entries(internals.objectAllocator).filter(([name]) => /^get\w+Constructor$/.test(name));
  return Object.fromEntries(getters.map(([, get]) => [get().name, get()]));
});

/** A file is known by its text, so one that has changed since the build is parsed as usual. */
function keyOf(text: string): string {
  return createHash("sha256").update(`${ts.version}\0`).update(text).digest("base64");
}

/** What is not stored with a file. The last is the name of its module's symbol. */
function outsideOf(path: string, text: string): unknown[] {
  return [text, path, `"${path.replace(/\.d\.ts$/, "")}"`];
}

/** Ids belong to the process that gave them out. The name of a private member has its class's, so it is made negative. */
function withoutIds(value: unknown, key?: string): unknown {
  if (key === "id") return 0;
  if (key === "setExternalModuleIndicator") return undefined;
  return typeof value === "string" && value.startsWith("__#") ? `__#-${value.slice("__#".length)}` : value;
}

/** JSON, padded with spaces so that the words which follow it are aligned. */
function alignedJson(value: unknown): Buffer {
  const json = Buffer.from(JSON.stringify(value));
  return Buffer.concat([json, Buffer.alloc(-json.length & (WORD_BYTES - 1), " ")]);
}

/** Gathers files, and writes them as the archive. */
export class BoundFilesWriter {
  readonly #index: Index = {};
  readonly #parts: Uint8Array[] = [];
  #end = 0;

  /** `file` must be freshly bound, since a program and a checker write on it. */
  add(file: TS.SourceFile): void {
    const { words, ...rest } = storeGraph(file, classes(), outsideOf(file.fileName, file.text), withoutIds);
    const json = alignedJson(rest);
    this.#index[keyOf(file.text)] = [this.#end, (this.#end += json.length), (this.#end += words.byteLength)];
    this.#parts.push(json, new Uint8Array(words.buffer));
  }

  write(): void {
    const index = alignedJson(this.#index);
    writeAtomically(ARCHIVE, [new Uint8Array(Int32Array.of(index.length).buffer), index, ...this.#parts]);
  }
}

/** The archive stays open, so that its index still fits it after an upgrade. */
const archive = lazy(() => {
  const descriptor = fs.openSync(ARCHIVE, "r");
  function read(start: number, end: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(end - start);
    if (fs.readSync(descriptor, bytes, 0, bytes.length, start) < bytes.length)
      throw new Error(`${ARCHIVE} is cut short; install Seicento again`);
    return bytes;
  }
  const base = WORD_BYTES + new Int32Array(read(0, WORD_BYTES).buffer)[0];
  const index = JSON.parse(read(WORD_BYTES, base).toString()) as Index;
  return { index, read: (start: number, end: number) => read(base + start, base + end) };
});

/** The declaration file at `path`, parsed and bound, if the build stored one with this `text`. */
export function restoreBoundFile(path: string, text: string): TS.SourceFile | undefined {
  const place = archive().index[keyOf(text)];
  if (!place) return undefined;
  const [start, wordsStart, end] = place;
  const bytes = archive().read(start, end);
  const graph = JSON.parse(bytes.toString("utf8", 0, wordsStart - start));
  const words = new Int32Array(bytes.buffer, wordsStart - start);
  return restoreGraph({ ...graph, words }, classes(), outsideOf(path, text)) as TS.SourceFile;
}
