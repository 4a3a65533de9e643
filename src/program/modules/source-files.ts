import fs from "node:fs";
import path from "node:path";
import type { ElfReader } from "../../elf/reader.js";
import { attempt } from "../../support/errors.js";
import { normaliseText, withFileErrors } from "../../support/files.js";
import { cached, lazy } from "../../support/lazy.js";
import { decodeText } from "../../support/text.js";
import * as is from "../journal/answers.js";
import { keys } from "../journal/keys.js";
import { cachePaths } from "./debuginfod/cache.js";
import { fetchArtifact } from "./debuginfod/client.js";
import { foldersOf } from "./file-search.js";
import type { Module } from "./module.js";
import type { Process } from "../process.js";

const LARGEST_SOURCE = 64 * 2 ** 20;

/** A source file, as found on this machine. */
export interface SourceFile {
  readonly path: string;
  readonly lineCount: number;
  /** The text of a line, counting from 1; null if there is none. */
  line(number: number): string | null;
}

/** The program or library whose debug info names a source file, and where its user said to look. */
type SourceHome = Pick<Module, "elf" | "options">;

/** `a/b/c.c`, `b/c.c` and `c.c`. */
function tails(file: string): string[] {
  const parts = path.posix.normalize(file.replaceAll("\\", "/")).split("/");
  const names = parts.filter((part) => part && part !== "." && part !== "..");
  return names.map((_, index) => names.slice(index).join("/"));
}

function candidates(file: string, module: SourceHome | null): string[] {
  const { sysroot, sourceDirs = [] } = module?.options ?? {};
  const under = (folders: readonly string[]): string[] =>
    tails(file).flatMap((tail) => folders.map((folder) => path.join(folder, tail)));
  const beside = module?.elf ? foldersOf(module.elf) : [];
  return [
    ...under([sourceDirs].flat()),
    ...(sysroot ? [path.join(sysroot, file)] : []),
    // A relative name says nothing of the current folder, so that is tried last.
    ...(path.isAbsolute(file) ? [file] : beside.map((folder) => path.join(folder, file))),
    ...under(beside),
    file,
  ];
}

function readLines(file: string): string[] | null {
  // The name comes from the target, and may be that of a pipe or a device.
  const status = fs.statSync(file, { throwIfNoEntry: false });
  if (!status?.isFile() || status.size === 0 || status.size > LARGEST_SOURCE) return null;
  // Unlike readTextFile, this takes any encoding: one Latin-1 comment should not hide the code.
  const text = normaliseText(decodeText(fs.readFileSync(file)));
  return text.replace(/\n$/, "").split("\n");
}

/** Each view of a frame asks again, so the files that no server had are remembered. */
const notOnServers = new WeakMap<ElfReader, Set<string>>();

function* downloaded(file: string, module: SourceHome | null): Iterable<string> {
  const buildId = module?.elf?.buildId;
  if (!buildId) return;
  const artifact = { source: file };
  yield* cachePaths(buildId, artifact);
  const missing = cached(notOnServers, module.elf, () => new Set<string>());
  // Servers know source only by absolute paths.
  if (!module.options.debuginfod || !path.posix.isAbsolute(file) || missing.has(file)) return;
  const fetched = fetchArtifact({ buildId, artifact, name: file });
  if (fetched.file === null) missing.add(file);
  else yield fetched.file;
}

function firstSource(places: Iterable<string>): SourceFile | null {
  for (const place of places) {
    const lines = attempt(
      () => withFileErrors("read", place, () => readLines(place)),
      () => null,
    );
    if (lines) return { path: place, lineCount: lines.length, line: (number) => lines[number - 1] ?? null };
  }
  return null;
}

/**
 * The source that debug info calls `file`: in `sourceDirs`, under the sysroot, as recorded, beside its module, or from
 * debuginfod.
 */
export function findSource(file: string, module: SourceHome | null): SourceFile | null {
  return firstSource(new Set(candidates(file, module))) ?? firstSource(downloaded(file, module));
}

/** `findSource` for a process, whose recording then holds just the lines that were shown. */
export function sourceIn({ journal }: Process, file: string, module: Module | null): SourceFile | null {
  const found = lazy(() => findSource(file, module));
  const facts = journal.answer(
    keys.sourceFile(file),
    is.nullable(is.sourceFile),
    () => found() && { path: found()!.path, lineCount: found()!.lineCount },
  );
  return (
    facts && {
      ...facts,
      line: (number) =>
        journal.answer(keys.sourceLine(number, file), is.nullable(is.text), () => found()!.line(number)),
    }
  );
}
