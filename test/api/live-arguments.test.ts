// The probe of wrong arguments opens no connection, so the methods of a live target are tried here, on a scripted stub.
import { expect, test } from "vitest";
import { attempt } from "../../src/support/errors.js";
import { connect } from "../targets/gdb/helpers.js";

const WRONG = [undefined, null, -3, 1.5, "no such", Symbol("wrong"), {}, Object.create(null), [null]];

test("a live target answers a wrong argument with no raw error", () => {
  const target = connect();
  const calls = [
    (it) => target.breakAt(it),
    (it) => target.breakAt(0x1000, it),
    (it) => target.watch(it),
    (it) => target.watch("*(int *)0x1000", it),
    (it) => target.watch("*(int *)0x1000", "write", it),
    (it) => target.wait({ timeout: it ?? null }),
    (it) => target.step(it ?? 1),
    (it) => target.memory.write(0x1000, it),
    (it) => target.memory.isMapped(0x1000, it),
    (it) => target.crashedThread.setRegister(it, 1),
    (it) => target.crashedThread.setRegister("rax", it),
  ];
  for (const call of calls) {
    for (const wrong of WRONG) expect(() => attempt(() => call(wrong), String), String(call)).not.toThrow();
  }
});
