// The explorer's requests: paths that wander through real views, with wrong steps and questions mixed in.
import { answer } from "../../../dist/explorer/answer.js";
import { Origin } from "../../../dist/explorer/origin.js";
import { outputPlace } from "../../../dist/explorer/places/index.js";
import { checkRequest } from "../../../dist/explorer/requests.js";
import { hexdump, openCore, toBundle } from "../../../dist/index.js";
import { sample } from "./fixtures.js";

const ODD = [null, -1, 0.5, 2 ** 53, "", "__proto__", "constructor", [], {}, true];
const STEPS = "0 1 2 3 99 t0 t9 n0 raw open locals source registers 0:2 100: 5:1 0x10+4".split(" ");
const ADDRESSES = ["0x0", "0x400414", "0x303b2000", "0x7ffe46342170", "0xffffffffffffffff", "0x", "12"];
const SESSION = { variables: () => [] };
const SUBJECTS = [
  (core) => core,
  (core) => core.eval("*queue"),
  (core) => core.mappings,
  (core) => core.crashedThread.backtrace().at(3).locals(),
  (core) => hexdump(core),
  (core) => hexdump(core.crashedThread.backtrace().at(3)),
];

let core;

export function explorerRequests({ random, step }) {
  core ??= openCore(sample("orders.core"));
  const shown = random.pick(SUBJECTS)(core);
  const origin = new Origin(shown, SESSION, { code: "", displays: 0 }, "result");
  const held = { place: outputPlace(shown, toBundle(shown)), origin, domains: [core] };
  const mostly = (usual) => (random.chance(0.9) ? usual : random.pick(ODD));
  const address = () => mostly(random.pick(ADDRESSES));
  const jump = () => ({ to: mostly(random.pick(["address", "bytes"])), address: address(), length: mostly(16) });
  for (let count = 0; count < 20; count++) {
    const path = Array.from({ length: random.below(5) }, () =>
      random.chance(0.1) ? jump() : mostly(random.pick(STEPS)),
    );
    const ask = mostly(random.pick(["view", "children", "rows", "csv", "bytes", "find", "code"]));
    const question = {
      start: mostly(random.below(9)),
      search: mostly(random.pick(["", "0x", "(", "\\", "van"])),
      sort: mostly({ column: mostly(random.below(9)), descending: random.chance(0.5) }),
      address: address(),
      length: mostly(random.below(5000)),
      name: mostly("queue"),
    };
    step(() => JSON.stringify(answer(held, checkRequest({ path: mostly(path), ask, question: mostly(question) }))));
  }
}
