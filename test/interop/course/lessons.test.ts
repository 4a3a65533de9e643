// Runs each lesson as a student has it, and then its answers, in one kernel.
import fs from "node:fs";
import path from "node:path";
import { beforeAll, expect, it } from "vitest";
import { forStudents } from "../../../src/cli/course-files.js";
import { compareRun } from "../../../src/notebook/compare.js";
import { outputText } from "../../../src/notebook/format.js";
import { readNotebook } from "../../../src/notebook/read.js";
import { serialiseNotebook } from "../../../src/notebook/write.js";
import { seicento } from "../../cli/seicento.js";
import { exercisesOf, isTagged, LESSONS, LIVE_LESSON, readLesson } from "../../course/lessons.js";
import { codeCells, notebookOf } from "../../notebook/notebooks.js";
import { elsewhere, unstamped } from "../../notebook/saved-outputs.js";
import { scratch } from "../../support/scratch.js";

const { folder } = scratch();
const copy = path.join(folder, "my course");

beforeAll(() => expect(seicento(["course", copy, "--student"]).status).toBe(0));

const textOf = (cell) => cell.outputs.map(outputText).join("");

it.each(LESSONS)("%s runs with no exercise done, and then accepts its answers", (name) => {
  const shipped = readLesson(name);
  const exercises = exercisesOf(shipped);
  const file = path.join(copy, name);
  const lesson = readNotebook(file);
  expect(lesson).toEqual(forStudents(shipped));
  const solutions = notebookOf(...exercises.map(({ solution }) => solution)).cells;
  fs.writeFileSync(file, serialiseNotebook({ ...lesson, cells: [...lesson.cells, ...solutions] }));

  // With nothing on the path, a lesson cannot lean on a compiler, a debugger or any other tool.
  const env = { ...elsewhere(folder), ...(name !== LIVE_LESSON && { PATH: "" }) };
  const { status, stderr } = seicento(["run", file, "-o", file], { env, timeout: 280_000 });
  expect(status, stderr).toBe(0);
  const fresh = readNotebook(file);
  const outputs = codeCells(fresh).flatMap((cell) => cell.outputs);
  expect(outputs.filter((output) => output.output_type === "stream" && output.name === "stderr")).toEqual([]);

  const verdicts = (cells) => cells.map((cell) => /. Exercise [^]*/.exec(textOf(cell))?.[0]);
  expect(verdicts(fresh.cells.filter((cell) => isTagged(cell, "exercise")))).toEqual(
    exercises.map(({ id }) => `○ Exercise ${id}: not answered yet\n`),
  );
  expect(verdicts(fresh.cells.slice(lesson.cells.length))).toEqual(
    exercises.map(({ id }) => `✓ Exercise ${id}: right\n`),
  );

  if (name === LIVE_LESSON) {
    expect(codeCells(shipped).flatMap((cell) => cell.outputs)).toEqual([]);
    // What the prose says will happen.
    const text = codeCells(fresh).map(textOf).join("");
    expect(text).toMatch(
      /0 +after\(n=6\)[^]*\(long\) 3\n[^]*count +local +int +4\n[^]*takes 8 steps, and peaks at 1000/,
    );
    expect(text).toMatch(/SIGSEGV[^]*hailstone\.core[^]*\(int\) 1\n\(char \*\) NULL/);
  } else {
    const saved = { ...shipped, cells: shipped.cells.filter((cell) => !isTagged(cell, "answer")) };
    expect(compareRun(unstamped(saved), { notebook: unstamped(fresh) }).differences).toEqual([]);
  }
});
