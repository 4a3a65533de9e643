import { describe, expect, it } from "vitest";
import { type CellExecutor, checkLanguage, executeNotebook } from "../../src/notebook/execute.js";
import { plainText } from "../../src/notebook/format.js";
import { SeicentoError } from "../../src/support/errors.js";
import { codeCells, notebookOf } from "./notebooks.js";

type Message = [type: string, content: object];

/** A kernel whose cells are JSON lists of the messages to send. */
const scripted: CellExecutor = {
  async execute(code, onMessage) {
    if (code === "die") throw new SeicentoError("The kernel died");
    if (code === "fail") return { status: "error", ename: "Error", evalue: "no", execution_count: 1 };
    for (const [msg_type, content] of JSON.parse(code) as Message[]) onMessage({ header: { msg_type }, content });
    return { status: "ok", execution_count: 1 };
  },
};

const stream = (text: string, name = "stdout"): Message => ["stream", { name, text }];
const clear = (wait: boolean): Message => ["clear_output", { wait }];
const show = (text: string, display_id: string, type = "display_data"): Message => [
  type,
  { data: { "text/plain": text }, transient: { display_id } },
];

async function outputsOf(...cells: Message[][]): Promise<string[][]> {
  const { notebook } = await executeNotebook(notebookOf(...cells.map((cell) => JSON.stringify(cell))), scripted);
  return codeCells(notebook).map((cell) => cell.outputs.map(plainText));
}

describe("outputs", () => {
  it("merges neighbouring pieces of one stream", async () => {
    expect(await outputsOf([stream("a"), stream("b"), stream("c", "stderr"), stream("d")])).toEqual([["ab", "c", "d"]]);
  });

  it("updates every display with an id, in earlier cells too", async () => {
    const updates = [show("new", "x", "update_display_data"), show("lost", "unknown", "update_display_data")];
    expect(await outputsOf([show("1", "x"), show("2", "y")], [show("3", "x"), ...updates])).toEqual([
      ["new\n", "2\n"],
      ["new\n"],
    ]);
  });

  it("clears at once, or when the same cell next has output", async () => {
    expect(
      await outputsOf([stream("a"), clear(false)], [stream("b"), clear(true)], [stream("c"), clear(true), stream("d")]),
    ).toEqual([[], ["b"], ["d"]]);
  });
});

describe("a run", () => {
  it("stops at a failing cell and keeps no stale outputs after it", async () => {
    const stale = {
      source: "[]",
      execution_count: 9,
      outputs: [{ output_type: "stream", name: "stdout", text: "old" }],
    };
    const original = notebookOf({ cell_type: "markdown", source: "fail" }, "fail", stale);
    const { notebook, failure } = await executeNotebook(original, scripted);
    expect(failure).toEqual({ position: 2, reason: "Error: no" });
    expect(notebook.cells[2]).toMatchObject({ execution_count: null, outputs: [] });
    expect(original.cells[2]).toMatchObject(stale);
  });

  it("honours raises-exception and skip-execution", async () => {
    const tagged = (source: string, tag: string) => ({ source, metadata: { tags: [tag] } });
    const original = notebookOf(tagged("fail", "raises-exception"), tagged("die", "skip-execution"), " ", "[]");
    const { notebook } = await executeNotebook(original, scripted);
    expect(codeCells(notebook).map((cell) => cell.execution_count)).toEqual([1, null, null, 1]);
  });

  it("records the death of the kernel in the cell", async () => {
    const { notebook, failure } = await executeNotebook(notebookOf("die"), scripted);
    expect(failure).toEqual({ position: 1, reason: "The kernel died" });
    expect(codeCells(notebook)[0].outputs).toMatchObject([{ output_type: "error", evalue: "The kernel died" }]);
  });

  it("starts no cell once aborted", async () => {
    const stop = new AbortController();
    const options = { signal: stop.signal, onCellEnd: () => stop.abort() };
    const { failure } = await executeNotebook(notebookOf("[]", "[]"), scripted, options);
    expect(failure).toEqual({ position: 2, reason: "interrupted" });
  });

  it("refuses a notebook in another language", () => {
    const notebook = { ...notebookOf(), metadata: { kernelspec: { language: "python" } } };
    expect(() => checkLanguage(notebook, "n.ipynb")).toThrow("n.ipynb is a python notebook");
  });
});
