// The checker, as a student's copy has it. test/interop/course runs the lessons themselves.
import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import { courseFiles, SHIPPED_COURSE } from "../../src/cli/course-files.js";
import { openCore, table } from "../../src/index.js";
import { scratch } from "../support/scratch.js";
import { ANSWER_KEY, exercisesOf, isTagged, LESSONS, readLesson } from "./lessons.js";

const copy = scratch();
const files = await courseFiles(SHIPPED_COURSE, true);
for (const { name, content } of files) if (name.startsWith("check")) copy.write(name, content);
const { checkAnswer } = await import(pathToFileURL(copy.path("check.mjs")).href);

const said = (id, answer) => checkAnswer(id, answer).toBundle()["text/plain"];
const rightAnswer = (id) =>
  Object.fromEntries(Object.entries(ANSWER_KEY[id]).map(([part, { answer }]) => [part, answer]));
const PARTS = Object.entries(ANSWER_KEY).flatMap(([id, parts]) =>
  Object.entries(parts).map(([part, entry]) => ({ id, part, mistakes: [], ...entry })),
);

function somethingElse(answer) {
  if (Array.isArray(answer)) return [...answer, 7777];
  if (typeof answer === "boolean") return !answer;
  return Number.isNaN(Number(answer)) ? `${answer}x` : Number(answer) + 7777;
}

/** Whether `text` has the answer as a word of its own, in decimal or in hex. */
function givesAway(text: string, answer): boolean {
  if (Array.isArray(answer)) return answer.every((item) => givesAway(text, item));
  const number = Number(answer);
  const spellings = Number.isNaN(number) ? [answer.toLowerCase()] : [String(number), `0x${number.toString(16)}`];
  const words = text.toLowerCase().replace(/(?<=\d),(?=\d{3})/g, "");
  return spellings.some((spelling) => new RegExp(`(?<![\\w.-])${spelling}n?(?![\\w-]|\\.\\d)`).test(words));
}

describe("every exercise", () => {
  const exercises = LESSONS.flatMap((name) => exercisesOf(readLesson(name)));

  it("has a starter that calls its check, an answer that does too, and an entry in answers.json", () => {
    expect(exercises.map(({ id }) => id)).toEqual(Object.keys(ANSWER_KEY));
    for (const { id, starter, answer, solution } of exercises) {
      expect(isTagged(answer, "answer"), id).toBe(true);
      for (const code of [starter.source, solution]) expect(code).toContain(`checkAnswer("${id}"`);
    }
    for (const name of LESSONS) expect(exercisesOf(readLesson(name)), name).not.toEqual([]);
  });

  it("accepts its answer", () => {
    for (const id of Object.keys(ANSWER_KEY)) expect(said(id, rightAnswer(id))).toBe(`✓ Exercise ${id}: right`);
  });

  it("rejects each wrong part, with the hint for that mistake", () => {
    for (const { id, part, answer, hint, mistakes } of PARTS)
      for (const wrong of [{ answer: somethingElse(answer), hint }, ...mistakes]) {
        const result = checkAnswer(id, { ...rightAnswer(id), [part]: wrong.answer });
        expect(result.isRight, `${id} ${part}`).toBe(false);
        expect(result.toBundle()["text/plain"]).toContain(`✗ ${part}: Not right. ${wrong.hint}`);
      }
  });

  it("keeps its answer out of its hints and its starter", () => {
    const leaks = PARTS.filter(({ id, part, answer, hint, mistakes }) => {
      // One question has its own number for an answer, and a choice of two cannot be put without naming both.
      if (part === `for${answer}` || typeof answer === "boolean") return false;
      const { starter } = exercises.find((exercise) => exercise.id === id)!;
      const texts = [hint, ...mistakes.map((mistake) => mistake.hint), starter.source];
      return texts.some((text) => givesAway(text, answer));
    });
    expect(leaks.map(({ id, part }) => `${id} ${part}`)).toEqual([]);
    expect(givesAway("It is 3,470, or 0xd8e.", "0xd8e")).toBe(true);
  });
});

describe("a check", () => {
  it.each([[256], [256n], ["256"], [" 0x100 "], ["0X100"], ["256n"]])("takes %o for 256", (values) => {
    expect(checkAnswer("0.1", { values }).isRight).toBe(true);
  });

  it("takes text in any case, a register with its sign, a list in any order, and yes for true", () => {
    expect(checkAnswer("9.2", { onX86: "%RSI", onArm: " x1" }).isRight).toBe(true);
    expect(checkAnswer("A.2", { parts: [32n, 12, "31"] }).isRight).toBe(true);
    expect(checkAnswer("A.2", { parts: table([31, 32, 12]) }).isRight).toBe(true);
    expect(checkAnswer("11.2", { focus: 0x417018, isInside: "Yes" }).isRight).toBe(true);
    expect(checkAnswer("2.1", { bytes: "3,470" }).isRight).toBe(true);
  });

  it.each([
    ["1.4", "byte", "D6", "d7"],
    ["1.1", "offset", "+0x3c", "+0x3e"],
    ["1.2", "size", "52 bytes", "52 or 64"],
    ["3.1", "distance", "−196", "+196"],
    ["7.3", "percent", "87%", "57%"],
    ["7.3", "percent", Uint8Array.of(87), Uint8Array.of(87, 0)],
    ["8.3", "first", 1, 2],
    ["8.3", "crashed", 0n, 1n],
    ["10.3", "line", "playlist.c:42", "playlist.c:4"],
    ["10.4", "overwritten", "title and next", "next, title, number"],
    ["A.2", "parts", "12, 31, 32", 12],
  ])("of %s takes %s as %o, but not as %o", (id, part, right, wrong) => {
    expect(checkAnswer(id, { ...rightAnswer(id), [part]: right }).isRight).toBe(true);
    expect(checkAnswer(id, { ...rightAnswer(id), [part]: wrong }).isRight).toBe(false);
  });

  it("reads a value from a target as a number or as text", () => {
    const core = openCore(`${SHIPPED_COURSE}/samples/course/loans.core`);
    const [barcode, reader] = ["barcode", "reader->name"].map((name) =>
      core.eval(`((struct loan *) free_list)->${name}`),
    );
    expect(checkAnswer("8.1", { barcode, reader }).isRight).toBe(true);
    for (const values of [core.eval("*loans"), core.eval("*loans").view, core])
      expect(said("0.1", { values })).toContain("The answer should be a number.");
    expect(said("0.1", { values: core.eval("*(int *) 8") })).toMatch(/cannot be read\. .*0x8/);
  });

  it("says what is open, missing or of the wrong kind", () => {
    expect(said("1.1", { offset: null, sections: null })).toBe("○ Exercise 1.1: not answered yet");
    expect(said("1.1", { offset: 60, sections: null })).toMatch(/right so far\n.*Right\.\n.*sections: Not answered/);
    expect(checkAnswer("1.1", { offset: 60, sections: null }).isRight).toBe(false);
    expect(said("1.1", { offset: 60 })).toContain("sections: Not right. It is missing");
    for (const values of ["many", [256, 1], NaN, () => 256, Symbol(), Array(5000).fill(1)])
      expect(said("0.1", { values })).toContain("The answer should be a number.");
  });

  it("explains a call of the wrong shape", () => {
    for (const answer of [256, null, [256], { value: 256 }])
      expect(() => checkAnswer("0.1", answer)).toThrow('checkAnswer("0.1", { values: … })');
    expect(() => checkAnswer("constructor", {})).toThrow("There is no exercise constructor");
  });

  it("reads a lecturer's answers after a byte-order mark, and names the file if it is damaged", () => {
    const file = copy.write("answers.json", '\ufeff{"0.1": {"values": {"answer": 7, "hint": ""}}}');
    onTestFinished(() => fs.rmSync(file));
    expect(checkAnswer("0.1", { values: 7 }).isRight).toBe(true);
    copy.write("answers.json", "{");
    expect(() => checkAnswer("0.1", { values: 7 })).toThrow(/^Cannot use answers\.json: .*JSON/);
  });

  it("keeps a hint as text in HTML", () => {
    expect(checkAnswer("2.1", { bytes: 1 }).toBundle()["text/html"]).toContain("include &#34;A&#34;");
  });
});
