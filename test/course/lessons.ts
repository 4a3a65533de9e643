// The course's notebooks, and the parts of them that the tests look at.
import fs from "node:fs";
import path from "node:path";
import { ANSWERS, SHIPPED_COURSE } from "../../src/cli/course-files.js";
import type { Cell, Notebook } from "../../src/notebook/format.js";
import { readNotebook } from "../../src/notebook/read.js";

/** The names of the lessons and the homework, in the order in which they are taught. */
export const LESSONS = fs
  .readdirSync(SHIPPED_COURSE)
  .filter((name) => /^(\d\d|homework)-/.test(name))
  .sort();

/** The one lesson that runs a compiler and a live program, and so has no saved outputs. */
export const LIVE_LESSON = "12-your-own-core.ipynb";

/** Each exercise's parts, with their answers, hints and known mistakes. */
export const ANSWER_KEY = JSON.parse(fs.readFileSync(path.join(SHIPPED_COURSE, ANSWERS), "utf8"));

/** A lesson as it is shipped. */
export function readLesson(name: string): Notebook {
  return readNotebook(path.join(SHIPPED_COURSE, name));
}

/** The contents of the fenced blocks of one language in some Markdown. */
export function blocksOf(language: string, markdown: string): string[] {
  return Array.from(markdown.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, "g")), ([, block]) => block);
}

/** Whether a cell has a tag. */
export function isTagged(cell: Cell, tag: string): boolean {
  return cell.metadata.tags?.includes(tag) ?? false;
}

/** An exercise is three cells in a row: the question, the starter and the answer. */
export function exercisesOf({ cells }: Notebook) {
  return cells.flatMap((starter, index) => {
    if (!isTagged(starter, "exercise")) return [];
    const [question, answer] = [cells[index - 1], cells[index + 1]];
    const id = /^\*\*Exercise (\S+)\.\*\*/.exec(question.source)![1];
    return [{ id, question, starter, answer, solution: blocksOf("typescript", answer.source)[0] }];
  });
}
