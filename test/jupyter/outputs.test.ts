import { expect, it } from "vitest";
import { CellOutputs } from "../../src/jupyter/outputs.js";
import type { Content } from "../../src/jupyter/wire.js";

function published(fill: (outputs: CellOutputs) => void): Content[] {
  const sent: Content[] = [];
  const outputs = new CellOutputs((_, content) => sent.push(content));
  fill(outputs);
  outputs.flush();
  return sent;
}

it("keeps stdout and stderr interleaved", () => {
  const sent = published((outputs) => {
    for (const text of "ooeo") outputs.add({ kind: "stream", name: text === "o" ? "stdout" : "stderr", text });
  });
  expect(sent.map(({ text }) => text)).toEqual(["oo", "e", "o"]);
});

it("sends only the latest of a burst of updates to each display", () => {
  const sent = published((outputs) => {
    for (let n = 0; n < 1000; n++) outputs.add({ kind: "update", id: `${n % 2}`, bundle: { "text/plain": `${n}` } });
  });
  expect(sent.map(({ data }) => data["text/plain"])).toEqual(["998", "999"]);
});

it("cuts between characters, and counts what it omits", () => {
  const text = `a${"😀".repeat(1_000_000)}b`;
  const [head, rest] = published((outputs) => outputs.add({ kind: "stream", name: "stdout", text }));
  const [, omitted, tail] = /^\n\[([\d,]+) .*\]\n(.*)$/.exec(rest.text)!;
  expect(head.text + tail).toMatch(/^a(😀)+b$/u);
  expect(head.text.length + Number(omitted.replaceAll(",", "")) + tail.length).toBe(text.length);
});
