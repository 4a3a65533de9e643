import { accounting, archive, as1, exacctFile, logins } from "./formats.js";
import { expression, namesFile, pkcs11Conf, pkcs11Uri } from "./languages.js";
import { core, dwarf, elf, recording, unwind } from "./programs.js";
import { gdbPackets, gdbReplies, sctlReplies, sctlRequests } from "./protocols.js";

/** One target for each parser. `weight` is its share of every hundred cases. */
export const TARGETS = {
  elf: { run: elf, weight: 6 },
  dwarf: { run: dwarf, weight: 6 },
  unwind: { run: unwind, weight: 3 },
  core: { run: core, weight: 3 },
  recording: { run: recording, weight: 3 },
  names: { run: namesFile, weight: 6 },
  expression: { run: expression, weight: 20 },
  as1: { run: as1, weight: 6 },
  exacct: { run: exacctFile, weight: 5 },
  archive: { run: archive, weight: 6 },
  accounting: { run: accounting, weight: 2 },
  logins: { run: logins, weight: 2 },
  "pkcs11-uri": { run: pkcs11Uri, weight: 5 },
  "pkcs11-conf": { run: pkcs11Conf, weight: 5 },
  "gdb-packets": { run: gdbPackets, weight: 7 },
  "gdb-replies": { run: gdbReplies, weight: 3 },
  "sctl-requests": { run: sctlRequests, weight: 8 },
  "sctl-replies": { run: sctlReplies, weight: 4 },
};
