// Times the explorer's replies over a real kernel's comm, and a small cell's round trip: explore.js VMLINUX.
import { COMM_TARGET, EXPLORER_MIME } from "../../dist/explorer/messages.js";
import { LocalKernel } from "../../dist/jupyter/client.js";

const kernel = await LocalKernel.start();

async function show(code) {
  let handle;
  const reply = await kernel.execute(code, ({ content }) => (handle ??= content.data?.[EXPLORER_MIME]));
  if (reply.status !== "ok") throw new Error(reply.evalue);
  return async (path, ask, question = {}) => {
    let found;
    const data = { ...handle, path, ask, question };
    await kernel.request("shell", "comm_msg", { comm_id: "bench", data }, ({ content }) => (found ??= content.data));
    if (found.problem) throw new Error(found.problem);
    return found.answer;
  };
}

/** How long `action` takes for each of `inputs`. None is repeated, so that no answer comes from a cache. */
async function times(inputs, action) {
  const taken = [];
  for (const input of inputs) {
    const started = performance.now();
    await action(input);
    taken.push(performance.now() - started);
  }
  return taken;
}

try {
  await kernel.request("shell", "comm_open", { comm_id: "bench", target_name: COMM_TARGET, data: {} });
  const numbers = Array.from({ length: 30 }, (_, index) => index);
  const cell = (await times(numbers, (n) => kernel.execute(`const value${n} = ${n} + 1; value${n} * 2`))).slice(10);

  const symbols = await show(`const linux = openElf(${JSON.stringify(process.argv[2])}); linux.symbols`);
  const { total } = await symbols([], "view");
  const page = await times(numbers, (n) => symbols([], "rows", { start: Math.floor((total * n) / numbers.length) }));
  const search = await times(["tcp_", "sched", "ext4", "alloc", "81a0", "irq", "dead"], async (text) => {
    if (!(await symbols([], "rows", { search: text, start: 0 })).total) throw new Error(`Nothing holds ${text}`);
  });

  const task = await show('linux.domain.variable("init_task")');
  const closed = (await task([], "view")).nodes[0].children.filter(({ opens, children }) => opens && !children);
  const node = await times(closed, ({ step }) => task([step], "children"));
  console.log(JSON.stringify({ cell, page, node, search, total }));
} finally {
  await kernel.close();
}
