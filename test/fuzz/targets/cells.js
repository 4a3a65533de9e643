// What a cell may hold besides TypeScript: magics, and gdb's commands. They are translated here, and never run.
import { openCore } from "../../../dist/index.js";
import { gdbAdvice } from "../../../dist/session/gdb-habits.js";
import { preprocess } from "../../../dist/session/magics/preprocess.js";
import { shellWords } from "../../../dist/session/magics/programs.js";
import { mutateText } from "../mutate.js";
import { sample } from "./fixtures.js";

const CELLS = [
  "x/16xb queue->head",
  "p/x order->weight",
  "info line *0x400400",
  "ptype/o struct order",
  "break ship if id == 3",
  "disas /s ship,+8",
  "target remote :1234",
  "file 'a b'",
  "%%cc app -O2 '-DNAME=\"a b\"'\nint main() {}",
  "%%sh -e\necho",
];
const WORDS = [..."/*$&%!\"'\\ \n\r\u2028", "%%", "info ", " if ", "0x", "(gdb) ", "-1", "full"];

let variables;

export function cellCommand({ random, step }) {
  variables ??= new Map([["core", openCore(sample("orders.core"))]]);
  const cell = mutateText(random, random.pick(CELLS), WORDS);
  step(() => gdbAdvice(cell, random.chance(0.8) ? variables : new Map()));
  step(() => [preprocess(cell), shellWords(cell)]);
}
