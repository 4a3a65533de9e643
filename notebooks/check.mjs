// Checks the answers to the course's exercises. A lecturer's copy has the answers in answers.json. A student's has only
// their hashes, in checks.json, which `seicento course --student` makes with `seal`.
import { createHash } from "node:crypto";
import fs from "node:fs";

const TRUTHS = new Map([
  ["yes", "true"],
  ["no", "false"],
]);
const NUMBER = /^(-?)(0x[\da-f]+|\d+|\d{1,3}(?:,\d{3})+)n?$/;
/** No answer is a longer list than this, and a table may have no end. */
const LONGEST_LIST = 1000;

const isObject = (value) => typeof value === "object" && value !== null;
const isList = (value) => isObject(value) && Symbol.iterator in value;
// A view of a struct warns if it is asked for a member that it lacks, so this uses `in` first.
const hasMethod = (value, name) => isObject(value) && name in value && typeof value[name] === "function";
const isValue = (value) => hasMethod(value, "read") && hasMethod(value, "string");

function spellText(text) {
  const tidy = text.trim().toLowerCase().replace(/\s+/g, " ");
  const [, sign, digits] = NUMBER.exec(tidy) ?? [];
  if (digits) return sign + BigInt(digits.replaceAll(",", ""));
  if (/^-?\d+\.\d+$/.test(tidy)) return spell(Number(tidy));
  return TRUTHS.get(tidy) ?? tidy.replace(/^([%$]|struct |class )/, "");
}

/** One spelling for all the ways to give the same answer, such as 60, 60n and "0x3C". Null if it cannot be an answer. */
function spell(value) {
  if (isValue(value)) return spellingsOf(value)[0] ?? null;
  if (typeof value === "string") return spellText(value);
  if (typeof value === "bigint" || typeof value === "boolean") return String(value);
  if (typeof value === "number") return String(Number.isInteger(value) ? BigInt(value) : Number(value.toPrecision(6)));
  if (!isList(value)) return null;
  const items = [];
  for (const item of value) if (items.push(isList(item) ? null : spell(item)) > LONGEST_LIST) return null;
  return items.includes(null) ? null : JSON.stringify(items.sort());
}

/** A value from a target may be meant as its number or as its text, and may have neither. */
function spellingsOf(value) {
  if (!isValue(value)) return [spell(value)].filter((spelling) => spelling !== null);
  return ["read", "string"].flatMap((method) => {
    try {
      const content = value[method]();
      return isValue(content) ? [] : spellingsOf(content);
    } catch {
      return [];
    }
  });
}

function kindOf(spelling) {
  if (spelling.startsWith("[")) return "a list in square brackets";
  if (spelling === "true" || spelling === "false") return "true or false";
  return /^-?\d+(\.\d+)?$/.test(spelling) ? "a number" : "text in quotes";
}

function hashOf(exercise, part, spelling) {
  return createHash("sha256").update([exercise, part, spelling].join("\n")).digest("hex").slice(0, 32);
}

function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

function sealPart(exercise, part, entry) {
  const { answer, hint, mistakes = [] } = entry ?? {};
  const isSound = (value, text) => spell(value) !== null && typeof text === "string";
  if (
    !isSound(answer, hint) ||
    !Array.isArray(mistakes) ||
    !mistakes.every((wrong) => isSound(wrong?.answer, wrong?.hint))
  )
    throw new Error(
      `Part ${part} of exercise ${exercise} needs an answer and a hint, and so does each of its mistakes`,
    );
  const hash = (value) => hashOf(exercise, part, spell(value));
  return {
    kind: kindOf(spell(answer)),
    right: hash(answer),
    hint,
    mistakes: Object.fromEntries(mistakes.map((mistake) => [hash(mistake.answer), mistake.hint])),
  };
}

/** Turns the content of answers.json into that of checks.json, in which each answer, right or wrong, is a hash. */
export function seal(answers) {
  return mapValues(answers, (parts, exercise) => mapValues(parts, (entry, part) => sealPart(exercise, part, entry)));
}

/** It is read for each check, so that a lecturer's edits count at once. */
function readChecks() {
  const [answers, checks] = ["answers.json", "checks.json"].map((name) => new URL(name, import.meta.url));
  const read = (file) => JSON.parse(fs.readFileSync(file, "utf8"));
  if (fs.existsSync(answers)) return seal(read(answers));
  if (fs.existsSync(checks)) return read(checks);
  throw new Error("There is no checks.json beside the lessons. Copy it from the course again.");
}

function judge(exercise, part, { kind, right, hint, mistakes }, value) {
  if (value === null) return { state: "open", text: "Not answered yet." };
  const wrong = (text) => ({ state: "wrong", text: `Not right. ${text}` });
  if (value === undefined)
    return wrong(
      "It is missing or undefined. Is a name misspelt, did find find nothing, or does a function lack a return?",
    );
  const hash = (spelling) => hashOf(exercise, part, spelling);
  const spellings = spellingsOf(value);
  if (spellings.some((spelling) => hash(spelling) === right)) return { state: "right", text: "Right." };
  const known = spellings.map((spelling) => mistakes[hash(spelling)]).find(Boolean);
  if (known) return wrong(known);
  if (!spellings.some((spelling) => kindOf(spelling) === kind)) return wrong(`The answer should be ${kind}. ${hint}`);
  return wrong(hint);
}

const STYLES = {
  right: { mark: "✓", colour: "#2e9e4f" },
  wrong: { mark: "✗", colour: "#d9663f" },
  open: { mark: "○", colour: "#888888" },
};

const escapeHtml = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function summarise(parts) {
  const count = (wanted) => parts.filter(({ state }) => state === wanted).length;
  if (count("right") === parts.length) return { state: "right", text: "right" };
  if (count("open") === parts.length) return { state: "open", text: "not answered yet" };
  if (count("wrong") > 0) return { state: "wrong", text: "not right yet" };
  return { state: "open", text: "right so far" };
}

function draw(exercise, parts) {
  const { state, text } = summarise(parts);
  const heading = `${STYLES[state].mark} Exercise ${exercise}: ${text}`;
  const rows = state === "right" || parts.every((part) => part.state === "open") ? [] : parts;
  const lines = rows.map((row) => `  ${STYLES[row.state].mark} ${row.name}: ${row.text}`);
  const items = rows.map(
    (row) => `<div>${STYLES[row.state].mark} <code>${escapeHtml(row.name)}</code> ${escapeHtml(row.text)}</div>`,
  );
  const style = `border-left:4px solid ${STYLES[state].colour};padding:4px 12px;line-height:1.6;max-width:56em`;
  return {
    "text/plain": [heading, ...lines].join("\n"),
    "text/html": `<div style="${style}"><b>${escapeHtml(heading)}</b>${items.join("")}</div>`,
  };
}

/**
 * Says whether each part of an answer is right, with a hint where it is not. A part that is null is not answered yet.
 * @param {string} exercise The exercise's number, such as "1.2".
 * @param {any} answer An object with a member for each part.
 */
export function checkAnswer(exercise, answer) {
  const checks = readChecks();
  if (!Object.hasOwn(checks, exercise)) throw new Error(`There is no exercise ${exercise}`);
  const names = Object.keys(checks[exercise]);
  const isShaped = isObject(answer) && !isList(answer) && !isValue(answer);
  if (!isShaped || Object.keys(answer).some((name) => !names.includes(name))) {
    const form = names.map((name) => `${name}: …`).join(", ");
    throw new Error(`Give the answer in this form: checkAnswer("${exercise}", { ${form} })`);
  }
  const parts = names.map((name) => ({ name, ...judge(exercise, name, checks[exercise][name], answer[name]) }));
  return { isRight: parts.every(({ state }) => state === "right"), toBundle: () => draw(exercise, parts) };
}
