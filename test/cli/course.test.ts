import fs from "node:fs";
import path from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { courseFiles, SHIPPED_COURSE } from "../../src/cli/course-files.js";
import { dispatch } from "../../src/cli/dispatch.js";
import { readNotebook } from "../../src/notebook/read.js";
import { LESSONS } from "../course/lessons.js";
import { codeCells, notebookText } from "../notebook/notebooks.js";
import { folderWith } from "./seicento.js";

async function course(...args: string[]) {
  const lines: string[] = [];
  for (const stream of ["log", "error"] as const) {
    const spy = vi.spyOn(console, stream).mockImplementation((line) => lines.push(line));
    onTestFinished(() => spy.mockRestore());
  }
  return { status: await dispatch(["course", ...args]), said: lines.join("\n") };
}

const read = (...parts: string[]) => fs.readFileSync(path.join(...parts), "latin1");
const filesIn = (folder: string) =>
  fs
    .readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile());

const ANSWERS = { "1.1": { legs: { answer: 8642, hint: "Count them." } } };
const answersWith = (changes) => ({
  "answers.json": JSON.stringify({ "1.1": { legs: { ...ANSWERS["1.1"].legs, ...changes } } }),
});
const smallCourse = (files = {}) =>
  folderWith({
    "answers.json": JSON.stringify(ANSWERS),
    "check.mjs": "",
    "01-legs.ipynb": notebookText("1", { cell_type: "markdown", source: "8642", metadata: { tags: ["answer"] } }),
    "notes.ipynb": notebookText("8642"),
    "samples/spider": "bytes",
    "samples/.ipynb_checkpoints/spider": "8642",
    ...files,
  });

describe("seicento course", () => {
  it("gives a lecturer the lessons, the answers and the samples as they are", async () => {
    const folder = path.join(folderWith(), "new", "course");
    expect(await course(folder)).toMatchObject({ status: 0, said: expect.stringContaining("with the answers") });
    expect(filesIn(folder)).toEqual(expect.arrayContaining([...LESSONS, "answers.json", "samples/course/build.sh"]));
    for (const name of filesIn(folder)) expect(read(folder, name) === read(SHIPPED_COURSE, name), name).toBe(true);
    expect(fs.statSync(path.join(folder, "samples/weather")).mode & 0o100).toBeTruthy();
  });

  it("gives a student no answers, outputs or inputs, and every file that a lesson links to", async () => {
    const folder = folderWith();
    expect((await course(folder, "--student")).status).toBe(0);
    expect(filesIn(folder).filter((name) => /answers|\.(sh|js)$|tour/.test(name))).toEqual([]);
    for (const name of LESSONS) {
      const lesson = readNotebook(path.join(folder, name));
      expect(codeCells(lesson).flatMap((cell) => cell.outputs)).toEqual([]);
      const text = lesson.cells.map((cell) => cell.source).join("\n");
      expect(text).not.toMatch(/<details|```typescript/);
      for (const [, link] of text.matchAll(/\]\(([\w./-]+\.\w+)\)/g)) expect(filesIn(folder), name).toContain(link);
    }
    for (const name of filesIn(folder).filter((name) => !name.endsWith(".core")))
      expect(read(folder, name), name).not.toMatch(/\b(52733|Plover|Michaelmas|Untitled Sketch|4319|9232|5536)\b/);
    for (const name of filesIn(folder)) expect(read(folder, name), name).not.toMatch(/\/(tmp|home|root|work)\//);
  });

  it("never replaces a file, and brings back one that is missing", async () => {
    const [from, folder] = [smallCourse(), folderWith()];
    await course(folder, "--student", "--from", from);
    expect((await course(folder, "--student", "--from", from)).said).toMatch(/has every file of the course already\./);
    fs.writeFileSync(path.join(folder, "01-legs.ipynb"), "my work");
    fs.rmSync(path.join(folder, "samples/spider"));
    fs.rmSync(path.join(folder, "check.mjs"));
    fs.symlinkSync("nowhere", path.join(folder, "check.mjs"));
    const { status, said } = await course(folder, "--student", "--from", from);
    expect(status).toBe(0);
    expect(said).toMatch(/Copied 1 file .*\n.*left alone.*\n {2}check\.mjs\n {2}01-legs\.ipynb\n.*left out/);
    expect([read(folder, "01-legs.ipynb"), read(folder, "samples/spider")]).toEqual(["my work", "bytes"]);
    expect(fs.readlinkSync(path.join(folder, "check.mjs"))).toBe("nowhere");
  });

  it("makes a student's copy of a lecturer's own edition", async () => {
    const folder = folderWith();
    const { said } = await course(folder, "--student", "--from", smallCourse());
    expect(said).toMatch(/left out.*\n {2}notes\.ipynb$/);
    expect(filesIn(folder).sort()).toEqual(["01-legs.ipynb", "check.mjs", "checks.json", "samples/spider"]);
    for (const name of filesIn(folder)) expect(read(folder, name)).not.toMatch(/\b8642\b/);
  });

  it("does not call an old copy complete when the edition has changed", async () => {
    const folder = folderWith();
    await course(folder, "--student", "--from", smallCourse());
    const { said } = await course(folder, "--student", "--from", smallCourse(answersWith({ answer: 6 })));
    expect(said).toMatch(/^Nothing was copied.*\nThese differ.*\n {2}checks\.json\n/);
  });

  it("warns of a starter that the lecturer has filled in, and of none in the course itself", async () => {
    const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    onTestFinished(() => stderr.mockRestore());
    await courseFiles(SHIPPED_COURSE, true);
    await courseFiles(smallCourse({ "02-done.ipynb": notebookText('checkAnswer("1.1", { legs: 8 })') }), true);
    expect(stderr.mock.calls).toEqual([[expect.stringMatching(/02-done\.ipynb: exercise 1\.1 has no null/)]]);
  });

  it.each([
    [{ "answers.json": "{}" }, ["--student"], "already holds a lecturer's copy"],
    [{ "checks.json": "{}" }, [], "already holds a student's copy"],
  ])("does not mix the two kinds of copy", async (files, flags, message) => {
    const folder = folderWith(files);
    expect(await course(folder, ...flags)).toEqual({ status: 1, said: expect.stringContaining(message) });
    expect(filesIn(folder)).toEqual(Object.keys(files));
  });

  it.each([
    [{ "answers.json": "{" }, /answers\.json: .*JSON/],
    [{ "answers.json": '{"1.1": {"legs": {"answer": 8}}}' }, /Part legs of exercise 1\.1 needs an answer and a hint/],
    [{ "answers.json": "null" }, /answers\.json: It should be an object/],
    [{ "answers.json": "[]" }, /answers\.json: It should be an object/],
    [{ "answers.json": '{"1.1": {}}' }, /Exercise 1\.1 should be an object with a member for each part/],
    [answersWith({ mistake: [] }), /has "mistake", but may have only/],
    [answersWith({ answer: 2 ** 64 }), /too large to be read exactly/],
    [answersWith({ mistakes: [{ answer: "8,642", hint: "" }] }), /its own answer as a mistake/],
    [{ "02-new.ipynb": notebookText('checkAnswer("2.1", { a: null })') }, /02-new\.ipynb: exercise 2\.1 has no entry/],
    [{ "02-broken.ipynb": "[" }, /02-broken\.ipynb/],
  ])("copies nothing from an edition that has a mistake in it", async (files, message) => {
    const folder = folderWith();
    const result = await course(folder, "--student", "--from", smallCourse(files));
    expect(result).toEqual({ status: 1, said: expect.stringMatching(message) });
    expect(filesIn(folder)).toEqual([]);
  });

  it("says what is wrong with a folder", async () => {
    const folder = folderWith({ file: "" });
    expect((await course(path.join(folder, "file"), "--from", smallCourse())).said).toContain("is not a folder");
    expect((await course(path.join(folder, "new"), "--from", folder)).said).toContain("has no answers.json");
    expect((await course("")).said).toContain("DIR is empty");
  });
});
