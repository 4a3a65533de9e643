import { expect, test } from "vitest";
import { causeOfOops } from "../../../src/analysis/diagnosis/kernel-panic.js";

test.each([
  [
    "BUG: kernel NULL pointer dereference, address: 0000000000000008\n#PF: supervisor write access in kernel mode",
    "Oops: Oops: 0002 [#1] SMP NOPTI",
    { kind: "null pointer", what: "The kernel wrote through a null pointer", detail: "the address was 0x8" },
  ],
  [
    "BUG: unable to handle kernel NULL pointer dereference at 0000000000000010",
    "Oops: 0000 [#1] SMP",
    { kind: "null pointer", detail: "the address was 0x10" },
  ],
  [
    "BUG: unable to handle page fault for address: ffffffffc0001000\n#PF: supervisor instruction fetch in kernel mode",
    "Oops: 0010 [#2] SMP",
    { kind: "bad pointer", what: "The kernel jumped through a bad pointer" },
  ],
  [
    "",
    "Oops: general protection fault, probably for non-canonical address 0xdead000000000108: 0000 [#1] SMP",
    { kind: "bad pointer", detail: "0xdead000000000108 is not canonical" },
  ],
  ["kernel BUG at mm/slub.c:379!", "invalid opcode: 0000 [#1] SMP", { kind: "assertion" }],
  ["", "divide error: 0000 [#1] SMP", { kind: "division by zero" }],
  [
    "BUG: TASK stack guard page was hit at 00000000deadbeef (stack is 0..1)",
    "stack guard page: 0000 [#1] SMP",
    { kind: "stack overflow" },
  ],
  ["", "invalid opcode: 0000 [#1] SMP", { kind: "unknown", detail: '"invalid opcode"' }],
])("oops %# has its cause", (report, opening, cause) => {
  expect(causeOfOops(report, opening)).toMatchObject(cause);
});
