// Fetches programs, debug info and source by build ID from the servers in DEBUGINFOD_URLS.
import fs from "node:fs";
import path from "node:path";
import { BlockingWorker } from "../../../bytes/blocking-worker.js";
import { attempt } from "../../../support/errors.js";
import { readTextFile, withFileErrors } from "../../../support/files.js";
import { compiledFile } from "../../../support/package-files.js";
import { noteProgress } from "../../../support/progress.js";
import { encodeText, visible } from "../../../support/text.js";
import { warn } from "../../../support/warn.js";
import { cachePaths, type Artifact } from "./cache.js";
import type { DownloadService, Outcome, Request } from "./worker.js";

const USUAL_TIMEOUT_S = 90;
/** A process has many modules, and a server that has timed out must not cost that wait for each of them. */
const RESTING_MS = 60_000;

/** One thing to fetch. */
export interface Wanted {
  readonly buildId: string;
  readonly artifact: Artifact;
  /** What to call the module or source file in messages. */
  readonly name: string;
  /** Says why a file that was downloaded will not do, or gives null if it will. */
  objection?(file: string): string | null;
}

/** The file in the cache, or else what each server said. */
export type Fetched = { readonly file: string } | { readonly file: null; readonly reason: string };

let worker: BlockingWorker<DownloadService> | null = null;
const restingUntil = new Map<string, number>();

function servers(): string[] {
  // Newer versions of elfutils put signature policies among the URLs.
  const words = (process.env.DEBUGINFOD_URLS ?? "").split(/\s+/).filter((word) => word && !word.startsWith("ima:"));
  const urls = words.map((word) => (word.includes("://") ? word : `http://${word}`).replace(/\/+$/, ""));
  return [...new Set(urls)];
}

function withoutPassword(text: string): string {
  return visible(text.replace(/\/\/[^/\s]*@/g, "//"));
}

function numberIn(variable: string, usual: number): number {
  const number = Number.parseFloat(process.env[variable] ?? "");
  return Number.isNaN(number) ? usual : Math.max(0, number);
}

function headers(): [string, string][] {
  const file = process.env.DEBUGINFOD_HEADERS_FILE;
  return (file ? readTextFile(file).split("\n") : []).flatMap((line): [string, string][] => {
    const [, name, value] = /^\s*([^\s:]+)\s*:(.*)$/.exec(line) ?? [];
    return name ? [[name, value.trim()]] : [];
  });
}

/** A source file's path may be in any encoding, so it is escaped byte by byte. */
function urlPath(artifact: Artifact): string {
  if (typeof artifact === "string") return artifact;
  const escaped = Array.from(encodeText(path.posix.resolve("/", artifact.source)), (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w/.~-]/.test(character) ? character : `%${byte.toString(16).padStart(2, "0")}`;
  });
  return `source${escaped.join("")}`;
}

function titleOf({ artifact, name }: Wanted): string {
  return `${artifact === "debuginfo" ? "the debug info of " : ""}${visible(path.basename(name))}`;
}

function download(url: string, file: string, label: string): Outcome {
  const request: Request = {
    url,
    file,
    headers: headers(),
    timeoutMs: 1000 * numberIn("DEBUGINFOD_TIMEOUT", USUAL_TIMEOUT_S),
    mostMs: 1000 * numberIn("DEBUGINFOD_MAXTIME", 0),
    mostBytes: numberIn("DEBUGINFOD_MAXSIZE", 0),
  };
  worker ??= new BlockingWorker(compiledFile("program/modules/debuginfod/worker.js"));
  worker.call(0, "start", request);
  for (;;) {
    const { done, total, outcome } = worker.call(0, "poll");
    if (outcome) return outcome;
    noteProgress(label, done, total);
  }
}

/** A file gets its name in the cache only once it is whole and has been checked. */
function fetchFrom(server: string, wanted: Wanted, file: string): Outcome {
  const temporary = `${file}.${process.pid}-${Math.random().toString(36).slice(2, 8)}.tmp`;
  const url = `${server}/buildid/${wanted.buildId}/${urlPath(wanted.artifact)}`;
  const outcome = download(url, temporary, `Downloading ${titleOf(wanted)}`);
  if (outcome.kind !== "saved") return outcome;
  try {
    const reason = wanted.objection?.(temporary)?.replaceAll(temporary, "the file");
    if (reason) return { kind: "failed", reason };
    withFileErrors("write", file, () => fs.renameSync(temporary, file));
    return outcome;
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** Asks each server in turn. A server that fails, rather than just lacking the file, is warned of. */
export function fetchArtifact(wanted: Wanted): Fetched {
  const [file] = cachePaths(wanted.buildId, wanted.artifact);
  const answers: string[] = [];
  for (const server of servers()) {
    const shown = withoutPassword(server);
    if (performance.now() < (restingUntil.get(server) ?? 0)) {
      answers.push(`${shown} was not asked, since it has just timed out`);
      continue;
    }
    const outcome = attempt(
      () => fetchFrom(server, wanted, file),
      (error): Outcome => ({ kind: "failed", reason: error.message }),
    );
    if (outcome.kind === "saved") return { file };
    if (outcome.kind === "timed out") restingUntil.set(server, performance.now() + RESTING_MS);
    const problem = "reason" in outcome ? withoutPassword(outcome.reason) : null;
    if (problem) warn(`A download from ${shown} failed: ${problem}.`);
    answers.push(problem ? `the download from ${shown} failed: ${problem}` : `${shown} does not have it`);
  }
  if (answers.length > 0) return { file: null, reason: answers.join("; ") };
  warn("The option debuginfod has no effect, because DEBUGINFOD_URLS names no server.");
  return { file: null, reason: "DEBUGINFOD_URLS names no server" };
}
