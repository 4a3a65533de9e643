import { SourceMap } from "node:module";
import { fileURLToPath } from "node:url";
import { inspect, types } from "node:util";
import { type CompiledCell, uneditedPosition, withPublicNames } from "./compiled-cell.js";
import type { CellError } from "./contract.js";

const ownFolders = ["../../dist/", "../../src/"].flatMap((folder) => {
  const url = new URL(folder, import.meta.url);
  return [url.href, fileURLToPath(url)];
});
const deepestCause = 5;

function isInternal(frame: string): boolean {
  return /[( ]node:|<anonymous>\)?$|\(index \d+\)$|\[cell\]/.test(frame) || ownFolders.some((it) => frame.includes(it));
}

function userFrames(stack: string): string[] {
  const frames = stack.split("\n").filter((line) => /^\s+at /.test(line));
  const entry = frames.findIndex((frame) => /\bSession\.(evaluate|execute) /.test(frame));
  return frames.slice(0, entry < 0 ? undefined : entry).filter((frame) => !isInternal(frame));
}

/** Describes errors in terms of the cells' own TypeScript. */
export class Tracebacks {
  private readonly cells = new Map<string, { label: string; code: string; cell: CompiledCell }>();

  /** Remembers a cell, and returns the file name to run it under. Labels can repeat; file names do not. */
  add(label: string, code: string, cell: CompiledCell): string {
    const filename = `cell-${this.cells.size + 1}`;
    this.cells.set(filename, { label, code, cell });
    return filename;
  }

  /** Copes with anything that can be thrown. */
  describe(thrown: unknown): CellError {
    try {
      return this.describeChain(thrown, 0);
    } catch {
      const message = "A value was thrown that cannot be shown";
      return { name: "Error", message, traceback: [`Error: ${message}`] };
    }
  }

  private describeChain(thrown: unknown, depth: number): CellError {
    if (!types.isNativeError(thrown) && !(thrown instanceof Error)) {
      const message = inspect(thrown);
      return { name: "Uncaught", message, traceback: [`Uncaught ${message}`] };
    }
    const name = String(thrown.name);
    const message = withPublicNames(String(thrown.message));
    const traceback = [`${name}: ${message}`];
    const frames = userFrames(String(thrown.stack).replace(String(thrown.message), ""));
    frames.forEach((frame, index) => {
      if (frame !== frames[index - 1]) traceback.push(...this.describeFrame(frame));
      else if (frame !== frames[index - 2]) traceback.push("    … the same call, repeated");
    });
    if (thrown.cause !== undefined && depth < deepestCause) {
      const [heading, ...rest] = this.describeChain(thrown.cause, depth + 1).traceback;
      traceback.push(`Caused by ${heading}`, ...rest);
    }
    return { name, message, traceback };
  }

  private describeFrame(frame: string): string[] {
    const match = /(?<=[ (])(cell-\d+):(\d+):(\d+)(?=\)?$)/.exec(frame);
    const source = match && this.cells.get(match[1]);
    if (!source) return [frame];
    const position = uneditedPosition(source.cell, Number(match[2]) - 1, Number(match[3]) - 1);
    const entry = new SourceMap(JSON.parse(source.cell.sourceMap)).findEntry(...position);
    const line = "originalLine" in entry ? entry.originalLine : 0;
    const text = source.code.split("\n")[line] ?? "";
    return [withPublicNames(frame.replace(match[0], `${source.label}:${line + 1}`)), `      ${text.trim()}`];
  }
}
