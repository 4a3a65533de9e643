// Checks the answers to the course's exercises. A lecturer's copy has the answers in answers.json. A student's has only
// their hashes, in checks.json, which `seicento course --student` makes with `seal`.
import { createHash } from "node:crypto";
import fs from "node:fs";

const TRUTHS = new Map([
  ["yes", "true"],
  ["no", "false"],
]);
const NUMBER = /^(?:\+|(-))?(0x[\da-f]+|\d+|\d{1,3}(?:,\d{3})+)n?$/;
const KINDS = { list: "a list in square brackets", truth: "true or false", number: "a number", text: "text in quotes" };
/** No answer is a longer list than this, and a table may have no end. */
const LONGEST_LIST = 1000;

const isObject = (value) => typeof value === "object" && value !== null;
const isList = (value) => isObject(value) && Symbol.iterator in value;
// A view of a struct warns if it is asked for a member that it lacks, so this uses `in` first.
const hasMethod = (value, name) => isObject(value) && name in value && typeof value[name] === "function";
const isValue = (value) => hasMethod(value, "read") && hasMethod(value, "string");

function spellText(text) {
  const tidy = text.trim().toLowerCase().replace(/\s+/g, " ").replace(/^−/, "-");
  const [, sign = "", digits] = NUMBER.exec(tidy) ?? [];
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
  if (spelling.startsWith("[")) return KINDS.list;
  if (spelling === "true" || spelling === "false") return KINDS.truth;
  return /^-?\d+(\.\d+)?$/.test(spelling) ? KINDS.number : KINDS.text;
}

/** What an answer of another kind must have been meant as. If that is not plain, it stays as it is. */
function convert(spelling, kind) {
  if (kindOf(spelling) === kind) return spelling;
  // C has 0 and 1 for these.
  if (kind === KINDS.truth) return spelling === "0" || spelling === "1" ? String(spelling === "1") : spelling;
  if (kind === KINDS.list) return spell(spelling.split(/,? and |[, ]+/)) ?? spelling;
  if (kind !== KINDS.number) return spelling;
  // Hex as a dump shows it.
  if (/^[\da-f]+$/.test(spelling)) return spellText(`0x${spelling}`);
  // An array of one byte, a number with its unit, or a line with its file.
  const [, number] =
    /^\["(\d+)"\]$/.exec(spelling) ??
    /^(\S+?)(?: ?%| [a-z]+)$/.exec(spelling) ??
    /^\w+\.\w+:(\d+)$/.exec(spelling) ??
    [];
  return number ? spellText(number) : spelling;
}

/** Why a value from a target has neither a number nor text, if the reason is that it cannot be read. */
function whyUnreadable(value) {
  try {
    value.bytes();
    return null;
  } catch (error) {
    return error.message;
  }
}

function hashOf(exercise, part, spelling) {
  return createHash("sha256").update([exercise, part, spelling].join("\n")).digest("hex").slice(0, 32);
}

function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

const hasEntries = (value) => isObject(value) && !isList(value) && Object.keys(value).length > 0;
const isRounded = (value) => [value].flat().some((item) => Number.isInteger(item) && !Number.isSafeInteger(item));

function sealPart(exercise, part, entry) {
  const refuse = (reason) => new Error(`Part ${part} of exercise ${exercise} ${reason}`);
  const { answer, hint, mistakes = [], ...others } = hasEntries(entry) ? entry : {};
  const isSound = (value, text) => spell(value) !== null && typeof text === "string";
  if (
    !isSound(answer, hint) ||
    !Array.isArray(mistakes) ||
    !mistakes.every((wrong) => isSound(wrong?.answer, wrong?.hint))
  )
    throw refuse("needs an answer and a hint, and so does each of its mistakes");
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw refuse(`has "${unknown}", but may have only "answer", "hint" and "mistakes"`);
  if (isRounded(answer) || mistakes.some((mistake) => isRounded(mistake.answer)))
    throw refuse("has a number that is too large to be read exactly. Put it in quotes.");
  if (mistakes.some((mistake) => spell(mistake.answer) === spell(answer)))
    throw refuse("lists its own answer as a mistake");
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
  if (!isObject(answers) || isList(answers)) throw new Error("It should be an object with a member for each exercise");
  return mapValues(answers, (parts, exercise) => {
    if (!hasEntries(parts)) throw new Error(`Exercise ${exercise} should be an object with a member for each part`);
    return mapValues(parts, (entry, part) => sealPart(exercise, part, entry));
  });
}

function readJson(name, interpret) {
  const file = new URL(name, import.meta.url);
  if (!fs.existsSync(file)) return null;
  try {
    // TextDecoder drops the byte-order mark that some editors add.
    return interpret(JSON.parse(new TextDecoder().decode(fs.readFileSync(file))));
  } catch (error) {
    throw new Error(`Cannot use ${name}: ${error.message}`, { cause: error });
  }
}

/** It is read for each check, so that a lecturer's edits count at once. */
function readChecks() {
  const checks = readJson("answers.json", seal) ?? readJson("checks.json", (content) => content);
  if (!checks) throw new Error("There is no checks.json beside the lessons. Copy it from the course again.");
  return checks;
}

function judge(exercise, part, { kind, right, hint, mistakes }, value) {
  if (value === null) return { state: "open", text: "Not answered yet." };
  const wrong = (text) => ({ state: "wrong", text: `Not right. ${text}` });
  if (value === undefined)
    return wrong(
      "It is missing or undefined. Look for a misspelt name, a search that found nothing, or a function with no return.",
    );
  const hash = (spelling) => hashOf(exercise, part, spelling);
  const spellings = spellingsOf(value).flatMap((spelling) => [spelling, convert(spelling, kind)]);
  const failure = spellings.length === 0 && isValue(value) && whyUnreadable(value);
  if (failure) return wrong(`That value cannot be read. ${failure}`);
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
