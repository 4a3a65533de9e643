// Runs the gdb and drgn columns of the manual's table, and holds them to the answers of its Seicento column.
import fs from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { outcomesOf } from "../docs/examples.js";
import { tablesOf } from "../docs/manual.js";
import { scratch } from "../support/scratch.js";
import { run, venvTool } from "./support/tools.js";

const files = scratch();
const samples = files.path("samples");
const [coreRows, liveRows] = tablesOf("docs/gdb-and-drgn.md");

/** For the row with each gdb command, what every column that is not empty must show. */
const ANSWERS = {
  "info threads": /4242/,
  bt: /rate_for[^]*postage_for[^]*load_order[^]*dispatch[^]*main/,
  "frame 1": /postage_for.*orders\.c:140/s,
  "info args": /order[^]*kilos[^]*rate/,
  "info registers": /rip\W+(0x4003a9|4195241)/,
  "print order->id": /1003/,
  "print queue": /0x303b2000/,
  "print *queue": /heaviest.*0x303b2120/,
  "print queue->length": /\b5\b/,
  "print &queue": /0x401028/,
  "print (long *) queue": /long \*\) ?0x303b2000/,
  "print *(long *) 0x401020": /809181472/,
  "ptype struct order": /struct customer \*customer;/,
  "ptype /o struct order": /\b24\b.*item|item.*\b24\b/,
  "x/16xb 0x401020": /20\s+(0x)?21\s+(0x)?3b\s+(0x)?30/,
  "info symbol 0x401020": /refunds/,
  "info line *0x4003a9": /\b135\b/,
  "info proc mappings": /0x401000\s+0x402000/,
  "info auxv": /ENTRY.*0x400144/,
  'find 0x303b2000, +0x1000, "globe"': /0x303b2108|809181448/,
  "find /g 0x401000, +0x100, 0x303b2120": /0x401020|4198432/,
  "disassemble main": /call.*dispatch/,
  continue: /report.*weather\.c:\d+/s,
  "info breakpoints": /report[^]*reports_printed/,
};

const NEXT_ROW = "--next row--";

const DRGN_DRIVER = `
import collections.abc, json
from drgn import *
from drgn.helpers.linux.list import list_for_each_entry
def text(value):
    if isinstance(value, bytes): return value.hex(" ")
    if isinstance(value, Thread): return str(value.tid)
    if isinstance(value, collections.abc.Iterator): return " ".join(map(text, value))
    return str(value)
def show(command):
    name, _, expression = command.rpartition(" = ")
    globals()[name or "_"] = value = eval(expression)
    return text(value)
print(json.dumps(["".join(map(show, commands)) for commands in json.load(open("commands.json"))]))`;

/** Runs the command that a column opens with, and more arguments. */
function start(opening, ...more) {
  const [tool, ...args] = opening.split(" ");
  const options = { cwd: samples, env: { ...process.env, DEBUGINFOD_URLS: "" } };
  return run(tool === "drgn" ? venvTool(tool) : tool, [...args, ...more], options);
}

/** What each row shows in gdb, which stops at a command that fails. */
function inGdb(rows) {
  const [[opening, ...first], ...rest] = rows.map((row) => row.gdb);
  const script = [first, ...rest].flatMap((commands) => [...commands, `echo ${NEXT_ROW}\\n`]);
  fs.writeFileSync(path.join(samples, "commands.gdb"), `${script.join("\n")}\n`);
  return start(opening, "-nx", "-batch", "-x", "commands.gdb").split(NEXT_ROW).slice(0, -1);
}

function inDrgn(rows) {
  const [[opening], ...rest] = rows.map((row) => row.drgn);
  fs.writeFileSync(path.join(samples, "commands.json"), JSON.stringify([[], ...rest]));
  fs.writeFileSync(path.join(samples, "driver.py"), DRGN_DRIVER);
  return JSON.parse(start(opening, "-q", "driver.py"));
}

const shown = {};

beforeAll(async () => {
  // A declaration shows nothing, so its name is shown after it.
  const cells = [...coreRows, ...liveRows].map((row) => row.Seicento[0].replace(/^const (\w+) .*/, "$&; $1"));
  shown.Seicento = (await outcomesOf(cells, files.folder)).map((outcome) => outcome.shown);
  shown.gdb = [...inGdb(coreRows), ...inGdb(liveRows)];
  shown.drgn = inDrgn(coreRows);
});

test.each(Object.entries(ANSWERS))("every column agrees with gdb's %s", (command, answer) => {
  const rows = [...coreRows, ...liveRows];
  const index = rows.findIndex((row) => row.gdb[0] === command);
  for (const [tool, code] of Object.entries(rows[index]))
    if (code.length > 0) expect(shown[tool][index], tool).toMatch(answer);
});

test("drgn and Seicento walk the same intrusive list", () => {
  const index = coreRows.findIndex((row) => row.drgn[0]?.startsWith("list_for_each_entry"));
  const names = Array.from(shown.drgn[index].matchAll(/\.name = .* = "(.*)"/g), ([, name]) => name);
  expect(names).toHaveLength(3);
  expect(shown.Seicento[index]).toMatch(new RegExp(names.join("[^]*")));
});
