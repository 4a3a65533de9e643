import { afterEach, expect, it, vi } from "vitest";
import { progressBundle } from "../../../src/display/render/progress-view.js";
import { CellOutputs } from "../../../src/jupyter/outputs.js";
import { OutputCollector } from "../../../src/notebook/outputs.js";
import { listenToProgress, noteProgress, withProgress } from "../../../src/support/progress.js";

afterEach(() => {
  listenToProgress(null);
  vi.restoreAllMocks();
});

function listening() {
  const state = { now: 0, heard: [] };
  vi.spyOn(performance, "now").mockImplementation(() => state.now);
  listenToProgress((progress) => state.heard.push(progress && progress.done));
  return state;
}

it("reports only after half a second, and clears even if the work fails", () => {
  const state = listening();
  withProgress("Quick", 1, (advance) => advance());
  const work = (advance) => {
    for (state.now of [499, 500, 501, 700]) advance();
    throw new Error("failed");
  };
  expect(() => withProgress("Slow", 4, work)).toThrow("failed");
  expect(state.heard).toEqual([2, 4, null]);
});

it("reports lazy work once it has gone on, and not after a pause", () => {
  const state = listening();
  for (state.now of [0, 400, 600, 9000]) noteProgress("Lazy", state.now, null);
  listenToProgress(null);
  expect(state.heard).toEqual([600, null]);
});

it.each([
  ["", ["display_data", "update_display_data", "clear_output", "error"]],
  ["kept", ["stream", "display_data", "update_display_data", "update_display_data", "error"]],
])("leaves no progress in the outputs of an interrupted cell that printed %j", (text, expected) => {
  const [cell, collector, sent] = [{ outputs: [] }, new OutputCollector(), []];
  const outputs = new CellOutputs((msg_type, content) => {
    sent.push(msg_type);
    collector.receive(cell, { header: { msg_type }, content });
  });
  if (text) outputs.add({ kind: "stream", name: "stdout", text });
  for (const done of [1, 2])
    outputs.add({ kind: "progress", bundle: progressBundle({ label: "Work", done, total: 4 }) });
  outputs.publish("error", { ename: "Interrupted", evalue: "", traceback: [] });
  expect(sent).toEqual(expected);
  expect(cell.outputs.map((output) => output.output_type)).toEqual(text ? ["stream", "error"] : ["error"]);
});
