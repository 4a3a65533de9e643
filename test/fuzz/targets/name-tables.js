// .debug_names and .gdb_index. Whatever has happened to a table, a name that only one unit has must still be found.
import fs from "node:fs";
import { openElf } from "../../../dist/index.js";
import { mutateBytes } from "../mutate.js";
import { fixture } from "./fixtures.js";

function withDamagedTable({ random, open, write, step }, program, sectionName) {
  const path = fixture(`dwarf/tables/${program}`);
  const bytes = fs.readFileSync(path);
  const { offset, size } = open(() => openElf(path)).sections.find({ name: sectionName });
  const table = bytes.subarray(Number(offset), Number(offset) + Number(size));
  table.set(mutateBytes(random, table));
  const { namespace } = open(() => openElf(write("damaged.elf", bytes))).domain;
  const unit = random.pick([4, 5, 6, 7, 8]);
  const lookups = [() => namespace.findType(`struct record${unit}`), () => namespace.symbol(`variable${unit}`).type];
  if (step(random.pick(lookups))?.size !== unit) throw new Error(`The names of unit ${unit} were lost`);
}

export const debugNames = (trial) =>
  withDamagedTable(trial, trial.random.pick(["llvm-names", "gdb-names"]), ".debug_names");

export const gdbIndex = (trial) => withDamagedTable(trial, "lld-index", ".gdb_index");
