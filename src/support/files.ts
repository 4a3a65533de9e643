import { Buffer, isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { describeArgument } from "./arguments.js";
import { messageOf, SeicentoError } from "./errors.js";
import { checkNotOpen, noteOutput } from "./open-inputs.js";
import { expandHome } from "./paths.js";
import { SparseWriter } from "./sparse-writer.js";
import { TemporaryFile } from "./temporary-file.js";
import { decodeText, isConvertible, visible } from "./text.js";

/** Past either figure, a write is long enough that someone may kill the process during it. */
const LONG_WRITE = { bytes: 4 * 2 ** 20, ms: 50 };

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EMFILE: "too many files are open; close() the ones you have finished with",
};

/** Runs a file operation, turning a system error into "Cannot `verb` `file`: cause". */
export function withFileErrors<T>(verb: string, file: string, action: () => T): T {
  if (!isConvertible(file) || typeof file === "bigint")
    throw new SeicentoError(`Cannot ${verb} ${describeArgument(file)}: it is not a path`);
  try {
    return action();
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code;
    if (error instanceof SeicentoError || !code) throw error;
    const name = String(file);
    const where = code === "ENOENT" && !path.isAbsolute(expandHome(name)) ? ` (looking in ${process.cwd()})` : "";
    const cause = CAUSES[code] ?? messageOf(error);
    throw new SeicentoError(`Cannot ${verb} ${visible(name)}: ${cause}${where}`, { cause: error });
  }
}

/** What is written to a file. Chunks are streamed, and each need only last until the next is asked for. */
type Content = string | Uint8Array | Iterable<Uint8Array>;

function chunksOf(content: Content): Iterable<Uint8Array> {
  if (typeof content === "string") return [Buffer.from(content)];
  return content instanceof Uint8Array ? [content] : content;
}

function replaceFile(file: string, content: Content, mode?: number): void {
  withFileErrors("write", file, () => {
    const named = expandHome(file);
    const existing = fs.statSync(named, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) throw new SeicentoError(`Cannot write ${visible(file)}: not a regular file`);
    const checkNotSource = existing && checkNotOpen(file, existing);
    const target = existing ? fs.realpathSync(named) : named;
    const started = performance.now();
    TemporaryFile.replace(target, mode ?? existing?.mode, (descriptor, temporary) => {
      const writer = new SparseWriter(descriptor);
      for (const chunk of chunksOf(content)) {
        const isLong = writer.size + chunk.length > LONG_WRITE.bytes || performance.now() - started > LONG_WRITE.ms;
        if (isLong) temporary.guardAgainstDeath();
        writer.append(chunk);
      }
      writer.finish();
      checkNotSource?.();
      noteOutput(fs.fstatSync(descriptor));
    });
  });
}

/** Writes `file` so that it holds either its old content or all of the new. It never replaces an open input. */
export function writeAtomically(file: string, content: Content): void {
  replaceFile(file, content);
}

/** As `writeAtomically`, for anything that holds a target's memory: only its owner may read it. Zeros become holes. */
export function writePrivately(file: string, content: Content): void {
  replaceFile(file, content, 0o600);
}

function utf16Order(bytes: Buffer): "le" | "be" | null {
  if (bytes.length < 2 || bytes.length % 2) return null;
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return "le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return "be";
  return null;
}

/** Drops a byte-order mark and turns every style of line ending into `\n`. */
export function normaliseText(text: string): string {
  return text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
}

function readBytes(file: string): Buffer {
  return withFileErrors("read", file, () => fs.readFileSync(expandHome(file)));
}

function textOf(bytes: Buffer): string {
  const order = utf16Order(bytes);
  return normaliseText(order ? (order === "be" ? bytes.swap16() : bytes).toString("utf16le") : decodeText(bytes));
}

/** As `readTextFile`, but keeps bytes that are not UTF-8 as `decodeText` does, since a comment may be in any encoding. */
export function readSourceFile(file: string): string {
  return textOf(readBytes(file));
}

/** Reads a text file that a person wrote: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending. */
export function readTextFile(file: string): string {
  const bytes = readBytes(file);
  if (!utf16Order(bytes) && !isUtf8(bytes)) {
    const lines = bytes.toString("latin1").split("\n");
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
    throw new SeicentoError(`${visible(file)}:${line}: this is not UTF-8 or UTF-16 text; save the file as UTF-8`);
  }
  return textOf(bytes);
}
