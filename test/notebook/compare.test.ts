import { describe, expect, it } from "vitest";
import { compareRun, type Difference } from "../../src/notebook/compare.js";
import { notebookOf } from "./notebooks.js";

const stream = (text: string, name = "stdout"): object => ({ output_type: "stream", name, text });
const result = (data: object, execution_count = 1): object => ({
  output_type: "execute_result",
  data,
  execution_count,
});

function differences(saved: object[], fresh: object[]): Difference[] {
  const [before, notebook] = [saved, fresh].map((outputs) => notebookOf({ source: "f()", outputs }));
  return compareRun(before, { notebook }).differences;
}

describe("comparing runs", () => {
  it("ignores execution counts, the order of keys and how a stream was split", () => {
    const saved = [stream("a"), stream("b\n"), result({ "application/json": { a: 1, b: 2 } }, 9)];
    expect(differences(saved, [stream("ab\n"), result({ "application/json": { b: 2, a: 1 } })])).toEqual([]);
  });

  it("ignores handles, output metadata and an emptied progress note", () => {
    const [before, after] = [1, 2].map((handle) => ({
      ...result({ "text/plain": "x", "application/vnd.seicento.explorer+json": { handle } }),
      metadata: { handle },
    }));
    expect(differences([{ output_type: "display_data", data: {} }, before], [after])).toEqual([]);
  });

  it("shows changed lines in context", () => {
    expect(differences([stream("1\n2\n3\n4\n")], [stream("1\n2\n3\nfour\n")])).toEqual([
      { heading: "Cell 1 (f()) has different output:", lines: [" 2", " 3", "-4", "+four"] },
    ]);
  });

  it("notices a change that plain text does not show", () => {
    const [before, after] = ["<b>x</b>", "<i>x</i>"].map((html) => result({ "text/plain": "x", "text/html": html }));
    expect(differences([before], [after])[0].lines).toContain("+<i>x</i>");
    expect(differences([stream("a\n")], [stream("a\n", "stderr")])[0].lines).toContain("+[stderr]");
  });

  it("keeps a huge difference short", () => {
    expect(differences([stream("a\n".repeat(5000))], [stream("b\n".repeat(5000))])[0].lines).toHaveLength(41);
  });
});
