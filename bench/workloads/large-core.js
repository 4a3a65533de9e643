import fs from "node:fs";
import { compare, inCache, ours, run } from "../harness.js";
import { coreOf, drgn, program } from "../inputs.js";

const CUSTOMERS = "3750000";

function* searches(core) {
  const founder = run(ours("read-value.js", core, "(unsigned long)founder")).trim();
  const wanted = [
    ["a string", "string", "customer-31587"],
    ["bytes", "bytes", "0000000000306f40"],
    ["bytes that start as every block's header does", "bytes", "510000000000000000ff"],
    ["a string that it holds 41,000 times", "string", "customer-31"],
    ["pointers", "pointers", founder],
  ];
  for (const [what, kind, needle] of wanted) {
    yield compare({
      work: `search a 300 MB core for ${what}`,
      ours: { command: ours("search.js", core, kind, needle) },
      peer: drgn("drgn-search.py", core, kind, needle),
      most: 1,
    });
  }
}

export default function* () {
  const core = coreOf(`customers-${CUSTOMERS}`, program("customers"), CUSTOMERS);
  const packed = `${core}.zst`;
  if (!fs.existsSync(packed)) run(["zstd", "-q", core, "-o", packed]);
  const unpacked = inCache("unpacked.core");
  yield compare({
    work: "open a 300 MB zstd core and read a value",
    ours: { command: ours("read-value.js", packed, "count") },
    // The tool reads no value, so it answers with the right one if it succeeds.
    peer: { name: "zstd -d", command: ["zstd", "-dqf", packed, "-o", unpacked], answerOf: () => CUSTOMERS },
    most: 2,
  });
  fs.rmSync(unpacked);
  yield* searches(core);
}
