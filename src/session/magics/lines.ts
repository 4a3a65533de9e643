// Translates `!command` and `%magic` lines into TypeScript. Only a line that the compiler has refused is taken for one,
// since `!done` is TypeScript already, and so is anything inside a template.
import { MAGICS, type Problem } from "../compiled-cell.js";
import { unknownMagic } from "./summaries.js";

const MAGIC_LINE = /^(!|%%?([a-z]|\s*$))/i;
const quote = JSON.stringify;

/** Finds where the statements that begin on the first line of some code end. */
type EndFinder = (code: string) => Promise<number>;

/** The line that `problem` is on. What is missing at the end of a line is reported at the start of the next. */
function lineOf({ start }: Problem, source: string, lines: string[]): number {
  const before = source.slice(0, start);
  const line = before.split("\n").length - 1;
  if (MAGIC_LINE.test(lines[line]) || /\S[^\n]*$/.test(before.slice(before.lastIndexOf("\n") + 1))) return line;
  return before.trimEnd().split("\n").length - 1;
}

async function translateTime(lines: string[], index: number, findEnd: EndFinder): Promise<void> {
  const next = lines.findIndex((line, at) => at > index && MAGIC_LINE.test(line));
  const count = (next < 0 ? lines.length : next) - index;
  const code = lines
    .slice(index, index + count)
    .join("\n")
    .slice("%time".length);
  const end = await findEnd(code);
  // The last statement is timed until its value has been drawn, since a table does its work only then.
  const isLast =
    next < 0 &&
    !code
      .slice(end)
      .replace(/\/\/.*/g, "")
      .trim();
  const timed = `${MAGICS}.startTimer();${code.slice(0, end)}${isLast ? "" : `;${MAGICS}.stopTimer();`}${code.slice(end)}`;
  lines.splice(index, count, ...timed.split("\n"));
}

async function translate(lines: string[], index: number, findEnd: EndFinder): Promise<void> {
  if (lines[index].startsWith("!")) {
    let last = index;
    while (/\\\r?$/.test(lines[last]) && last + 1 < lines.length) last++;
    const command = lines
      .slice(index, last + 1)
      .join("\n")
      .replaceAll("\r", "")
      .slice(1);
    lines.fill("", index, last + 1);
    lines[index] = `await ${MAGICS}.command(${quote(command)});`;
    return;
  }
  const [, name, argument] = /^(%+\w*)([^]*)$/.exec(lines[index])!;
  if (name === "%time") await translateTime(lines, index, findEnd);
  else if (name === "%cd") lines[index] = `${MAGICS}.cd(${quote(argument.trim())});`;
  else if (name === "%pwd" || name === "%whos") lines[index] = `${MAGICS}.${name.slice(1)}();`;
  else throw unknownMagic(name);
}

/** `source` with the magic that caused `errors` translated, at the same lines. Null if none did. */
export async function translateMagicLines(
  source: string,
  errors: Problem[],
  findEnd: EndFinder,
): Promise<string | null> {
  const lines = source.split("\n");
  // Among nothing but commands, `!ls` is one too, even if there is a variable `ls`.
  const isAllMagic = lines.every((line) => MAGIC_LINE.test(line) || !line.trim());
  const blamed = errors.filter(({ file }) => !file).map((error) => lineOf(error, source, lines));
  const first = blamed.find((index) => MAGIC_LINE.test(lines[index]));
  if (!isAllMagic && first === undefined) return null;
  for (const index of isAllMagic ? lines.keys() : [first!]) {
    if (MAGIC_LINE.test(lines[index])) await translate(lines, index, findEnd);
  }
  const translated = lines.join("\n");
  return translated === source ? null : translated;
}
