import { cellCommand } from "./cells.js";
import { compressed } from "./compression.js";
import { explorerRequests } from "./explorer.js";
import { accounting, archive, as1, exacctFile, logins } from "./formats.js";
import { expression, namesFile, pkcs11Conf, pkcs11Uri } from "./languages.js";
import { dwarfTypes } from "./dwarf-types.js";
import { kernelDump } from "./kernel-dumps.js";
import { btf, kallsyms, kernelContainers, kernelLog } from "./kernel-tables.js";
import { debugNames, gdbIndex } from "./name-tables.js";
import { orc } from "./orc.js";
import { goTable } from "./go-table.js";
import { heap } from "./heap.js";
import { functionNames } from "./locations.js";
import { x86Instruction, mangledName } from "./symbols-and-code.js";
import { core, dwarf, elf, recording, unwind } from "./programs.js";
import { gdbPackets, gdbReplies, sctlReplies, sctlRequests } from "./protocols.js";

/** One target for each parser. `weight` is its share of every hundred cases; the slow ones still get most of the time. */
export const TARGETS = {
  elf: { run: elf, weight: 3 },
  dwarf: { run: dwarf, weight: 4 },
  unwind: { run: unwind, weight: 2 },
  core: { run: core, weight: 2 },
  heap: { run: heap, weight: 1 },
  recording: { run: recording, weight: 2 },
  names: { run: namesFile, weight: 4 },
  expression: { run: expression, weight: 13 },
  as1: { run: as1, weight: 4 },
  exacct: { run: exacctFile, weight: 3 },
  archive: { run: archive, weight: 6 },
  accounting: { run: accounting, weight: 1 },
  logins: { run: logins, weight: 1 },
  "pkcs11-uri": { run: pkcs11Uri, weight: 7 },
  "pkcs11-conf": { run: pkcs11Conf, weight: 6 },
  "gdb-packets": { run: gdbPackets, weight: 8 },
  "gdb-replies": { run: gdbReplies, weight: 2 },
  "explorer-requests": { run: explorerRequests, weight: 1 },
  "cell-command": { run: cellCommand, weight: 2 },
  compression: { run: compressed, weight: 2 },
  "dwarf-types": { run: dwarfTypes, weight: 1 },
  "go-table": { run: goTable, weight: 1 },
  "function-names": { run: functionNames, weight: 1 },
  "x86-instruction": { run: x86Instruction, weight: 1 },
  "mangled-name": { run: mangledName, weight: 1 },
  "sctl-requests": { run: sctlRequests, weight: 8 },
  "sctl-replies": { run: sctlReplies, weight: 3 },
  "kernel-dump": { run: kernelDump, weight: 2 },
  btf: { run: btf, weight: 2 },
  kallsyms: { run: kallsyms, weight: 1 },
  "kernel-log": { run: kernelLog, weight: 1 },
  "kernel-containers": { run: kernelContainers, weight: 1 },
  "debug-names": { run: debugNames, weight: 1 },
  "gdb-index": { run: gdbIndex, weight: 1 },
  orc: { run: orc, weight: 1 },
};
