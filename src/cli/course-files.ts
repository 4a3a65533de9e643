// Which files make up a copy of the course, and what a student's copy leaves out of them.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Notebook } from "../notebook/format.js";
import { readNotebook } from "../notebook/read.js";
import { serialiseNotebook } from "../notebook/write.js";
import { messageOf, SeicentoError } from "../support/errors.js";
import { readTextFile, withFileErrors } from "../support/files.js";
import { visible } from "../support/text.js";
import { warn } from "../support/warn.js";

/** The course that comes with Seicento. */
export const SHIPPED_COURSE = fileURLToPath(new URL("../../notebooks", import.meta.url));

/** The file that only a lecturer's copy has. */
export const ANSWERS = "answers.json";
/** The file that only a student's copy has. */
export const CHECKS = "checks.json";
const CHECKER = "check.mjs";
const SAMPLES = "samples";

const LESSON = /^(\d+|homework)-.*\.ipynb$/;
/** The scripts that build the samples hold the programs' inputs, and so some of the answers. */
const BUILD_SCRIPT = /\.(sh|js)$/;
const CHECK_CALL = /\bcheckAnswer\(\s*["']([^"']+)["']/g;

/** One file of a copy. Its name is relative to the copy's folder. */
export interface CourseFile {
  readonly name: string;
  readonly content: string | Uint8Array;
  readonly isExecutable: boolean;
}

function written(name: string, content: string): CourseFile {
  return { name, content, isExecutable: false };
}

function copied(folder: string, name: string): CourseFile {
  const file = path.join(folder, name);
  return withFileErrors("read", file, () => ({
    name,
    content: fs.readFileSync(file),
    isExecutable: (fs.statSync(file).mode & 0o100) !== 0,
  }));
}

function namesIn(folder: string): string[] {
  const names = withFileErrors("read", folder, () => fs.readdirSync(folder));
  return names.filter((name) => !name.startsWith(".")).sort();
}

function filesUnder(folder: string, name: string): string[] {
  const place = path.join(folder, name);
  if (!withFileErrors("read", place, () => fs.statSync(place)).isDirectory()) return [name];
  return namesIn(place).flatMap((child) => filesUnder(folder, path.join(name, child)));
}

/** A lesson without its answers, and without saved outputs, in which some answers can be read. */
export function forStudents(lesson: Notebook): Notebook {
  const cells = lesson.cells
    .filter((cell) => !cell.metadata.tags?.includes("answer"))
    .map((cell) => (cell.cell_type === "code" ? { ...cell, execution_count: null, outputs: [] } : cell));
  const metadata = Object.fromEntries(Object.entries(lesson.metadata).filter(([key]) => key !== "seicento"));
  return { ...lesson, cells, metadata };
}

async function sealedAnswers(folder: string): Promise<object> {
  const checker = pathToFileURL(path.join(SHIPPED_COURSE, CHECKER)).href;
  const { seal } = (await import(checker)) as { seal(answers: unknown): object };
  const file = path.join(folder, ANSWERS);
  const text = readTextFile(file);
  try {
    return seal(JSON.parse(text));
  } catch (error) {
    throw new SeicentoError(`${visible(file)}: ${visible(messageOf(error))}`, { cause: error });
  }
}

/** Refuses a lesson that would fail in a student's hands, and warns of one that would hand out an answer. */
function checkExercises(file: string, lesson: Notebook, checks: object): void {
  for (const { cell_type, source } of lesson.cells) {
    if (cell_type !== "code") continue;
    for (const [, exercise] of source.matchAll(CHECK_CALL)) {
      const where = `${visible(file)}: exercise ${visible(exercise)}`;
      if (!Object.hasOwn(checks, exercise)) throw new SeicentoError(`${where} has no entry in ${ANSWERS}`);
      if (!/\bnull\b/.test(source)) warn(`${where} has no null to replace, so students may be given its answer.`);
    }
  }
}

function studentLesson(folder: string, name: string, checks: object): CourseFile {
  const file = path.join(folder, name);
  const lesson = forStudents(readNotebook(file));
  checkExercises(file, lesson, checks);
  return written(name, serialiseNotebook(lesson));
}

/** What a lecturer's `folder` has that is not part of the course, and so is in no copy. */
export function strayFiles(folder: string): string[] {
  return namesIn(folder).filter((name) => !LESSON.test(name) && ![ANSWERS, CHECKER, SAMPLES].includes(name));
}

/** The files of a copy of the lecturer's course in `folder`. */
export async function courseFiles(folder: string, isForStudents: boolean): Promise<CourseFile[]> {
  const names = namesIn(folder);
  if (!names.includes(ANSWERS))
    throw new SeicentoError(`${visible(folder)} is not a lecturer's copy of the course, since it has no ${ANSWERS}`);
  const lessons = names.filter((name) => LESSON.test(name));
  const samples = filesUnder(folder, SAMPLES);
  if (!isForStudents) return [ANSWERS, CHECKER, ...lessons, ...samples].map((name) => copied(folder, name));
  const checks = await sealedAnswers(folder);
  return [
    written(CHECKS, `${JSON.stringify(checks, null, 1)}\n`),
    // The hashes can be read only by the checker that made them.
    copied(SHIPPED_COURSE, CHECKER),
    ...lessons.map((name) => studentLesson(folder, name, checks)),
    ...samples.filter((name) => !BUILD_SCRIPT.test(name)).map((name) => copied(folder, name)),
  ];
}
