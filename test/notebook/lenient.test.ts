import { describe, expect, it } from "vitest";
import { table } from "../../src/index.js";
import { toBundle } from "../../src/display/bundle.js";
import { compareRun } from "../../src/notebook/compare.js";
import { parseNotebook } from "../../src/notebook/read.js";
import { saveStamp } from "../../src/notebook/stamps.js";
import { seeded } from "../support/random.js";
import { codeCells, notebookOf } from "./notebooks.js";
import { RELEASED } from "./released.js";

const TABLE = "application/vnd.seicento.table+json";
const TREE = "application/vnd.seicento.tree+json";
const OURS = '<pre style="font-family:Menlo,Consolas,monospace;font-size:13px"></pre>';
const STAMP = { seicento: { drawing: "9.0.0+1" } };

const shown = (data) => ({ output_type: "display_data", data, metadata: {} });
const value = (text) => shown({ "text/plain": text });
const view = (text, data = {}) => shown({ "text/plain": text, "text/html": OURS, ...data });
const printed = (text, name = "stdout") => ({ output_type: "stream", name, text });
const error = (ename, evalue) => ({ output_type: "error", ename, evalue, traceback: [] });
const rows = (items) => shown(toBundle(table(items)));
const numbers = (length) => rows(Array.from({ length }, (_, n) => ({ n })));
const listing = (noun, names) =>
  view(`name\n${names.join("\n")}\n${names.length} ${noun}`, {
    [TABLE]: { columns: ["name"], rows: names.map((name) => [name]), total: names.length },
  });

/** Compares what release 0.1.0 saved with what a later one gives. */
function compare(saved, fresh, source = "f()") {
  const stamped = [fresh].flat().map((output) => ("data" in output ? { ...output, metadata: STAMP } : output));
  const [before, notebook] = [[saved].flat(), stamped].map((outputs) => notebookOf({ source, outputs }));
  saveStamp(notebook, STAMP.seicento.drawing);
  return compareRun(before, { notebook });
}

const OUTPUTS = Object.entries(RELEASED)
  .flatMap(([name, text]) => codeCells(parseNotebook(text, name)))
  .flatMap((cell) => cell.outputs)
  .filter((output) => "data" in output);
const released = (pattern) => OUTPUTS.find(({ data }) => pattern.test(data["text/plain"]));
const edited = (output, from, to) => JSON.parse(JSON.stringify(output).replaceAll(from, to));

const summary = released(/x86-64 process/);
const summaryText = summary.data["text/plain"];
const queue = released(/^struct queue {2}at/);
const backtrace = released(/^# +function/);
const DIAGNOSIS = "The program read through the bad pointer customer, 0xbf04.";
const BYTES = "address     0  1   text\n00000000   57 4c   WL";
const THREAD = "Thread 1\n\n.registers\n";

describe("outputs that another release saved", () => {
  it.for([
    ["a diagnosis", summary, view(`${DIAGNOSIS}\n${summaryText}`)],
    ["a printed diagnosis", printed(`a\n${summaryText}\nb\n`), printed(`a\n${DIAGNOSIS}\n${summaryText}\nb\n`)],
    ["another frame's source", summary, view(summaryText.replace(/Source {2}frame[^]*/, "Source  frame 4, a.c:1"))],
    ["a false warning removed", view(`${summaryText}\nWarning: orders is unverified`), summary],
    ["a bigint in hex", value("255n"), value("255n (0xff)")],
    [
      "registers as a table",
      value("{\n  rax: 16n,\n  rip: 255n\n}"),
      view("name  value  to\nrip  0xff  main\nrax  0x10"),
    ],
    ["a thread's registers", view(`${THREAD}  rip 0xff  rax 0x10`), view(`${THREAD}name  value\nrip  0xff\nrax  0x10`)],
    [
      "a frame with no name",
      edited(edited(backtrace, '"_start"', "null"), "_start", "??"),
      edited(backtrace, "_start", "orders+0x149"),
    ],
    ["a mark on a pointer", queue, edited(queue, "0x303b20c0", "0x303b20c0 <cut off>")],
    ["a freed block in a tree", queue, edited(queue, "0x303b2120", "0x303b2120  freed block")],
    ["a freed block in whatIs", view("0x10: heap + 0x10"), view("0x10: heap + 0x10, in a freed block")],
    [
      "a legend beside the bytes",
      view(`${BYTES}\n\nfield  value\nmagic  7`),
      view(`${BYTES.replace("\n", "   field  value\n")}   magic  7`),
    ],
    [
      "a type warning",
      printed("a\nb\n"),
      [printed("a\n"), printed("Warning: no weigth\n  o.weigth\n", "stderr"), printed("b\n")],
    ],
    ["a new format", value("5"), shown({ "text/plain": "5", "text/html": "<b>5</b>" })],
    ["a new column", rows([{ a: 1, b: 2 }]), rows([{ a: 1, c: 9, b: 2 }])],
    ["a new printed column", printed("a  b\n1  2\n1 row\n"), printed("a  c  b\n1  9  2\n1 row\n")],
    ["a new variable", listing("variables", ["a", "b"]), listing("variables", ["a", "this", "b"])],
    ["other advice", numbers(600), edited(numbers(600), "See more with", "See the rest with")],
  ])("pass with %s", ([, saved, fresh]) => {
    expect(compare(saved, fresh)).toMatchObject({ differences: [], lenientCells: 1 });
  });

  it.for([
    ["a longer number", value("5"), value("50")],
    ["a longer array", value("[ 1, 2 ]"), value("[ 1, 2, 3 ]")],
    ["a larger object", value("{ a: 1n }"), value("{ a: 1n, b: 2n }")],
    ["other spaces in a string", value("'a b'"), value("'a  b'")],
    ["another bigint", value("255n"), value("254n (0xfe)")],
    ["the wrong hex", value("255n"), value("255n (0xfe)")],
    ["swapped registers", value("{ rax: 16n, rip: 255n }"), view("rip  0x10\nrax  0xff")],
    ["one more printed line", printed("1\n2\n"), printed("1\n2\n3\n")],
    ["one more printed cell", printed("1  2\n"), printed("1  2  3\n")],
    ["one more line on stderr", printed("1\n", "stderr"), printed("1\n2\n", "stderr")],
    ["the notebook's own warning changed", printed("Warning: 1\n", "stderr"), printed("Warning: 2\n", "stderr")],
    ["a changed printed summary", printed(summaryText), printed(summaryText.replace("SIGSEGV", "SIGBUS"))],
    ["one more display", value("1"), [value("1"), value("2")]],
    ["an output gone", value("1"), []],
    ["another total", numbers(600), numbers(601)],
    ["one more row of its own", numbers(2), numbers(3)],
    ["one more match", listing("matches", ["a", "b"]), listing("matches", ["a", "b", "c"])],
    ["another order", listing("variables", ["a", "b"]), listing("variables", ["b", "a"])],
    ["a column gone", rows([{ a: 1, b: 1 }]), rows([{ a: 1, c: 1 }])],
    ["a longer cell", rows([{ a: "0x10 is" }]), rows([{ a: "0x10 is not" }])],
    ["a filled cell", view("user  host  pid\nroot        1"), view("user  host  pid\nroot  far   1")],
    ["more bytes", view(BYTES), view(`${BYTES}\n00000002   57 4c   WL`)],
    ["other figures in a warning", view("x\nWarning: 5 bytes lost"), view("x\nWarning: 6 bytes lost")],
    [
      "another end to a list",
      released(/The list ends/),
      edited(released(/The list ends/), "a null pointer", "a cycle"),
    ],
    [
      "its own picture changed",
      shown({ "text/plain": "x", "image/png": "AA" }),
      shown({ "text/plain": "x", "image/png": "AB" }),
    ],
    ["another error", error("RangeError", "5"), error("RangeError", "50")],
    ["an error for a value", value("1"), error("Error", "1")],
  ])("fail with %s", ([, saved, fresh]) => {
    expect(compare(saved, fresh).differences).toHaveLength(1);
  });

  it("pass with other wording in help()", () => {
    expect(compare(released(/^Seicento looks/), value("A new guide"), "help()").differences).toEqual([]);
  });

  it("have their new rows and warnings listed", () => {
    const fresh = [printed("Warning: odd\n", "stderr"), listing("frames", ["a", "b", "c"])];
    expect(compare(listing("frames", ["a", "b"]), fresh).remarks).toEqual([
      "Cell 1 (f()): Warning: odd",
      "Cell 1 (f()): The table has 1 more row.",
    ]);
  });

  it("are compared strictly once they have today's stamp", () => {
    const saved = { ...value("255n"), metadata: STAMP };
    expect(compare(saved, value("255n (0xff)"))).toMatchObject({ differences: [{}], lenientCells: 0 });
  });

  describe("in the released notebooks", () => {
    const outputs = OUTPUTS.filter(({ data }) => !data["text/plain"].startsWith("Seicento looks"));
    function redrawn({ data }) {
      if (!data["text/html"]) return shown({ ...data, "text/html": "<i>new</i>" });
      const text = `A new opening.\n${data["text/plain"]}\nA new note.`;
      return shown({ ...data, "text/plain": text, "text/html": "<i>new</i>", "application/vnd.seicento.new+json": {} });
    }

    it("all pass when they are drawn anew", () => {
      expect(outputs.flatMap((output) => compare(output, redrawn(output)).differences)).toEqual([]);
    });

    it("all fail when a number in their text is changed", () => {
      const random = seeded(12);
      const missed = [];
      for (const output of outputs) {
        const text = output.data["text/plain"];
        const digits = [...text.matchAll(/\d/g)];
        for (let round = 0; round < 8 && digits.length; round++) {
          const { index, 0: digit } = random.pick(digits);
          const other = random.pick([`${digit}0`, String((Number(digit) + 1) % 10)]);
          const saved = shown({ ...output.data, "text/plain": text.slice(0, index) + other + text.slice(index + 1) });
          if (compare(saved, redrawn(output)).differences.length === 0) missed.push(text.slice(index - 30, index + 9));
        }
      }
      expect(missed).toEqual([]);
    });

    it("all fail when a value in their data is changed", () => {
      const random = seeded(13);
      const leaves = (node) => node.children?.flatMap(leaves) ?? [node];
      for (const output of outputs.filter(({ data }) => data[TABLE] || data[TREE])) {
        const saved = structuredClone(output);
        if (saved.data[TREE]) random.pick(leaves(saved.data[TREE])).value += "0";
        else random.pick(saved.data[TABLE].rows)[random.below(saved.data[TABLE].columns.length)] += "0";
        expect(compare(saved, redrawn(output)).differences).toHaveLength(1);
      }
    });
  });
});
