import { ours, run } from "../harness.js";
import { vmlinux } from "../inputs.js";

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

export default function* () {
  const { cell, page, node, search, total } = JSON.parse(run(ours("explore.js", vmlinux())));
  // What a reader notices is the slowest reply, so it is that which is held to the target.
  const row = (work, times, most) => ({
    work,
    ours: `${median(times).toFixed(1)} ms, at worst ${Math.max(...times).toFixed(0)} ms`,
    peer: `a small cell ${median(cell).toFixed(1)} ms`,
    ratio: (median(times) / median(cell)).toFixed(2),
    target: `${most} ms: ${Math.max(...times) <= most ? "met" : "MISSED"}`,
  });
  yield row("a page of vmlinux's symbols arrives", page, 100);
  yield row("a member of its `init_task` opens", node, 100);
  yield row(`a search of its ${total.toLocaleString("en")} symbols`, search, 300);
}
