import { describe, expect, it } from "vitest";
import { parseNotebook } from "../../src/notebook/read.js";
import { serialiseNotebook } from "../../src/notebook/write.js";
import { SeicentoError } from "../../src/support/errors.js";
import { notebookOf, notebookText } from "./notebooks.js";

describe("reading a notebook", () => {
  it.each([
    ["", "n.ipynb: this is not a notebook: the file is empty"],
    ['{\n"cells": [],\n}', /n\.ipynb:3: .*not valid JSON/],
    ["{\n<<<<<<< HEAD\n}", /n\.ipynb:2: .*merge conflict/],
    ["null", 'no "nbformat" number'],
    ['{"nbformat": 3}', "nbformat 3, not 4"],
    ['{"nbformat": 4}', '"cells" must be a list'],
    ['{"nbformat": 4, "cells": [null]}', "cell 1 must be an object"],
    [`{"nbformat": 4, "cells": ${"[".repeat(300)}${"]".repeat(300)}}`, "limit of 256"],
    [notebookText("1", { source: 7 }), 'cell 2: "source" must be'],
    [notebookText({ source: "", cell_type: "heading" }), "code, markdown or raw"],
    [notebookText({ source: "", metadata: { tags: "a" } }), '"tags" must be'],
    [notebookText({ source: "", outputs: [{ output_type: "pyout" }] }), "cell 1, output 1"],
  ])("refuses bad input %#", (text, message) => {
    expect(() => parseNotebook(text, "n.ipynb")).toThrow(message);
    expect(() => parseNotebook(text, "n.ipynb")).toThrow(SeicentoError);
  });

  it("keeps ids, and replaces missing or repeated ones", () => {
    const { cells, nbformat_minor } = notebookOf("", { source: "", id: "cell-1" }, { source: "", id: "cell-1" });
    expect(cells.map(({ id }) => id)).toEqual(["cell-2", "cell-1", "cell-3"]);
    expect(nbformat_minor).toBe(5);
  });
});

describe("writing a notebook", () => {
  const data = { "text/plain": ["a\n", "b"], "application/vnd.example+json": ["x\n", "y"] };
  const notebook = notebookOf(
    { source: "one\ntwo\n", metadata: { custom: 1 }, outputs: [{ output_type: "display_data", data }] },
    { cell_type: "markdown", source: ["é", "😀"], attachments: { "a.png": { "image/png": "AAAA" } } },
  );

  it("splits text into lines but leaves JSON data alone", () => {
    const [cell] = JSON.parse(serialiseNotebook(notebook)).cells;
    expect(cell.source).toEqual(["one\n", "two\n"]);
    expect(cell.outputs[0].data).toEqual(data);
  });

  it("reads back the same", () => {
    expect(parseNotebook(serialiseNotebook(notebook), "n.ipynb")).toEqual(notebook);
  });
});
